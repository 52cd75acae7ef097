package accordion.train.regression;

import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import org.ejml.data.DMatrixRMaj;
import org.ejml.dense.row.CommonOps_DDRM;
import org.hipparchus.util.MathArrays;

/**
 * The priors of a regression whose weights come in groups, each with a learned scale. A group's
 * scale is learned given the others' medians.
 */
public final class Shrinkage {
  /** The weights {@code from} to {@code to - 1} share one scale, which counts in this unit. */
  public record Group(int from, int to, double unit) {}

  private final Quadratic likelihood;
  private final double[] deviations;
  private final Map<Group, ScalePosterior> scales = new LinkedHashMap<>();

  /** {@code start} is each weight's prior standard deviation, which those in no group keep. */
  public Shrinkage(Quadratic likelihood, double[] start) {
    this.likelihood = likelihood;
    deviations = start.clone();
  }

  private double[] with(Group group, double scale) {
    double[] changed = deviations.clone();
    Arrays.fill(changed, group.from, group.to, scale * group.unit);
    return changed;
  }

  /** The group's posterior, if any effect of it costs this many nats more. */
  public ScalePosterior posterior(Group group, double chanceOfNone, double penalty) {
    return ScalePosterior.of(
        chanceOfNone, scale -> likelihood.evidence(with(group, scale)) - (scale > 0 ? penalty : 0));
  }

  /** The weights if the group had this scale. */
  public double[] optimum(Group group, double scale) {
    return likelihood.optimum(with(group, scale));
  }

  public void learn(Group group, double chanceOfNone) {
    ScalePosterior found = posterior(group, chanceOfNone, 0);
    set(group, found.median(), found);
  }

  /** Fits the group at this scale, and keeps that posterior for its errors. */
  public void set(Group group, double scale, ScalePosterior posterior) {
    fix(group, scale);
    scales.put(group, posterior);
  }

  /** Gives the group a scale that is not learned. */
  public void fix(Group group, double scale) {
    Arrays.fill(deviations, group.from, group.to, scale * group.unit);
  }

  /** Each weight's prior standard deviation. */
  public double[] deviations() {
    return deviations.clone();
  }

  /** The mean square error of the optimum, over the weights' posterior and over each scale's. */
  public DMatrixRMaj errors() {
    double[] fitted = likelihood.optimum(deviations);
    DMatrixRMaj atMedians = likelihood.covariance(deviations);
    DMatrixRMaj errors = atMedians.copy();
    scales.forEach(
        (group, posterior) -> {
          for (int place = 0;
              place < posterior.chances().length && group.from < group.to;
              place++) {
            double chance = posterior.chances()[place];
            double[] other = with(group, ScalePosterior.scale(place));
            DMatrixRMaj gap =
                new DMatrixRMaj(MathArrays.ebeSubtract(likelihood.optimum(other), fitted));
            CommonOps_DDRM.multAddTransB(chance, gap, gap, errors);
            // What a narrower prior would take away is left in, which keeps the sum positive.
            if (other[group.from] > deviations[group.from]) {
              CommonOps_DDRM.addEquals(errors, chance, likelihood.covariance(other));
              CommonOps_DDRM.addEquals(errors, -chance, atMedians);
            }
          }
        });
    return errors;
  }
}
