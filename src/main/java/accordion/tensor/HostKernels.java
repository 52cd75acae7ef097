package accordion.tensor;

import static org.bytedeco.openblas.global.openblas_nolapack.CblasNoTrans;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasRowMajor;
import static org.bytedeco.openblas.global.openblas_nolapack.CblasTrans;
import static org.bytedeco.openblas.global.openblas_nolapack.cblas_sgemm;

import java.util.Arrays;
import java.util.List;

/** Tuned loops and direct BLAS calls on the memory of ND4J's CPU backend. */
final class HostKernels implements Kernels {
  private static final int CHUNK = 2048;
  // Keeps weights and moments that only decay clear of the slow denormal range.
  private static final float TINY = 1e-15f;

  private float[] first = new float[CHUNK];
  private float[] second = new float[CHUNK];
  private float[] third = new float[CHUNK];

  HostKernels() {
    Backend.loadOpenBlas();
  }

  private int fit(Matrix matrix) {
    int width = matrix.columns();
    if (width > first.length) {
      first = new float[width];
      second = new float[width];
      third = new float[width];
    }
    return width;
  }

  @Override
  public void upload(float[][] rows, Matrix matrix) {
    for (int row = 0; row < matrix.rows(); row++) {
      matrix.put(row, rows[row]);
    }
  }

  @Override
  public Download download(Matrix matrix) {
    return matrix::get;
  }

  @Override
  public void bag(Matrix embedding, IndexLists bags, Matrix hidden) {
    int width = fit(embedding);
    for (int row = 0; row < bags.count(); row++) {
      float weight = Kernels.bagWeight(bags.first(row + 1) - bags.first(row));
      embedding.get(embedding.rows() - 1, first);
      for (int entry = bags.first(row); entry < bags.first(row + 1); entry++) {
        embedding.get(bags.get(entry), second);
        Loops.add(first, weight, second, width);
      }
      Loops.softsign(first, width);
      hidden.put(row, first);
    }
  }

  @Override
  public void bagGradient(
      IndexLists bags, Matrix hidden, Matrix hiddenGradient, Matrix embeddingGradient) {
    int width = fit(hidden);
    for (int row = 0; row < bags.count(); row++) {
      hiddenGradient.get(row, first);
      hidden.get(row, second);
      for (int i = 0; i < width; i++) {
        float slope = 1 - Math.abs(second[i]);
        first[i] *= slope * slope;
      }
      addToRow(embeddingGradient, embeddingGradient.rows() - 1, 1, first);
      float weight = Kernels.bagWeight(bags.first(row + 1) - bags.first(row));
      for (int entry = bags.first(row); entry < bags.first(row + 1); entry++) {
        addToRow(embeddingGradient, bags.get(entry), weight, first);
      }
    }
  }

  private void addToRow(Matrix matrix, int row, float factor, float[] values) {
    matrix.get(row, second);
    Loops.add(second, factor, values, matrix.columns());
    matrix.put(row, second);
  }

  @Override
  public void product(Matrix a, boolean transposeA, Matrix b, boolean transposeB, Matrix result) {
    cblas_sgemm(
        CblasRowMajor,
        transposeA ? CblasTrans : CblasNoTrans,
        transposeB ? CblasTrans : CblasNoTrans,
        result.rows(),
        result.columns(),
        transposeA ? a.rows() : a.columns(),
        1,
        a.host(),
        a.columns(),
        b.host(),
        b.columns(),
        0,
        result.host(),
        result.columns());
  }

  @Override
  public double[] exp(Matrix logits, float[][] offsets, IndexLists targets, float[] picked) {
    int width = fit(logits);
    double[] sums = new double[logits.rows()];
    for (int row = 0; row < sums.length; row++) {
      logits.get(row, first);
      Loops.add(first, offsets[row], width);
      Loops.exp(first, Loops.max(first, width), width);
      sums[row] = Loops.sum(first, width);
      for (int entry = targets.first(row); entry < targets.first(row + 1); entry++) {
        picked[entry] = first[targets.get(entry)];
      }
      logits.put(row, first);
    }
    return sums;
  }

  @Override
  public void scaleAndAdd(Matrix matrix, float[] factors, IndexLists targets, float[] extra) {
    int width = fit(matrix);
    for (int row = 0; row < matrix.rows(); row++) {
      matrix.get(row, first);
      Loops.scale(first, factors[row], width);
      for (int entry = targets.first(row); entry < targets.first(row + 1); entry++) {
        first[targets.get(entry)] += extra[entry];
      }
      matrix.put(row, first);
    }
  }

  @Override
  public void dots(Matrix hidden, Matrix table, IndexLists outputs, float[] values) {
    int width = fit(hidden);
    for (int row = 0; row < outputs.count(); row++) {
      hidden.get(row, first);
      for (int entry = outputs.first(row); entry < outputs.first(row + 1); entry++) {
        table.get(outputs.get(entry), second);
        values[entry] = Loops.dot(first, second, width);
      }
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
    int width = fit(hidden);
    for (int row = 0; row < outputs.count(); row++) {
      hidden.get(row, first);
      Arrays.fill(third, 0, width, 0);
      for (int entry = outputs.first(row); entry < outputs.first(row + 1); entry++) {
        table.get(outputs.get(entry), second);
        Loops.add(third, gradient[entry], second, width);
        addToRow(tableGradient, outputs.get(entry), gradient[entry], first);
      }
      hiddenGradient.put(row, third);
    }
  }

  @Override
  public void gather(Matrix table, int[] rows, Matrix result) {
    fit(table);
    for (int row = 0; row < rows.length; row++) {
      table.get(rows[row], first);
      result.put(row, first);
    }
  }

  @Override
  public void scatter(Matrix values, int[] rows, Matrix table) {
    fit(table);
    for (int row = 0; row < rows.length; row++) {
      values.get(row, first);
      table.put(rows[row], first);
    }
  }

  @Override
  public void scatterAdd(Matrix values, int[] rows, Matrix table) {
    fit(table);
    for (int row = 0; row < rows.length; row++) {
      values.get(row, first);
      addToRow(table, rows[row], 1, first);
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
    float[] values = new float[CHUNK];
    float[] zeros = new float[CHUNK];
    int end = to * weights.columns();
    for (int at = from * weights.columns(); at < end; at += CHUNK) {
      int length = Math.min(CHUNK, end - at);
      weights.host().get(at, values, 0, length);
      Arrays.fill(first, 0, length, TINY);
      Loops.add(first, step.decay(), values, length);
      for (Matrix gradient : gradients) {
        gradient.host().get(at, second, 0, length).put(at, zeros, 0, length);
        Loops.add(first, step.scale(), second, length);
      }
      mean.host().get(at, second, 0, length);
      square.host().get(at, third, 0, length);
      adam(step, values, first, second, third, length);
      weights.host().put(at, values, 0, length);
      mean.host().put(at, second, 0, length);
      square.host().put(at, third, 0, length);
    }
  }

  private static void adam(
      Step step, float[] weights, float[] gradient, float[] mean, float[] square, int length) {
    float beta1 = step.beta1();
    float beta2 = step.beta2();
    float rate = step.rate();
    float epsilon = step.epsilon();
    for (int i = 0; i < length; i++) {
      mean[i] = beta1 * mean[i] + (1 - beta1) * gradient[i] + TINY;
    }
    for (int i = 0; i < length; i++) {
      square[i] = beta2 * square[i] + (1 - beta2) * (gradient[i] * gradient[i] + TINY * TINY);
    }
    for (int i = 0; i < length; i++) {
      weights[i] -= rate * mean[i] / ((float) Math.sqrt(square[i]) + epsilon);
    }
  }
}
