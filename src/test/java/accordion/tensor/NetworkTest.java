package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class NetworkTest {
  private static final int[][] BAGS = {{}, {0}, {1, 1, 4}, {2, 3, 4, 0}, {4}};
  private static final int[][] SLATES = {{1}, {0, 3, 2}, {4, 2, 4, 1}, {0, 1, 2, 3, 4}, {3, 3}};
  private static final int[] ALL = {0, 1, 2, 3, 4};
  private static final double KEEP = 0.05;

  @AfterEach
  void restoreKernels() {
    System.clearProperty(Backend.KERNELS_PROPERTY);
  }

  private abstract static class Five implements Batch.Examples {
    @Override
    public void add(int example, IndexLists bag, IndexLists outputs) {
      bag.add(BAGS[example], 0, BAGS[example].length);
      outputs.add(SLATES[example], 0, SLATES[example].length);
    }
  }

  private static final class Shown extends Five implements Batch.Slates {
    private final float[][] offsets;

    Shown(int outputs) {
      offsets = new float[2][outputs];
      offsets[0][1] = 1;
      offsets[1][3] = -2;
    }

    @Override
    public float[] offsets(int example) {
      return offsets[example % 2];
    }

    @Override
    public double keep() {
      return KEEP;
    }
  }

  private static final class Squares extends Five implements Batch.Scored {
    @Override
    public double loss(int example, float[] outputs, int from) {
      double loss = 0;
      for (int i = from; i < from + SLATES[example].length; i++) {
        outputs[i] -= example;
        loss += outputs[i] * outputs[i] / 2;
      }
      return loss;
    }
  }

  private static Weights random(int outputs) {
    var random = new Random(3);
    float[] flat = new float[(6 + outputs) * 3];
    for (int i = 0; i < flat.length; i++) {
      flat[i] = (float) (0.7 * random.nextGaussian());
    }
    return Weights.of(flat, 5, outputs);
  }

  private static Network network(String kernels, String head, int outputs) {
    System.setProperty(Backend.KERNELS_PROPERTY, kernels);
    Batch.Examples examples = head.equals("softmax") ? new Shown(outputs) : new Squares();
    return new Network(random(outputs), examples, ALL.length, new Workers(1));
  }

  @ParameterizedTest
  @CsvSource({
    "host,softmax,5",
    "host,dots,5",
    "nd4j,softmax,5",
    "nd4j,dots,5",
    "host,softmax,5000",
    "nd4j,softmax,5000",
    "host,softmax,20000",
    "nd4j,softmax,20000"
  })
  void gradientsMatchFiniteDifferences(String kernels, String head, int outputs) {
    try (Network network = network(kernels, head, outputs)) {
      float[] gradient = network.gradient(ALL).flat();
      float[] flat = random(outputs).flat();
      for (int i = 0; i < 33; i++) {
        double difference = 0;
        for (int side : new int[] {1, -1}) {
          float[] moved = flat.clone();
          moved[i] += side * 0.004f;
          network.load(Weights.of(moved, 5, outputs));
          difference += side * network.loss(ALL) / 0.008;
        }
        assertThat((double) gradient[i])
            .isCloseTo(difference, within(0.01 + 0.005 * Math.abs(difference)));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"host,5,0.001", "nd4j,5,0.001", "host,5000,0.5", "host,20000,0.5"})
  void theSoftmaxLossIsTheLikelihoodOfOrderedSlates(String kernels, int outputs, double tolerance) {
    Weights weights = random(outputs);
    double expected = 0;
    for (int example : ALL) {
      float[] hidden = new float[3];
      weights.activate(BAGS[example], 0, BAGS[example].length, hidden);
      float[] offsets = new Shown(outputs).offsets(example);
      double[] full = new double[outputs];
      Arrays.setAll(full, i -> Math.exp(weights.output(hidden, i) + offsets[i]));
      double[] left = full.clone();
      for (int item : SLATES[example]) {
        expected -= Math.log(left[item] / Arrays.stream(left).sum());
        left[item] = KEEP * full[item];
      }
    }
    try (Network network = network(kernels, "softmax", outputs)) {
      assertThat(network.loss(ALL)).isCloseTo(expected, within(tolerance));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"softmax", "dots"})
  void bothKernelsTrainToTheSameWeights(String head) {
    int[] order = new Random(1).ints(200, 0, 5).toArray();
    List<float[]> results = new ArrayList<>();
    for (String kernels : List.of("host", "nd4j")) {
      try (Network network = network(kernels, head, 5)) {
        double before = network.loss(ALL);
        network.train(order, 0.05, 0.01, 1, done -> {});
        assertThat(network.loss(ALL)).isLessThan(before - 0.5);
        results.add(network.weights().flat());
      }
    }
    assertThat(results.get(0)).containsExactly(results.get(1), within(1e-3f));
  }

  @Test
  void aRunningBagEqualsOneReadAfresh() {
    Weights weights = random(5);
    RunningBag running = new RunningBag(weights);
    Random random = new Random(1);
    int[] items = random.ints(2000, 0, 5).toArray();
    float[] expected = new float[3];
    float[] found = new float[3];
    for (int added = 3;
        added < items.length;
        added += random.nextInt(20) == 0 ? 15 : random.nextInt(3)) {
      int from = Math.max(0, added - 12);
      weights.activate(items, from, added, expected);
      running.activate(Arrays.copyOfRange(items, from, added), added - from, added - 3, found);
      assertThat(found).containsExactly(expected, within(1e-5f));
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"host", "nd4j"})
  void aBatchGivesTheOutputsOfSingleRows(String kernels) {
    System.setProperty(Backend.KERNELS_PROPERTY, kernels);
    Weights weights = random(5);
    try (Forward forward = new Forward(weights.output())) {
      for (int rows : new int[] {5, 1}) {
        forward.clear();
        for (int row = 0; row < rows; row++) {
          weights.activate(BAGS[row], 0, BAGS[row].length, forward.add());
        }
        float[] hidden = new float[3];
        float[] outputs = new float[5];
        for (int row = 0; row < rows; row++) {
          forward.get(row, outputs);
          weights.activate(BAGS[row], 0, BAGS[row].length, hidden);
          for (int i = 0; i < 5; i++) {
            assertThat(outputs[i]).isCloseTo(weights.output(hidden, i), within(1e-5f));
          }
        }
      }
    }
  }
}
