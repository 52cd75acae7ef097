package accordion.train.imitator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DriftTest {
  private static final int ITEMS = 2000;

  private final Random random = new Random(1);

  private float[] noise() {
    float[] values = new float[ITEMS];
    IntStream.range(0, ITEMS).forEach(item -> values[item] = (float) random.nextGaussian());
    return values;
  }

  private Drift fit(double ofPresent, double ofLongRun) {
    float[] present = noise();
    float[] longRun = noise();
    float[] later = new float[ITEMS];
    for (int item = 0; item < ITEMS; item++) {
      double mean = 100 * Math.exp(ofPresent * present[item] + ofLongRun * longRun[item]);
      later[item] = (float) Math.max(0, mean + Math.sqrt(mean) * random.nextGaussian());
    }
    float[] earlier = new float[ITEMS];
    Arrays.fill(earlier, 1);
    return Drift.fit(present, longRun, earlier, later);
  }

  @Test
  void fadingHitsAreFound() {
    Drift found = fit(0.8, -0.2);
    assertThat(found.ofPresent()).isCloseTo(0.8, within(0.01));
    assertThat(found.ofLongRun()).isCloseTo(-0.2, within(0.01));
  }

  @Test
  void sharesThatStayHaveNoDrift() {
    assertThat(fit(1, 0)).isEqualTo(Drift.NONE);
  }
}
