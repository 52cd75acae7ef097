package accordion.train.regression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.model.posterior.Priors;
import accordion.model.state.SparseFeatures;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShrinkageTest {
  private static final double ERROR = 0.05;
  private static final double ABSENT = 0.8;

  /** Of one weight that is read with normal noise. */
  private static Shrinkage of(Quadratic likelihood) {
    Shrinkage shrinkage = new Shrinkage(likelihood, new double[1]);
    shrinkage.learn(new Shrinkage.Group(0, 1, 1), ABSENT);
    return shrinkage;
  }

  private static Quadratic reading(double value) {
    Quadratic likelihood = new Quadratic(new double[1]);
    SparseFeatures one = new SparseFeatures();
    one.add(0, 1);
    likelihood.addRow(one, value / (ERROR * ERROR), 1 / (ERROR * ERROR));
    return likelihood;
  }

  private static double estimate(double value) {
    return reading(value).optimum(of(reading(value)).deviations())[0];
  }

  @Test
  void noiseSeldomGivesAnEffectAndAClearEffectIsKeptWithItsError() {
    Random random = new Random(1);
    assertThat(
            IntStream.range(0, 2000)
                .filter(i -> estimate(ERROR * random.nextGaussian()) != 0)
                .count())
        .isLessThan(60);
    assertThat(estimate(0.8)).isCloseTo(0.8, within(0.01));
    assertThat(Math.sqrt(of(reading(0.8)).errors().get(0, 0))).isCloseTo(ERROR, within(0.005));
  }

  @Test
  void anEffectTooWeakToReportStaysInTheError() {
    assertThat(estimate(2 * ERROR)).isZero();
    assertThat(of(reading(2 * ERROR)).errors().get(0, 0))
        .isGreaterThan(3 * of(reading(0)).errors().get(0, 0));
  }

  @Test
  void overEffectsDrawnFromThePriorTheErrorsAreThoseThatOccur() {
    Random random = new Random(2);
    double actual = 0;
    double stated = 0;
    for (int trial = 0; trial < 6000; trial++) {
      double scale = 0;
      double left = (random.nextDouble() - ABSENT) / (1 - ABSENT);
      for (int place = 0; left > 0; left -= Priors.Slab.CHANCES.get(place++)) {
        scale = Priors.Slab.SCALES.get(place);
      }
      double effect = scale * random.nextGaussian();
      double value = effect + ERROR * random.nextGaussian();
      actual += Math.pow(estimate(value) - effect, 2);
      stated += of(reading(value)).errors().get(0, 0);
    }
    assertThat(stated).isCloseTo(actual, withinPercentage(20));
  }
}
