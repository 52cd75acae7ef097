package accordion.experiment.record;

import accordion.Estimate;
import accordion.experiment.Backtest;
import accordion.experiment.PastTest;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.special.Erf;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.stat.correlation.Covariance;
import org.jspecify.annotations.Nullable;

/** The figures of one metric's backtest. */
public final class Agreements {
  private static final int FEWEST_TO_CORRELATE = 3;

  private Agreements() {}

  public static Backtest.Agreement of(List<PastTest> tests) {
    Calibration all = new Calibration(tests);
    List<PastTest> winners =
        tests.stream().filter(test -> test.lift() > Estimate.Z95 * test.se()).toList();
    long covered =
        IntStream.range(0, tests.size())
            .filter(
                i ->
                    i == 0
                        ? covers(tests.get(0))
                        : new Calibration(tests.subList(0, i)).covers(tests.get(i)))
            .count();
    return new Backtest.Agreement(
        tests.size(),
        sameSign(tests),
        correlation(tests),
        (double) tests.stream().filter(Agreements::covers).count() / tests.size(),
        (double) covered / tests.size(),
        all.slope(),
        all.offset(),
        winners.size(),
        winners.stream()
            .filter(test -> test.predicted().estimate() < 0)
            .map(PastTest::name)
            .toList());
  }

  private static boolean covers(PastTest test) {
    return Math.abs(test.lift() - test.predicted().estimate())
        <= Estimate.Z95 * Math.hypot(test.predictedError(), test.se());
  }

  private static @Nullable Double sameSign(List<PastTest> tests) {
    double agreeing = 0;
    double all = 0;
    for (PastTest test : tests) {
      double sureness =
          test.lift() == 0 ? 0 : Erf.erf(Math.abs(test.lift()) / test.se() / Math.sqrt(2));
      all += sureness;
      agreeing += sureness * (1 + Math.signum(test.lift() * test.predicted().estimate())) / 2;
    }
    return all > 0 ? agreeing / all : null;
  }

  /** With Spearman's correction for attenuation. */
  private static @Nullable Double correlation(List<PastTest> tests) {
    if (tests.size() < FEWEST_TO_CORRELATE) {
      return null;
    }
    double[] predicted = tests.stream().mapToDouble(test -> test.predicted().estimate()).toArray();
    double[] live = tests.stream().mapToDouble(PastTest::lift).toArray();
    double noise =
        tests.stream().mapToDouble(test -> test.se() * test.se()).average().orElseThrow();
    double product = StatUtils.variance(predicted) * (StatUtils.variance(live) - noise);
    return product > 0
        ? Math.max(
            -1, Math.min(1, new Covariance().covariance(predicted, live) / Math.sqrt(product)))
        : null;
  }
}
