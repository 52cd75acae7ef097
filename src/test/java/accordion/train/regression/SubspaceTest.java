package accordion.train.regression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class SubspaceTest {
  private static double product(float[][] left, int i, float[][] right, int j) {
    return IntStream.range(0, left.length)
        .mapToDouble(row -> left[row][i] * right[row][j])
        .average()
        .orElseThrow();
  }

  @Test
  void nearlyParallelColumnsComeOutOrthonormalAndADependentOneAsZero() {
    float[][] from = Subspace.start(500, 4, Seeds.stream(1, 0));
    for (float[] row : from) {
      row[1] = row[0] + 1e-4f * row[1];
      row[2] = 2 * row[0];
    }
    float[][] basis = new float[500][4];
    Subspace.orthonormalise(from, basis);
    for (int i = 0; i < 4; i++) {
      double spanned = 0;
      for (int j = 0; j < 4; j++) {
        assertThat(product(basis, i, basis, j)).isCloseTo(i == j && i != 2 ? 1 : 0, within(1e-4));
        spanned += Math.pow(product(from, i, basis, j), 2);
      }
      assertThat(spanned).isCloseTo(product(from, i, from, i), within(1e-4));
    }
  }
}
