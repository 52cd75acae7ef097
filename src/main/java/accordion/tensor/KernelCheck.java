package accordion.tensor;

import accordion.core.Seeds;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Runs every kernel on random input, and compares it with plain Java in double precision. */
public final class KernelCheck {
  /** Far above the rounding of 32-bit sums, and below that of 16-bit or TF32 products. */
  public static final double TOLERANCE = 1e-4;

  // No size is a multiple of a vector's or a warp's width, so remainders are exercised.
  private static final int ROWS = 67;
  private static final int ITEMS = 301;
  private static final int WIDTH = 45;

  /** The error is the largest difference, relative to the expected value where that is over 1. */
  public record Result(String kernels, String operation, double error, boolean passed) {}

  /** A function of a row and a column. */
  private interface CellFunction {
    double at(int row, int column);
  }

  private final String name;
  private final Kernels kernels;
  private final UniformRandomProvider random;
  private final List<Matrix> allocated = new ArrayList<>();
  private final List<Result> results = new ArrayList<>();
  private final float[][] hidden;
  private final float[][] table;
  private final float[][] logits;
  private final IndexLists lists = new IndexLists();
  private final float[] entries;

  KernelCheck(String name, Kernels kernels, long seed) {
    this.name = name;
    this.kernels = kernels;
    random = Seeds.stream(seed, "self-check");
    hidden = noise(ROWS, WIDTH);
    table = noise(ITEMS, WIDTH);
    logits = noise(ROWS, ITEMS);
    for (int row = 0; row < ROWS; row++) {
      // Some lists are empty, some repeat an item, and many share one.
      random.ints(row % 9, 0, row % 2 == 0 ? 5 : ITEMS - 1).forEach(lists::add);
      lists.end();
    }
    entries = noise(1, lists.size())[0];
  }

  /** Checks the ND4J kernels on this process's backend, and on a CPU the host's as well. */
  public static List<Result> run(long seed) {
    List<Result> results = new ArrayList<>();
    if (!Backend.isGpu()) {
      results.addAll(new KernelCheck("host", new HostKernels(), seed).all());
    }
    results.addAll(new KernelCheck("nd4j", new Nd4jKernels(), seed).all());
    return results;
  }

  List<Result> all() {
    try {
      compare("copy", matrix(table), (row, column) -> table[row][column]);
      bags();
      products();
      softmax();
      dots();
      gatherAndScatter();
      adam();
    } finally {
      allocated.forEach(Matrix::close);
    }
    return results;
  }

  private float[][] noise(int rows, int columns) {
    float[][] values = new float[rows][columns];
    for (float[] row : values) {
      for (int column = 0; column < columns; column++) {
        row[column] = random.nextFloat(-1, 1);
      }
    }
    return values;
  }

  private Matrix matrix(float[][] values) {
    Matrix matrix = new Matrix(values.length, values[0].length);
    allocated.add(matrix);
    kernels.upload(values, matrix);
    return matrix;
  }

  private void compare(String operation, Matrix found, CellFunction expected) {
    float[][] values = new float[found.rows()][found.columns()];
    Kernels.Download download = kernels.download(found);
    IntStream.range(0, values.length).forEach(row -> download.get(row, values[row]));
    compare(operation, found.rows(), found.columns(), (r, c) -> values[r][c], expected);
  }

  private void compare(
      String operation, int rows, int columns, CellFunction found, CellFunction expected) {
    double error = 0;
    for (int row = 0; row < rows; row++) {
      for (int column = 0; column < columns; column++) {
        double wanted = expected.at(row, column);
        double difference = Math.abs(found.at(row, column) - wanted);
        // Math.max passes a NaN on, which then fails.
        error = Math.max(error, difference / Math.max(1, Math.abs(wanted)));
      }
    }
    results.add(new Result(name, operation, error, error <= TOLERANCE));
  }

  /** The product of [rows, inner] and [inner, columns]. */
  private static CellFunction times(CellFunction left, int inner, CellFunction right) {
    return (row, column) -> {
      double sum = 0;
      for (int i = 0; i < inner; i++) {
        sum += left.at(row, i) * right.at(i, column);
      }
      return sum;
    };
  }

  private static CellFunction of(float[][] values) {
    return (row, column) -> values[row][column];
  }

  private static CellFunction transposed(CellFunction cells) {
    return (row, column) -> cells.at(column, row);
  }

  /** [ROWS, ITEMS] that holds the sum of the values of each list's entries for each item. */
  private CellFunction spread(CellFunction valueByRowAndEntry) {
    double[][] dense = new double[ROWS][ITEMS];
    for (int row = 0; row < ROWS; row++) {
      for (int entry = lists.first(row); entry < lists.first(row + 1); entry++) {
        dense[row][lists.get(entry)] += valueByRowAndEntry.at(row, entry);
      }
    }
    return (row, item) -> dense[row][item];
  }

  /** Compares one number for each entry of the lists with the cell that it names. */
  private void compareEntries(String operation, float[] found, CellFunction expected) {
    compare(
        operation,
        ROWS,
        ITEMS,
        spread((row, entry) -> found[entry]),
        spread((row, entry) -> expected.at(row, lists.get(entry))));
  }

  private void bags() {
    CellFunction items =
        spread((row, entry) -> 1 / Math.sqrt(lists.first(row + 1) - lists.first(row) + 1));
    CellFunction bags = (row, item) -> item == ITEMS - 1 ? 1 : items.at(row, item);
    CellFunction sum = times(bags, ITEMS, of(table));
    Matrix activated = matrix(hidden);
    kernels.bag(matrix(table), lists, activated);
    compare("bag", activated, (r, c) -> sum.at(r, c) / (1 + Math.abs(sum.at(r, c))));

    float[][] upstream = noise(ROWS, WIDTH);
    Matrix gradient = matrix(table);
    kernels.bagGradient(lists, matrix(hidden), matrix(upstream), gradient);
    CellFunction slope = (r, c) -> upstream[r][c] * Math.pow(1 - Math.abs(hidden[r][c]), 2);
    CellFunction added = times(transposed(bags), ROWS, slope);
    compare("bag gradient", gradient, (r, c) -> table[r][c] + added.at(r, c));
  }

  private void products() {
    Matrix result = matrix(logits);
    kernels.product(matrix(hidden), false, matrix(table), true, result);
    compare("product A B'", result, times(of(hidden), WIDTH, transposed(of(table))));
    result = matrix(hidden);
    kernels.product(matrix(logits), false, matrix(table), false, result);
    compare("product A B", result, times(of(logits), ITEMS, of(table)));
    result = matrix(table);
    kernels.product(matrix(logits), true, matrix(hidden), false, result);
    compare("product A' B", result, times(transposed(of(logits)), ROWS, of(hidden)));
  }

  private void softmax() {
    float[][] shared = noise(3, ITEMS);
    float[][] offsets = new float[ROWS][];
    Arrays.setAll(offsets, row -> shared[row % shared.length]);
    double[] most = new double[ROWS];
    Arrays.setAll(
        most,
        r ->
            IntStream.range(0, ITEMS)
                .mapToDouble(c -> logits[r][c] + offsets[r][c])
                .max()
                .orElse(0));
    CellFunction weights = (r, c) -> Math.exp(logits[r][c] + offsets[r][c] - most[r]);
    Matrix result = matrix(logits);
    float[] picked = new float[lists.size()];
    double[] sums = kernels.exp(result, offsets, lists, picked);
    compare("exp", result, weights);
    compare("exp sums", ROWS, 1, (r, c) -> sums[r], times(weights, ITEMS, (r, c) -> 1));
    compareEntries("exp picks", picked, weights);

    float[] factors = noise(1, ROWS)[0];
    result = matrix(logits);
    kernels.scaleAndAdd(result, factors, lists, entries);
    CellFunction extra = spread((row, entry) -> entries[entry]);
    compare("scale and add", result, (r, c) -> logits[r][c] * factors[r] + extra.at(r, c));
  }

  private void dots() {
    float[] values = new float[lists.size()];
    kernels.dots(matrix(hidden), matrix(table), lists, values);
    compareEntries("dots", values, times(of(hidden), WIDTH, transposed(of(table))));

    Matrix byHidden = matrix(hidden);
    Matrix byTable = matrix(table);
    kernels.dotsGradient(matrix(hidden), matrix(table), lists, entries, byHidden, byTable);
    CellFunction upstream = spread((row, entry) -> entries[entry]);
    compare("dots gradient, hidden", byHidden, times(upstream, ITEMS, of(table)));
    CellFunction added = times(transposed(upstream), ROWS, of(hidden));
    compare("dots gradient, table", byTable, (r, c) -> table[r][c] + added.at(r, c));
  }

  private void gatherAndScatter() {
    int[] rows = IntStream.range(0, ROWS).map(row -> 4 * row + 1).toArray();
    Matrix result = matrix(hidden);
    kernels.gather(matrix(table), rows, result);
    compare("gather", result, (r, c) -> table[rows[r]][c]);
    result = matrix(table);
    kernels.scatterAdd(matrix(hidden), rows, result);
    CellFunction added = times((item, row) -> rows[row] == item ? 1 : 0, ROWS, of(hidden));
    compare("scatter", result, (r, c) -> table[r][c] + added.at(r, c));

    result = matrix(table);
    kernels.scatter(matrix(hidden), rows, result);
    compare(
        "scatter, replacing",
        result,
        (r, c) -> Arrays.binarySearch(rows, r) < 0 ? table[r][c] : added.at(r, c));
  }

  private void adam() {
    Kernels.Step step = new Kernels.Step(0.5f, 0.9f, 0.7f, 0.01f, 0.25f, 0.1f);
    float[][] summed = noise(ROWS, WIDTH);
    float[][] means = noise(ROWS, WIDTH);
    float[][] squares = new float[ROWS][WIDTH];
    Arrays.stream(squares).forEach(row -> Arrays.fill(row, 0.3f));
    Matrix weights = matrix(hidden);
    Matrix gradients = matrix(summed);
    Matrix mean = matrix(means);
    Matrix square = matrix(squares);
    // The first row lies outside the range, and must stay as it is.
    kernels.adam(step, weights, List.of(gradients), mean, square, 1, ROWS);
    CellFunction g = (r, c) -> step.scale() * summed[r][c] + step.decay() * hidden[r][c];
    CellFunction m = (r, c) -> step.beta1() * means[r][c] + (1 - step.beta1()) * g.at(r, c);
    CellFunction v =
        (r, c) -> step.beta2() * squares[r][c] + (1 - step.beta2()) * Math.pow(g.at(r, c), 2);
    CellFunction move =
        (r, c) -> step.rate() * m.at(r, c) / (Math.sqrt(v.at(r, c)) + step.epsilon());
    compare("Adam weights", weights, (r, c) -> hidden[r][c] - (r == 0 ? 0 : move.at(r, c)));
    compare("Adam means", mean, (r, c) -> r == 0 ? means[r][c] : m.at(r, c));
    compare("Adam squares", square, (r, c) -> r == 0 ? squares[r][c] : v.at(r, c));
    compare("Adam clearing", gradients, (r, c) -> r == 0 ? summed[r][c] : 0);
  }
}
