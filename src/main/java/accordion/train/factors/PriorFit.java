package accordion.train.factors;

import static accordion.train.factors.FactorSide.FIRST_FACTOR;

import accordion.tensor.Loops;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** One step on a {@link FactorSide}'s prior, and what the log leaves open about it. */
final class PriorFit {
  // The scale of the prior on the spread of users' or items' levels, which is never taken as
  // absent.
  private static final double LEVEL_SCALE = 1;
  private static final double INTERCEPT_WIDTH = 3;
  // An effect for which the log gives no evidence may still be this large.
  private static final double UNSEEN_WIDTH = 0.3;

  /** Coefficients {@code from} to {@code to - 1} share one scale, which counts in this unit. */
  private record Group(int from, int to, double unit) {}

  private final FactorSide side;
  private final PriorEvidence evidence;
  private final PriorDesign design;
  private final double[] widths;
  private final double[] unseen;
  private final double[] chance;

  PriorFit(FactorSide side, PriorEvidence evidence) {
    this.side = side;
    this.evidence = evidence;
    design = new PriorDesign(side);
    widths = new double[design.count()];
    chance = new double[widths.length];
    List<Group> groups = groups();
    widths[side.level()] = side.isOfItems() ? INTERCEPT_WIDTH : 0;
    groups.forEach(group -> setScale(group, UNSEEN_WIDTH));
    unseen = widths.clone();
    for (Group group : groups) {
      Shrinkage.Scale scale =
          Shrinkage.scale(tried -> evidence.coefficients.evidence(setScale(group, tried)));
      setScale(group, scale.median());
      Arrays.fill(chance, group.from, group.to, scale.chance());
    }
  }

  /** The least plausible come first, so that of two alike, the plainer takes the effect. */
  private List<Group> groups() {
    List<Group> groups = new ArrayList<>();
    if (side.isOfItems() && side.size > FIRST_FACTOR) {
      groups.add(new Group(design.slope(FIRST_FACTOR), design.slope(side.size), 1));
      groups.add(new Group(FIRST_FACTOR, side.size, 1));
      // Exposure's log-odds on the pairs that are shown are about the square of its loadings.
      double unit = side.guide == null ? 0 : 1 / Math.max(1, side.meanSquareGuidance());
      groups.add(new Group(design.coupling(), design.count(), unit));
    }
    groups.add(new Group(design.partners(), design.partners() + 1, 1));
    groups.add(new Group(design.slope(side.level()), design.slope(side.level()) + 1, 1));
    return groups;
  }

  private double[] setScale(Group group, double scale) {
    Arrays.fill(widths, group.from, group.to, scale * group.unit);
    return widths;
  }

  /** Moves the prior, and every entity's mean with it. */
  void step() {
    double[] change = design.coefficients();
    double[] next = evidence.coefficients.step(widths);
    Arrays.setAll(change, i -> next[i] - change[i]);
    for (int entity = 0; entity < side.entities(); entity++) {
      float[] moved = side.response(entity, design.shift(entity, change));
      Loops.add(side.mean[entity], moved, moved.length);
      side.pack(entity);
    }
    design.setCoefficients(next);
    stepVariances();
  }

  private void stepVariances() {
    double[] changes = new double[side.size];
    changes[side.level()] = change(side.level(), LEVEL_SCALE, changes);
    if (side.isOfItems()) {
      List<Shrinkage.Reading> readings =
          IntStream.range(FIRST_FACTOR, side.size)
              .mapToObj(k -> evidence.variance(k, changes))
              .toList();
      double scale =
          Shrinkage.scale(
                  tried -> readings.stream().mapToDouble(one -> one.logEvidence(tried)).sum())
              .median();
      for (int k = FIRST_FACTOR; k < side.size; k++) {
        changes[k] = change(k, scale, changes);
      }
    }
    Arrays.setAll(side.priorVariance, k -> side.priorVariance[k] + changes[k]);
  }

  private double change(int coordinate, double scale, double[] others) {
    double now = side.priorVariance[coordinate];
    return FactorSide.toward(now, evidence.variance(coordinate, others).median(scale)) - now;
  }

  /**
   * [directions, entities, size] how all means move with one standard error of the slope on the
   * count, of the coupling, and of the variances. {@code scores} are as in {@link
   * PriorEvidence#add}.
   */
  List<float[][]> errors(double[][] scores) {
    List<float[][]> directions = new ArrayList<>();
    directions.add(ofCoefficient(design.slope(side.level())));
    double ofLevels = evidence.variance(side.level(), new double[side.size]).error();
    directions.add(ofVariances(scores, side.level(), side.level() + 1, ofLevels));
    if (side.size > FIRST_FACTOR) {
      directions.add(
          ofVariances(scores, FIRST_FACTOR, side.size, evidence.sharedError(FIRST_FACTOR)));
      if (unseen[design.coupling()] > 0) {
        directions.add(ofCoefficient(design.coupling()));
      }
    }
    return directions;
  }

  /** The other coefficients move as they would have to. One that was held at zero may not be. */
  private float[][] ofCoefficient(int which) {
    double[] wide = widths.clone();
    wide[which] = Math.max(wide[which], unseen[which]);
    DMatrixRMaj covariance = evidence.coefficients.covariance(wide);
    double shrunk = evidence.coefficients.optimum(wide)[which] - design.coefficients()[which];
    double variance = covariance.get(which, which);
    double error = Math.sqrt(variance + chance[which] * shrunk * shrunk);
    double[] change = new double[wide.length];
    Arrays.setAll(change, i -> covariance.get(i, which) / variance * error);
    return responses(entity -> design.shift(entity, change));
  }

  private float[][] ofVariances(double[][] scores, int from, int to, double error) {
    double bounded = Math.min(error, LEVEL_SCALE / (to - from));
    return responses(
        entity -> {
          double[] shift = new double[side.size];
          Arrays.setAll(shift, k -> k >= from && k < to ? bounded * scores[entity][k] : 0);
          return shift;
        });
  }

  private float[][] responses(IntFunction<double[]> shift) {
    return IntStream.range(0, side.entities())
        .mapToObj(entity -> side.response(entity, shift.apply(entity)))
        .toArray(float[][]::new);
  }
}
