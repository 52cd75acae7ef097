package accordion.tensor;

import java.util.Arrays;
import java.util.List;

/**
 * Adam for one large table, on only the rows that a step touched. A row then gets the weight decay
 * of all the steps since its last, so the prior weighs as much on a rare item as in dense Adam.
 */
final class LazyAdam implements AutoCloseable {
  private final Kernels kernels = Backend.kernels();
  // The weights, and Adam's two moments.
  private final List<Matrix> tables;
  private final List<Matrix> gathered =
      List.of(new Matrix(1, 1), new Matrix(1, 1), new Matrix(1, 1));
  private final Matrix gradient = new Matrix(1, 1);
  private final int firstRow;
  private final int[] lastStep;
  private int steps;

  /** The table is {@code rows} rows of these matrices, from {@code firstRow}. */
  LazyAdam(Matrix weights, Matrix mean, Matrix square, int firstRow, int rows) {
    tables = List.of(weights, mean, square);
    this.firstRow = firstRow;
    lastStep = new int[rows];
  }

  void step(Kernels.Step step, List<RowGradient> parts) {
    steps++;
    IndexLists touched = new IndexLists();
    parts.forEach(part -> touched.add(part.rows, 0, part.rows.length));
    int[] rows = touched.distinct();
    if (rows.length == 0) {
      return;
    }
    int[] places = Arrays.stream(rows).map(row -> firstRow + row).toArray();
    int width = tables.get(0).columns();
    for (int i = 0; i < tables.size(); i++) {
      kernels.gather(tables.get(i), places, gathered.get(i).shape(rows.length, width));
    }
    kernels.gather(tables.get(0), places, gradient.shape(rows.length, width));
    scaleToDecay(rows, step.decay() / step.scale());
    for (RowGradient part : parts) {
      if (part.rows.length > 0) {
        int[] own = Arrays.stream(part.rows).map(row -> Arrays.binarySearch(rows, row)).toArray();
        kernels.scatterAdd(part.values, own, gradient);
      }
    }
    kernels.adam(
        new Kernels.Step(step.rate(), step.beta1(), step.beta2(), step.epsilon(), step.scale(), 0),
        gathered.get(0),
        List.of(gradient),
        gathered.get(1),
        gathered.get(2),
        0,
        rows.length);
    for (int i = 0; i < tables.size(); i++) {
      kernels.scatter(gathered.get(i), places, tables.get(i));
    }
  }

  private void scaleToDecay(int[] rows, float perStep) {
    float[] factors = new float[rows.length];
    IndexLists none = new IndexLists();
    for (int i = 0; i < rows.length; i++) {
      factors[i] = perStep * (steps - lastStep[rows[i]]);
      lastStep[rows[i]] = steps;
      none.end();
    }
    kernels.scaleAndAdd(gradient, factors, none, new float[0]);
  }

  @Override
  public void close() {
    gathered.forEach(Matrix::close);
    gradient.close();
  }
}
