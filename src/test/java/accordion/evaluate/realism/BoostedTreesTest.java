package accordion.evaluate.realism;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Random;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.distribution.continuous.NormalDistribution;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BoostedTreesTest {
  private static final int ROWS = 8000;
  // Three standard errors of an AUC on so many rows.
  private static final double ERROR = 3 * Math.sqrt(1 / (3.0 * ROWS));

  private final Random random = new Random(1);
  private final boolean[] label = new boolean[ROWS];
  private final boolean[] fold = new boolean[ROWS];

  private double auc(IntToDoubleFunction first, IntToDoubleFunction second) {
    for (int row = 0; row < ROWS; row++) {
      label[row] = row % 2 == 0;
      fold[row] = row % 4 < 2;
    }
    double[][] features =
        Stream.of(first, second)
            .map(one -> IntStream.range(0, ROWS).mapToDouble(one).toArray())
            .toArray(double[][]::new);
    return Auc.of(BoostedTrees.crossFit(features, label, fold, 30), row -> label[row]);
  }

  @ParameterizedTest
  @ValueSource(doubles = {0, 1})
  void twoNormalsAreToldApartAsWellAsTheyCanBe(double distance) {
    assertThat(
            auc(
                row -> random.nextGaussian() + (label[row] ? distance : 0),
                row -> random.nextGaussian()))
        .isCloseTo(
            new NormalDistribution().cumulativeProbability(distance / Math.sqrt(2)), within(ERROR));
  }

  @Test
  void soAreClassesThatDifferOnlyJointlyOrInWhatIsMissing() {
    assertThat(
            auc(
                row -> row / 4 % 2,
                row -> label[row] == (row / 4 % 2 == 0) ? Double.NaN : random.nextGaussian()))
        .isGreaterThan(0.99);
  }
}
