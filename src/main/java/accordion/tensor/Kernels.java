package accordion.tensor;

import java.util.List;

/**
 * The hot operations of training and simulation. An instance serves one thread. Results are written
 * into matrices that already have the right shape.
 */
public interface Kernels {
  /** One step of Adam. The gradient is {@code scale} times the summed one, plus L2 decay. */
  record Step(float rate, float beta1, float beta2, float epsilon, float scale, float decay) {}

  /** The rows of a matrix, in host memory. */
  interface Download {
    void get(int row, float[] values);
  }

  /** How much each item counts in a bag of this size. */
  static float bagWeight(int size) {
    return (float) (1 / Math.sqrt(size + 1.0));
  }

  void upload(float[][] rows, Matrix matrix);

  /** Valid until the matrix changes. */
  Download download(Matrix matrix);

  /** hidden[r] = softsign(last row of embedding + bagWeight * its rows in bag r). */
  void bag(Matrix embedding, IndexLists bags, Matrix hidden);

  /** Adds the gradient of {@link #bag} to {@code embeddingGradient}. */
  void bagGradient(IndexLists bags, Matrix hidden, Matrix hiddenGradient, Matrix embeddingGradient);

  /** result = op(a) * op(b), where op transposes if asked. */
  void product(Matrix a, boolean transposeA, Matrix b, boolean transposeB, Matrix result);

  /**
   * Turns each row of logits into exp(logit + offset - the row's maximum), and returns the rows'
   * sums. {@code picked} receives the results at the entries of {@code targets}.
   */
  double[] exp(Matrix logits, float[][] offsets, IndexLists targets, float[] picked);

  /** Multiplies each row by its factor, then adds {@code extra} at the entries of the targets. */
  void scaleAndAdd(Matrix matrix, float[] factors, IndexLists targets, float[] extra);

  /** values[entry] = hidden[its list] . table[its value]. */
  void dots(Matrix hidden, Matrix table, IndexLists outputs, float[] values);

  /** Sets {@code hiddenGradient} and adds to {@code tableGradient}, given the dots' gradient. */
  void dotsGradient(
      Matrix hidden,
      Matrix table,
      IndexLists outputs,
      float[] gradient,
      Matrix hiddenGradient,
      Matrix tableGradient);

  void gather(Matrix table, int[] rows, Matrix result);

  /** Replaces distinct rows of the table. */
  void scatter(Matrix values, int[] rows, Matrix table);

  /** Adds to distinct rows of the table. */
  void scatterAdd(Matrix values, int[] rows, Matrix table);

  /** Updates rows {@code from} to {@code to - 1}, and clears them in the gradients. */
  void adam(
      Step step,
      Matrix weights,
      List<Matrix> gradients,
      Matrix mean,
      Matrix square,
      int from,
      int to);
}
