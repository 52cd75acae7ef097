package accordion.experiment.record;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.experiment.Backtest;
import accordion.experiment.PastTest;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.hipparchus.stat.regression.SimpleRegression;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Made-up series of live tests, whose true lifts are a known multiple of the predicted ones. */
class CalibrationTest {
  private static final double OWN_ERROR = 0.01;
  private static final double LIVE_ERROR = 0.005;

  private record Trial(PastTest test, double truth) {}

  private static Trial trial(Random random, double slope, double error) {
    double predicted = 0.05 * random.nextGaussian();
    double truth = slope * predicted + error * random.nextGaussian();
    return new Trial(
        new PastTest(
            "test",
            "positives",
            Estimate.normal(predicted, OWN_ERROR),
            truth + LIVE_ERROR * random.nextGaussian(),
            LIVE_ERROR),
        truth);
  }

  private static List<PastTest> series(Random random, int count, double slope, double error) {
    return Stream.generate(() -> trial(random, slope, error).test).limit(count).toList();
  }

  @ParameterizedTest
  @CsvSource({"40, 0.5, 0.005", "40, 0.5, 0.02", "40, 1, 0.01", "3, 1, 0.01", "1, 1, 0.01"})
  void calibratedIntervalsCoverTheNextTests(int count, double slope, double error) {
    Random random = new Random(count);
    int series = 50;
    int next = 6;
    double covered = 0;
    double slopes = 0;
    double[] squares = new double[2];
    for (int run = 0; run < series; run++) {
      Calibration calibration = new Calibration(series(random, count, slope, error));
      slopes += calibration.slope().contains(slope) ? 1.0 / series : 0;
      for (int i = 0; i < next; i++) {
        Trial trial = trial(random, slope, error);
        Estimate live = calibration.of(trial.test.predicted());
        covered += live.contains(trial.truth) ? 1.0 / series / next : 0;
        squares[0] += Math.pow(live.estimate() - trial.truth, 2);
        squares[1] += Math.pow(trial.test.predicted().estimate() - trial.truth, 2);
      }
    }

    assertThat(covered).isBetween(0.9, count < 40 ? 1 : 0.99);
    assertThat(slopes).isGreaterThan(0.85);
    assertThat(Math.sqrt(squares[0] / squares[1])).isLessThan(slope < 1 ? 0.75 : 1.1);
  }

  @Test
  void theSlopeIsThatOfLeastSquares() {
    List<PastTest> tests = series(new Random(2), 40, 0.5, 0.005);
    SimpleRegression plain = new SimpleRegression();
    tests.forEach(test -> plain.addData(test.predicted().estimate(), test.lift()));
    Backtest.Agreement found = Agreements.of(tests);
    assertThat(found.slope().estimate()).isCloseTo(plain.getSlope(), within(0.005));
    assertThat(found.slope().high() - found.slope().estimate())
        .isCloseTo(plain.getSlopeConfidenceInterval(), withinPercentage(15));
    assertThat(found.covered()).isLessThan(0.75);
    assertThat(found.calibratedCovered()).isGreaterThan(0.85);
    assertThat(found.correlation()).isGreaterThan(plain.getR());
  }

  @Test
  void oneWideMissWidensTheNextPrediction() {
    Estimate predicted = Estimate.normal(0.1, OWN_ERROR);
    Estimate next =
        new Calibration(List.of(new PastTest("test", "visits", predicted, -0.02, LIVE_ERROR)))
            .of(predicted);
    assertThat(next.estimate()).isLessThan(0.05);
    assertThat(next.low()).isNegative();
  }

  @Test
  void aNoisyTestHardlyCountsAgainstTheSign() {
    Backtest.Agreement found =
        Agreements.of(
            List.of(
                new PastTest("right", "visits", Estimate.normal(0.1, 0.01), 0.1, 0.01),
                new PastTest("noisy", "visits", Estimate.normal(0.1, 0.01), -0.01, 10),
                new PastTest("dropped", "visits", Estimate.normal(-0.1, 0.01), 0.1, 0)));
    assertThat(found.sameSign()).isCloseTo(0.5, within(0.001));
    assertThat(found.covered()).isCloseTo(2 / 3.0, within(1e-9));
    assertThat(found.correlation()).isNull();
    assertThat(found.droppedWinners()).containsExactly("dropped");
  }
}
