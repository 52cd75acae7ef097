package accordion.train.factors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ShrinkageTest {
  /** Of one normal reading, with this error, of an effect that has this scale. */
  private static Shrinkage.Scale scale(double reading, double error) {
    return Shrinkage.scale(
        scale -> {
          double variance = scale * scale + error * error;
          return -reading * reading / variance / 2 - Math.log(variance) / 2;
        });
  }

  @Test
  void noiseSeldomGetsAScaleAndAClearEffectGetsItsOwn() {
    Random random = new Random(1);
    assertThat(
            IntStream.range(0, 2000)
                .filter(i -> scale(0.05 * random.nextGaussian(), 0.05).median() > 0)
                .count())
        .isLessThan(30);
    assertThat(scale(0.8, 0.05).median()).isEqualTo(1);
    assertThat(scale(0.8, 0.05).chance()).isGreaterThan(0.999);
  }

  @Test
  void aVarianceIsItsReadingWhenThatIsSharpAndThePriorsMedianWhenItSaysNothing() {
    assertThat(new Shrinkage.Reading(0.25, 0.002).median(1)).isCloseTo(0.25, within(0.001));
    // The median of a half-normal is 0.6745 times its scale.
    assertThat(Math.sqrt(new Shrinkage.Reading(0, 50).median(1))).isCloseTo(0.6745, within(0.02));
    assertThat(new Shrinkage.Reading(-0.2, 0.02).median(1)).isBetween(0.0, 0.002);
  }
}
