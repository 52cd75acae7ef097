package accordion.experiment.readout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import org.hipparchus.linear.MatrixUtils;
import org.junit.jupiter.api.Test;

class ChanceBestTest {
  @Test
  void itIsTheNormalProbabilityOfLeading() {
    assertThat(
            ChanceBest.of(
                new double[][] {{0.01}},
                MatrixUtils.createRealMatrix(new double[][] {{1e-4}}),
                null)[0])
        .isCloseTo(0.8413, within(0.01));
    // Both are far ahead of the control, and their gap has a standard deviation of 0.01.
    assertThat(
            ChanceBest.of(
                new double[][] {{0.51}, {0.5}},
                MatrixUtils.createRealMatrix(new double[][] {{1e-3, 9.5e-4}, {9.5e-4, 1e-3}}),
                null))
        .containsExactly(new double[] {0.8413, 0.1587}, within(0.01));
  }

  @Test
  void anOpenPremiumCountsOverItsWholeRange() {
    assertThat(
            ChanceBest.of(
                new double[][] {{0.1, -0.1, -0.3}}, MatrixUtils.createRealMatrix(1, 1), null)[0])
        .isCloseTo(0.25, within(0.01));
  }
}
