package accordion.train.factors;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.junit.jupiter.api.Test;

class VarianceReadingTest {
  @Test
  void aVarianceIsItsReadingWhenThatIsSharpAndThePriorsMedianWhenItSaysNothing() {
    assertThat(new VarianceReading(0.25, 0.002).median(1)).isCloseTo(0.25, within(0.001));
    // The median of a half-normal is 0.6745 times its scale.
    assertThat(Math.sqrt(new VarianceReading(0, 50).median(1))).isCloseTo(0.6745, within(0.02));
    assertThat(new VarianceReading(-0.2, 0.02).median(1)).isBetween(0.0, 0.002);
  }
}
