package accordion.tensor;

import java.util.Arrays;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.LongAdder;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.nd4j.linalg.api.buffer.DataType;
import org.nd4j.linalg.api.memory.MemoryWorkspace;
import org.nd4j.linalg.api.memory.conf.WorkspaceConfiguration;
import org.nd4j.linalg.api.memory.enums.LearningPolicy;
import org.nd4j.linalg.api.memory.enums.SpillPolicy;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.api.ops.DynamicCustomOp;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.linalg.indexing.NDArrayIndex;
import org.nd4j.linalg.ops.transforms.Transforms;

/**
 * The kernels in ND4J operations alone, so that they run on any backend, CUDA included. A sparse
 * operation becomes a dense product over the few rows that its batch touches, and only its entries
 * cross to the device. Temporary arrays live in a workspace, which is reused from call to call.
 */
@SuppressWarnings("try")
final class Nd4jKernels implements Kernels {
  static final String WORKSPACE = "accordion-kernels";

  /** What all instances have copied between Java's arrays and the backend's. */
  static final LongAdder BYTES_MOVED = new LongAdder();

  // By default a workspace keeps the size of its first use, and allocates anew whatever is more.
  private static final WorkspaceConfiguration SCRATCH =
      WorkspaceConfiguration.builder()
          .policyLearning(LearningPolicy.FIRST_LOOP)
          .policySpill(SpillPolicy.REALLOCATE)
          .build();

  private static MemoryWorkspace scratch() {
    return Nd4j.getWorkspaceManager().getAndActivateWorkspace(SCRATCH, WORKSPACE);
  }

  private static INDArray floats(float[] values, long... shape) {
    BYTES_MOVED.add((long) Float.BYTES * values.length);
    return Nd4j.create(values, shape, 'c');
  }

  private static INDArray indices(int[] values) {
    BYTES_MOVED.add((long) Integer.BYTES * values.length);
    return Nd4j.createFromArray(values);
  }

  private static INDArray stack(float[][] rows, int count, int width) {
    float[] flat = new float[count * width];
    for (int row = 0; row < count; row++) {
      System.arraycopy(rows[row], 0, flat, row * width, width);
    }
    return floats(flat, count, width);
  }

  private static float[] values(INDArray array) {
    BYTES_MOVED.add(Float.BYTES * array.length());
    return array.dup('c').data().asFloat();
  }

  private static INDArray flat(INDArray matrix) {
    return matrix.reshape('c', new long[] {matrix.length()});
  }

  /** Not by gather, which on CUDA uploads an offset for every row of the table at every call. */
  private static INDArray rows(INDArray table, int[] rows, INDArray result) {
    BYTES_MOVED.add((long) Long.BYTES * rows.length);
    return Nd4j.pullRows(table, result, 1, rows);
  }

  private static INDArray rows(INDArray table, int[] rows) {
    return rows(
        table, rows, Nd4j.createUninitialized(DataType.FLOAT, rows.length, table.columns()));
  }

  /**
   * The rows must be distinct. With its lock, which repeats would need, scatter_add on CUDA tries
   * every index on every cell of the table. Out of place, it would first copy the table.
   */
  private static void addToRows(INDArray table, int[] rows, INDArray values) {
    scatter("scatter_add", table, rows, values);
  }

  private static void scatter(String operation, INDArray table, int[] rows, INDArray values) {
    Nd4j.exec(
        DynamicCustomOp.builder(operation)
            .addInputs(table, indices(rows), values)
            .addOutputs(table)
            .addBooleanArguments(false)
            .callInplace(true)
            .build());
  }

  /** Adds each entry to the cell that its list and its value name. */
  private static void addToCells(INDArray matrix, IndexLists lists, float[] entries) {
    int[] cells = cells(lists, matrix.columns());
    int[] distinct = Arrays.stream(cells).sorted().distinct().toArray();
    float[] sums = new float[distinct.length];
    for (int entry = 0; entry < cells.length; entry++) {
      sums[Arrays.binarySearch(distinct, cells[entry])] += entries[entry];
    }
    addToRows(flat(matrix), distinct, floats(sums, sums.length));
  }

  /** ND4J's products are column-major, so this computes the transpose and reads it by rows. */
  private static INDArray times(INDArray a, boolean transposeA, INDArray b, boolean transposeB) {
    return Nd4j.gemm(b, a, !transposeB, !transposeA).transpose();
  }

  /** Where the entries of the lists lie in a flat matrix of this width. */
  private static int[] cells(IndexLists lists, int width) {
    int[] cells = new int[lists.size()];
    for (int row = 0; row < lists.count(); row++) {
      for (int entry = lists.first(row); entry < lists.first(row + 1); entry++) {
        cells[entry] = row * width + lists.get(entry);
      }
    }
    return cells;
  }

  /** Only from a vector does gather on CUDA read without a table of offsets. */
  private static void pick(INDArray matrix, IndexLists lists, float[] picked) {
    INDArray found = Nd4j.createUninitialized(DataType.FLOAT, new long[] {lists.size()});
    Nd4j.exec(
        DynamicCustomOp.builder("gather")
            .addInputs(flat(matrix), indices(cells(lists, matrix.columns())))
            .addIntegerArguments(0)
            .addOutputs(found)
            .build());
    System.arraycopy(values(found), 0, picked, 0, lists.size());
  }

  private static INDArray dense(IndexLists places, int width, float[] entries) {
    INDArray dense = Nd4j.createUninitialized(DataType.FLOAT, places.count(), width).assign(0);
    addToCells(dense, places, entries);
    return dense;
  }

  private static int[] bagRows(IndexLists bags, Matrix embedding) {
    return IntStream.concat(Arrays.stream(bags.distinct()), IntStream.of(embedding.rows() - 1))
        .toArray();
  }

  /** [bags, used rows] of each row's weight in each bag. */
  private static INDArray bagMatrix(IndexLists bags, int[] used) {
    IndexLists places = new IndexLists();
    float[] weights = new float[bags.size() + bags.count()];
    for (int row = 0; row < bags.count(); row++) {
      float weight = Kernels.bagWeight(bags.first(row + 1) - bags.first(row));
      for (int entry = bags.first(row); entry < bags.first(row + 1); entry++) {
        weights[places.size()] = weight;
        places.add(Arrays.binarySearch(used, bags.get(entry)));
      }
      // The bias is in every bag.
      weights[places.size()] = 1;
      places.add(used.length - 1);
      places.end();
    }
    return dense(places, used.length, weights);
  }

  @Override
  public void upload(float[][] rows, Matrix matrix) {
    try (MemoryWorkspace scope = scratch()) {
      matrix.array().assign(stack(rows, matrix.rows(), matrix.columns()));
    }
  }

  @Override
  public Download download(Matrix matrix) {
    try (MemoryWorkspace scope = scratch()) {
      float[] flat = values(matrix.array());
      int width = matrix.columns();
      return (row, values) -> System.arraycopy(flat, row * width, values, 0, width);
    }
  }

  @Override
  public void bag(Matrix embedding, IndexLists bags, Matrix hidden) {
    try (MemoryWorkspace scope = scratch()) {
      int[] used = bagRows(bags, embedding);
      INDArray sum = times(bagMatrix(bags, used), false, rows(embedding.array(), used), false);
      hidden.array().assign(sum).divi(Transforms.abs(sum, false).addi(1));
    }
  }

  @Override
  public void bagGradient(
      IndexLists bags, Matrix hidden, Matrix hiddenGradient, Matrix embeddingGradient) {
    try (MemoryWorkspace scope = scratch()) {
      int[] used = bagRows(bags, embeddingGradient);
      INDArray slope = Transforms.abs(hidden.array(), true).rsubi(1);
      INDArray gradient = slope.muli(slope).muli(hiddenGradient.array());
      addToRows(
          embeddingGradient.array(), used, times(bagMatrix(bags, used), true, gradient, false));
    }
  }

  @Override
  public void product(Matrix a, boolean transposeA, Matrix b, boolean transposeB, Matrix result) {
    try (MemoryWorkspace scope = scratch()) {
      result.array().assign(times(a.array(), transposeA, b.array(), transposeB));
    }
  }

  @Override
  public double[] exp(Matrix logits, float[][] offsets, IndexLists targets, float[] picked) {
    try (MemoryWorkspace scope = scratch()) {
      IdentityHashMap<float[], Integer> places = new IdentityHashMap<>();
      float[][] distinct = new float[logits.rows()][];
      int[] place = new int[logits.rows()];
      for (int row = 0; row < place.length; row++) {
        place[row] = places.computeIfAbsent(offsets[row], key -> places.size());
        distinct[place[row]] = offsets[row];
      }
      INDArray weights = logits.array();
      weights.addi(rows(stack(distinct, places.size(), logits.columns()), place));
      Transforms.exp(Transforms.max(weights.subi(weights.max(true, 1)), -60, false), false);
      pick(weights, targets, picked);
      float[] sums = values(weights.sum(true, 1));
      return IntStream.range(0, place.length).mapToDouble(row -> sums[row]).toArray();
    }
  }

  @Override
  public void scaleAndAdd(Matrix matrix, float[] factors, IndexLists targets, float[] extra) {
    try (MemoryWorkspace scope = scratch()) {
      int count = matrix.rows();
      INDArray scaled = matrix.array().muli(floats(Arrays.copyOf(factors, count), count, 1));
      if (targets.size() > 0) {
        addToCells(scaled, targets, extra);
      }
    }
  }

  @Override
  public void dots(Matrix hidden, Matrix table, IndexLists outputs, float[] values) {
    try (MemoryWorkspace scope = scratch()) {
      int[] used = outputs.distinct();
      INDArray all = times(hidden.array(), false, rows(table.array(), used), true);
      pick(all, outputs.placesIn(used), values);
    }
  }

  @Override
  public void dotsGradient(
      Matrix hidden,
      Matrix table,
      IndexLists outputs,
      float[] gradient,
      Matrix hiddenGradient,
      Matrix tableGradient) {
    try (MemoryWorkspace scope = scratch()) {
      int[] used = outputs.distinct();
      INDArray all = dense(outputs.placesIn(used), used.length, gradient);
      hiddenGradient.array().assign(times(all, false, rows(table.array(), used), false));
      addToRows(tableGradient.array(), used, times(all, true, hidden.array(), false));
    }
  }

  @Override
  public void gather(Matrix table, int[] rows, Matrix result) {
    try (MemoryWorkspace scope = scratch()) {
      rows(table.array(), rows, result.array());
    }
  }

  @Override
  public void scatter(Matrix values, int[] rows, Matrix table) {
    try (MemoryWorkspace scope = scratch()) {
      scatter("scatter_upd", table.array(), rows, values.array());
    }
  }

  @Override
  public void scatterAdd(Matrix values, int[] rows, Matrix table) {
    try (MemoryWorkspace scope = scratch()) {
      addToRows(table.array(), rows, values.array());
    }
  }

  @Override
  public void adam(
      Step step,
      Matrix weights,
      List<Matrix> gradients,
      Matrix mean,
      Matrix square,
      int from,
      int to) {
    try (MemoryWorkspace scope = scratch()) {
      Function<Matrix, INDArray> part =
          whole -> whole.array().get(NDArrayIndex.interval(from, to), NDArrayIndex.all());
      INDArray values = part.apply(weights);
      INDArray gradient = values.mul(step.decay());
      for (Matrix summed : gradients) {
        INDArray share = part.apply(summed);
        gradient.addi(share.muli(step.scale()));
        share.assign(0);
      }
      INDArray m = part.apply(mean).muli(step.beta1()).addi(gradient.mul(1 - step.beta1()));
      INDArray v =
          part.apply(square)
              .muli(step.beta2())
              .addi(gradient.muli(gradient).muli(1 - step.beta2()));
      values.subi(Transforms.sqrt(v, true).addi(step.epsilon()).rdivi(m).muli(step.rate()));
    }
  }
}
