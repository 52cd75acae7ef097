package accordion.tensor;

import java.util.Arrays;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;

/** An embedding bag with a softsign activation: a dense layer over a bag of words, made sparse. */
final class BagLayer extends TableLayer.Running {
  private static final long serialVersionUID = 1;

  private final transient Matrix hidden = new Matrix(1, 1);

  BagLayer(NeuralNetConfiguration conf) {
    super(conf);
  }

  Matrix forward(Batch batch) {
    kernels.bag(table(), batch.bags, hidden.shape(batch.bags.count(), table().columns()));
    return hidden;
  }

  void backward(Batch batch, Matrix hiddenGradient) {
    if (sparse == null) {
      kernels.bagGradient(batch.bags, hidden, hiddenGradient, tableGradient());
      return;
    }
    int[] items = batch.bags.distinct();
    int[] withBias = Arrays.copyOf(items, items.length + 1);
    withBias[items.length] = table().rows() - 1;
    kernels.bagGradient(
        batch.bags.placesIn(items),
        hidden,
        hiddenGradient,
        sparse.start(withBias, hidden.columns()));
  }

  @Override
  public void close() {
    super.close();
    hidden.close();
  }
}
