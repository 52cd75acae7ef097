package accordion.train.regression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Workers;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SparseDesignTest {
  private static final int FEATURES = 30;
  private static final int USERS = 40;
  private static final int EACH = 50;

  private final BinaryRows rows =
      new BinaryRows(IntStream.rangeClosed(0, USERS).map(user -> user * EACH).toArray());
  private final float[][] x = new float[USERS * EACH][FEATURES];
  private final Workers workers = new Workers(1);

  /** The first features are in most rows, and the others in few. */
  private SparseDesign design(int common) {
    var random = new Random(common);
    var block = new SparseDesign.Block(0, USERS, x.length);
    for (int row = 0; row < x.length; row++) {
      for (int feature = 0; feature < FEATURES; feature++) {
        if (random.nextDouble() < (feature < common ? 0.8 : 0.05)) {
          x[row][feature] = (float) random.nextGaussian();
          block.add(feature, x[row][feature]);
        }
      }
      block.endRow();
      rows.positive[row] = random.nextBoolean();
    }
    return new SparseDesign(List.of(block), FEATURES);
  }

  /**
   * At log-odds of zero each row has the information 1/4. Each user's intercept has a prior
   * variance of 2.
   */
  private double information(int i, int j) {
    double sum = 0;
    for (int user = 0; user < USERS; user++) {
      double[] own = new double[2];
      for (int row = user * EACH; row < (user + 1) * EACH; row++) {
        sum += 0.25 * x[row][i] * x[row][j];
        own[0] += 0.25 * x[row][i];
        own[1] += 0.25 * x[row][j];
      }
      sum -= own[0] * own[1] / (0.5 + 0.25 * EACH);
    }
    return sum;
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 14})
  void theInformationIsTheClosedFormWithAndWithoutMatrixProducts(int common) {
    Quadratic found = design(common).expand(new double[FEATURES], rows, 2, workers);
    for (int i = 0; i < FEATURES; i++) {
      for (int j = 0; j < FEATURES; j++) {
        assertThat(found.half[i][j] + found.half[j][i]).isCloseTo(information(i, j), within(1e-3));
      }
    }
  }

  @Test
  void stepsThatKeepTheInformationReachTheSameOptimum() {
    SparseDesign design = design(14);
    Expansions expansions = new Expansions(design);
    double[] exact = fit(design, weights -> design.expand(weights, rows, 1e-9, workers));
    assertThat(fit(design, weights -> expansions.at(weights, rows, 1e-9, workers)))
        .containsExactly(exact, within(1e-5));
    assertThat(Arrays.stream(exact).map(Math::abs).max().orElseThrow()).isGreaterThan(0.1);
  }

  private double[] fit(SparseDesign design, Function<double[], Quadratic> expand) {
    double[] prior = new double[FEATURES];
    Arrays.fill(prior, 1);
    double[] weights = new double[FEATURES];
    for (int step = 0; step < 8; step++) {
      Arrays.fill(rows.offset, 0);
      design.addScores(weights, rows, workers);
      weights = expand.apply(weights).step(prior);
    }
    return weights;
  }
}
