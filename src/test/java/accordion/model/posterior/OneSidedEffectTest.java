package accordion.model.posterior;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OneSidedEffectTest {
  @ParameterizedTest
  @ValueSource(doubles = {-1, 0, 0.3, 0.6, 2})
  void itsMedianAndErrorAreThoseOfAGrid(double reading) {
    double step = 1e-4;
    double[] mass = new double[50_000];
    Arrays.setAll(
        mass,
        i ->
            (i == 0 ? 0.6 : 0.4 * 2 * step * new NormalDistribution(0, 0.75).density(i * step))
                * Math.exp(-Math.pow((reading - i * step) / 0.25, 2) / 2));
    double total = StatUtils.sum(mass);
    int middle = 0;
    for (double below = mass[0]; below < total / 2; below += mass[middle]) {
      middle++;
    }
    double median = middle * step;
    double square =
        IntStream.range(0, mass.length)
            .mapToDouble(i -> mass[i] / total * Math.pow(i * step - median, 2))
            .sum();
    OneSidedEffect found = OneSidedEffect.of(reading, 0.25, 0.6, 0.75);
    assertThat(found.median()).isCloseTo(median, within(1e-3));
    assertThat(found.error()).isCloseTo(Math.sqrt(square), within(1e-3));
  }
}
