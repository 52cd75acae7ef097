package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Workers;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.apache.commons.lang3.reflect.FieldUtils;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.nd4j.linalg.api.ops.CustomOp;
import org.nd4j.linalg.api.ops.executioner.OpExecutioner;
import org.nd4j.linalg.factory.Nd4j;

/**
 * What a training step would cost a GPU. The operations run on the CPU, and gather and scatter_add
 * are charged what libnd4j's CUDA helpers do for the same arguments.
 */
class DeviceCostTest {
  private static final int BAG = 12;
  private static final int SLATE = 6;
  private static final int HIDDEN = 8;
  private static final int REPLICAS = 2;

  private OpExecutioner original;
  private long operations;
  private long offsetBytes;
  private long scatterSteps;

  private record Cost(long operations, long bytes, long scatterSteps) {}

  private static class RandomItems implements Batch.Examples {
    final float[] offsets;

    RandomItems(int items) {
      offsets = new float[items];
    }

    @Override
    public void add(int example, IndexLists bag, IndexLists outputs) {
      var random = new Random(example);
      random.ints(BAG, 0, offsets.length).forEach(bag::add);
      random.ints(SLATE, 0, offsets.length).forEach(outputs::add);
    }
  }

  private static final class RandomSlates extends RandomItems implements Batch.Slates {
    RandomSlates(int items) {
      super(items);
    }

    @Override
    public float[] offsets(int example) {
      return offsets;
    }

    @Override
    public double keep() {
      return 0.1;
    }
  }

  private static final class RandomScores extends RandomItems implements Batch.Scored {
    RandomScores(int items) {
      super(items);
    }

    @Override
    public double loss(int example, float[] outputs, int from) {
      Arrays.fill(outputs, from, from + SLATE, 1);
      return 0;
    }
  }

  @BeforeEach
  void watchOperations() throws IllegalAccessException {
    System.setProperty(Backend.KERNELS_PROPERTY, "nd4j");
    Backend.start();
    original = Nd4j.getExecutioner();
    install(
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {OpExecutioner.class},
            (proxy, method, arguments) -> {
              if (method.getName().startsWith("exec")) {
                charge(arguments[0]);
              }
              return method.invoke(original, arguments);
            }));
  }

  @AfterEach
  void restore() throws IllegalAccessException {
    System.clearProperty(Backend.KERNELS_PROPERTY);
    install(original);
  }

  private static void install(Object executioner) throws IllegalAccessException {
    FieldUtils.writeStaticField(Nd4j.class, "OP_EXECUTIONER_INSTANCE", executioner, true);
  }

  private void charge(Object operation) {
    operations++;
    if (operation instanceof CustomOp op) {
      var inputs = op.inputArguments();
      if (op.opName().equals("gather") && op.getOutputArgument(0).rank() > 1) {
        offsetBytes += Long.BYTES * (inputs.get(0).size(0) + inputs.get(1).length());
      } else if (op.opName().startsWith("scatter_")) {
        long cells = inputs.get(0).length();
        scatterSteps += op.isInplaceCall() ? 0 : cells;
        scatterSteps += op.bArgs()[0] ? cells * inputs.get(1).length() : inputs.get(2).length();
      }
    }
  }

  private Cost step(String head, int items, int rows) {
    Weights start = Weights.of(new float[(2 * items + 1) * HIDDEN], items, items);
    var examples = head.equals("softmax") ? new RandomSlates(items) : new RandomScores(items);
    // A batch is a sixty-fourth of the training set.
    try (Network network = new Network(start, examples, 64 * rows, new Workers(1))) {
      operations = 0;
      offsetBytes = 0;
      scatterSteps = 0;
      long before = Nd4jKernels.BYTES_MOVED.sum();
      network.train(IntStream.range(0, rows).toArray(), 0.01, 0, 1, done -> {});
      long bytes = Nd4jKernels.BYTES_MOVED.sum() - before + offsetBytes;
      return new Cost(operations, bytes, scatterSteps);
    }
  }

  @ParameterizedTest
  @CsvSource({
    "softmax,500,4000",
    "softmax,5000,16000",
    "softmax,20000,200000",
    "dots,500,8000",
    "dots,20000,200000"
  })
  void aStepCostsWhatItsBatchHoldsWhateverTheCatalogue(String head, int few, int many) {
    long smallest = step(head, few, 32).operations;
    assertThat(smallest).isBetween(20L, 60L * REPLICAS);
    for (int items : new int[] {few, many}) {
      for (int rows : new int[] {32, 256}) {
        Cost cost = step(head, items, rows);
        long entries = rows * (BAG + 1L + SLATE);
        boolean sampled = head.equals("softmax") && items > SoftmaxLayer.LARGEST_EXACT;
        long drawn = sampled ? REPLICAS * 2048L + rows * SLATE : 0;
        // Each replica sends one vector of popularity offsets, as wide as its softmax.
        long offsets = head.equals("dots") ? 0 : sampled ? drawn : (long) REPLICAS * items;
        assertThat(cost.operations).isEqualTo(smallest);
        // In place of Adam on whole tables, lazy Adam gathers a row four times, and scatters it
        // thrice.
        long updated = items > Network.LARGEST_DENSE ? entries + drawn : 0;
        assertThat(cost.bytes)
            .isBetween(8 * entries, 32 * entries + 12 * drawn + 4 * offsets + 52 * updated);
        assertThat(cost.scatterSteps)
            .isBetween(entries, (HIDDEN + 2) * (entries + drawn) + 4 * HIDDEN * updated);
      }
    }
  }

  @Test
  void theWorkspaceGrowsToHoldTheLargestCall() {
    var workspaces = Nd4j.getWorkspaceManager();
    workspaces.destroyAllWorkspacesForCurrentThread();
    Kernels kernels = new Nd4jKernels();
    for (int rows : new int[] {2, 4000}) {
      try (Matrix matrix = new Matrix(rows, 100)) {
        kernels.upload(new float[rows][100], matrix);
      }
      assertThat(workspaces.getWorkspaceForCurrentThread(Nd4jKernels.WORKSPACE).getCurrentSize())
          .isGreaterThanOrEqualTo(Float.BYTES * rows * 100L);
    }
  }
}
