package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class WeightedSamplerTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 7, 8, 9, 64, 65, 523})
  void eachIndexOwnsItsShareOfTheUnitInterval(int size) {
    var random = new Random(size);
    float[] weights = new float[size];
    for (int i = 0; i < size; i++) {
      weights[i] = i % 5 == 4 ? 0 : 0.1f + random.nextFloat();
    }
    WeightedSampler sampler = new WeightedSampler(size);
    sampler.fill(weights);
    int points = 200_000;
    int[] hits = new int[size];
    for (int point = 0; point < points; point++) {
      hits[sampler.find((point + 0.5) / points)]++;
    }
    for (int i = 0; i < size; i++) {
      assertThat((double) hits[i])
          .isCloseTo(points * weights[i] / Loops.sum(weights, size), within(1.5));
    }
  }

  @Test
  void tinyWeightsSurviveTheRemovalOfHugeOnes() {
    WeightedSampler sampler = new WeightedSampler(3);
    sampler.fill(new float[] {1e20f, 1e-20f, 3e-20f});
    sampler.remove(0);
    assertThat(sampler.find(0.24)).isEqualTo(1);
    assertThat(sampler.find(0.26)).isEqualTo(2);
    sampler.putBack();
    assertThat(sampler.total()).isEqualTo(1e20f);
  }

  @Test
  void theFastExponentialIsAccurateWhereItMatters() {
    float[] values = new float[6000];
    for (int i = 0; i < values.length; i++) {
      values[i] = 3 - i / 100f;
    }
    Loops.exp(values, 3, values.length);
    for (int i = 0; i < values.length; i++) {
      assertThat((double) values[i])
          .isCloseTo(Math.exp(-i / 100.0), withinPercentage(i < 2000 ? 0.002 : 1));
    }
  }
}
