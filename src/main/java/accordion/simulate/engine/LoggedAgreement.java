package accordion.simulate.engine;

import static java.util.Objects.requireNonNull;

import accordion.policy.Policies;
import accordion.policy.live.CellArm;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.PolicyScores;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.correlation.SpearmansCorrelation;
import org.hipparchus.stat.regression.SimpleRegression;

/** How far a policy that read the logged scores leaves the choice to them. For one thread. */
final class LoggedAgreement {
  private static final int PROBES = 64;

  private final VisitorView view;
  private final float[] loggedScores;

  LoggedAgreement(VisitorView view, int items) {
    this.view = view;
    loggedScores = new float[items];
  }

  /** From 0 to 1. */
  double of(ExploringPolicy wanted, PolicyScores scores) {
    if (scores.isLeftToLogged() || wanted.base() instanceof CellArm) {
      return 1;
    }
    if (Policies.isLogged(wanted)) {
      return tempered(wanted, 1);
    }
    view.loggedScores(loggedScores);
    if (scores.isRanked()) {
      return correlation(scores.ranking()) * tempered(wanted, 1);
    }
    float[] weights = scores.weights();
    return tempered(wanted, slope(item -> Math.log(weights[item]), item -> loggedScores[item]));
  }

  /** The same for a policy that read them item by item. */
  double of(ExploringPolicy wanted, IntToDoubleFunction logWeight) {
    return tempered(
        wanted,
        Policies.isLogged(wanted) ? 1 : slope(logWeight, requireNonNull(view.loggedScoreOfItem())));
  }

  private static double tempered(ExploringPolicy wanted, double slope) {
    return Math.min(1, slope * wanted.inverseTemperature());
  }

  /**
   * Of one's logarithm on the other's. A policy that only reweighs the logged scores keeps all that
   * they know.
   */
  private double slope(IntToDoubleFunction logWeight, IntToDoubleFunction logged) {
    SimpleRegression line = new SimpleRegression();
    int stride = Math.max(1, loggedScores.length / PROBES);
    for (int from = 0; from < stride && line.getN() < PROBES / 4; from++) {
      for (int item = from; item < loggedScores.length; item += stride) {
        double x = Math.log(logged.applyAsDouble(item));
        double y = logWeight.applyAsDouble(item);
        if (Double.isFinite(x + y)) {
          line.addData(x, y);
        }
      }
    }
    return line.getSlope() > 0 ? line.getSlope() : 0;
  }

  /** An order has no scale, so for a ranker it is Spearman's correlation. */
  private double correlation(float[] ranking) {
    int stride = Math.max(1, ranking.length / PROBES);
    IntPredicate listed = item -> ranking[item] > Float.NEGATIVE_INFINITY && loggedScores[item] > 0;
    int[] probes =
        IntStream.iterate(0, item -> item < ranking.length, item -> item + stride)
            .filter(listed)
            .toArray();
    if (probes.length < PROBES / 4) {
      probes = IntStream.range(0, ranking.length).filter(listed).limit(PROBES).toArray();
    }
    double correlation =
        probes.length < 2
            ? 0
            : new SpearmansCorrelation()
                .correlation(
                    Arrays.stream(probes).mapToDouble(item -> ranking[item]).toArray(),
                    Arrays.stream(probes).mapToDouble(item -> loggedScores[item]).toArray());
    return correlation > 0 ? correlation : 0;
  }
}
