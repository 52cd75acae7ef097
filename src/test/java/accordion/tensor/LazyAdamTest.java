package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class LazyAdamTest {
  private static final Kernels.Step STEP = new Kernels.Step(0.1f, 0.9f, 0.99f, 1e-6f, 0.5f, 0.3f);

  @AfterEach
  void restore() {
    System.clearProperty(Backend.KERNELS_PROPERTY);
  }

  /** Adam on one weight, from each step's gradient and the number of steps that it decays for. */
  private static float expected(double start, double[] gradients, int... waits) {
    double weight = start;
    double mean = 0;
    double square = 0;
    for (int i = 0; i < waits.length; i++) {
      double gradient = 0.5 * gradients[i] + 0.3 * waits[i] * weight;
      mean = 0.9 * mean + 0.1 * gradient;
      square = 0.99 * square + 0.01 * gradient * gradient;
      weight -= 0.1 * mean / (Math.sqrt(square) + 1e-6);
    }
    return (float) weight;
  }

  private static RowGradient gradient(float value, int... rows) {
    RowGradient gradient = new RowGradient();
    float[][] values = new float[rows.length][2];
    Arrays.stream(values).forEach(row -> Arrays.fill(row, value));
    Backend.kernels().upload(values, gradient.start(rows, 2));
    return gradient;
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "nd4j"})
  void onlyTouchedRowsMoveAndTheyDecayForTheStepsThatTheyMissed(String kernels) {
    System.setProperty(Backend.KERNELS_PROPERTY, kernels);
    try (Matrix weights = new Matrix(4, 2);
        Matrix mean = new Matrix(4, 2);
        Matrix square = new Matrix(4, 2);
        RowGradient both = gradient(-1, 0, 2);
        RowGradient first = gradient(3, 0);
        LazyAdam adam = new LazyAdam(weights, mean, square, 1, 3)) {
      Backend.kernels().upload(new float[][] {{5, 5}, {1, 1}, {7, 7}, {2, 2}}, weights);
      adam.step(STEP, List.of(both, first));
      adam.step(STEP, List.of(first));
      adam.step(STEP, List.of());
      adam.step(STEP, List.of(both));
      assertThat(weights.array().getColumn(1).toFloatVector())
          .containsExactly(
              new float[] {
                5,
                expected(1, new double[] {2, 3, -1}, 1, 1, 2),
                7,
                expected(2, new double[] {-1, -1}, 1, 3)
              },
              within(1e-5f));
    }
  }
}
