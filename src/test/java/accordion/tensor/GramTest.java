package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import org.junit.jupiter.api.Test;

class GramTest {
  @Test
  void itsSumsAgreeWithDoublePrecision() {
    var random = new Random(1);
    double[][] expected = new double[11][11];
    try (Gram gram = new Gram(11)) {
      for (int row = 0; row < 1300; row++) {
        float[] values = gram.add();
        random.ints(6, 0, 11).forEach(k -> values[k] = (float) random.nextGaussian());
        for (int cell = 0; cell < 121; cell++) {
          expected[cell / 11][cell % 11] += (double) values[cell / 11] * values[cell % 11];
        }
      }
      for (int i = 0; i < 11; i++) {
        assertThat(gram.sums()[i]).containsExactly(expected[i], within(1e-3));
      }
    }
  }
}
