package accordion.tensor;

import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.jspecify.annotations.Nullable;

/** A linear layer that computes only the outputs that each example lists. */
final class DotLayer extends TableLayer.Head {
  private static final long serialVersionUID = 1;

  private final transient Batch.Scored examples;
  private final transient Matrix used = new Matrix(1, 1);

  DotLayer(NeuralNetConfiguration conf, Batch.Scored examples) {
    super(conf);
    this.examples = examples;
  }

  @Override
  double loss(Batch batch, Matrix hidden, @Nullable Matrix hiddenGradient) {
    float[] values = new float[batch.outputs.size()];
    kernels.dots(hidden, table(), batch.outputs, values);
    double loss = 0;
    for (int row = 0; row < batch.examples.length; row++) {
      loss += examples.loss(batch.examples[row], values, batch.outputs.first(row));
    }
    if (hiddenGradient != null && sparse != null) {
      int[] rows = batch.outputs.distinct();
      kernels.gather(table(), rows, used.shape(rows.length, hidden.columns()));
      kernels.dotsGradient(
          hidden,
          used,
          batch.outputs.placesIn(rows),
          values,
          hiddenGradient,
          sparse.start(rows, hidden.columns()));
    } else if (hiddenGradient != null) {
      kernels.dotsGradient(hidden, table(), batch.outputs, values, hiddenGradient, tableGradient());
    }
    return loss;
  }

  @Override
  public void close() {
    super.close();
    used.close();
  }
}
