package accordion.train.features;

import accordion.model.features.FeatureInputs;
import accordion.model.features.SparseRows;
import accordion.train.features.FeatureExamples.Example;
import java.util.Arrays;
import java.util.List;
import java.util.NoSuchElementException;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.api.ndarray.INDArray;
import org.nd4j.linalg.dataset.MultiDataSet;
import org.nd4j.linalg.dataset.api.MultiDataSetPreProcessor;
import org.nd4j.linalg.dataset.api.iterator.MultiDataSetIterator;
import org.nd4j.linalg.factory.Nd4j;

/**
 * Examples as DL4J takes them. An epoch is a fixed number of them, and the next goes on where it
 * ended, so that early stopping can judge more often than once a pass.
 */
final class ExampleBatches implements MultiDataSetIterator {
  private static final long serialVersionUID = 1;

  private final transient FeatureExamples examples;
  private final transient List<Example> order;
  private final transient Runnable onBatch;
  private final int epoch;
  private final int batch;
  private int next;
  private int left;

  /** {@code onBatch} runs before each. */
  ExampleBatches(
      FeatureExamples examples, List<Example> order, int epoch, int batch, Runnable onBatch) {
    this.examples = examples;
    this.order = order;
    this.epoch = epoch;
    this.batch = batch;
    this.onBatch = onBatch;
    left = epoch;
  }

  @Override
  public boolean hasNext() {
    return left > 0;
  }

  @Override
  public MultiDataSet next() {
    return next(batch);
  }

  @Override
  public MultiDataSet next(int wanted) {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    onBatch.run();
    int size = Math.min(wanted, left);
    left -= size;
    FeatureInputs.Widths widths = examples.inputs.widths();
    int past = FeatureInputs.HISTORY * FeatureInputs.SUMMARY;
    float[] user = new float[size * widths.user()];
    float[] history = new float[size * past];
    float[] context = new float[size * widths.context()];
    float[] item = new float[size * widths.item()];
    // [response and exposure, size]
    float[][] offset = new float[2][size];
    float[][] label = new float[2][size];
    float[][] mask = new float[2][size];
    for (int i = 0; i < size; i++, next = (next + 1) % order.size()) {
      Example example = order.get(next);
      SparseRows.spread(examples.user(example.visit()), user, i * widths.user());
      examples.history(example.visit(), history, i * past);
      float[] encoded = examples.context(example.row());
      System.arraycopy(encoded, 0, context, i * widths.context(), encoded.length);
      SparseRows.spread(examples.inputs.items()[example.item()], item, i * widths.item());
      for (int head = 0; head < 2; head++) {
        float given = head == 0 ? example.responseOffset() : example.exposureOffset();
        mask[head][i] = Float.isNaN(given) ? 0 : 1;
        offset[head][i] = Float.isNaN(given) ? 0 : given;
        label[head][i] = (head == 0 ? example.positive() : example.shown()) ? 1 : 0;
      }
    }
    return new MultiDataSet(
        matrices(size, user, history, context, item, offset[0], offset[1]),
        matrices(size, label),
        null,
        matrices(size, mask));
  }

  private static INDArray[] matrices(int rows, float[]... values) {
    return Arrays.stream(values)
        .map(flat -> Nd4j.create(flat, new long[] {rows, flat.length / rows}, 'c'))
        .toArray(INDArray[]::new);
  }

  @Override
  public void reset() {
    left = epoch;
  }

  @Override
  public boolean resetSupported() {
    return true;
  }

  @Override
  public boolean asyncSupported() {
    return false;
  }

  @Override
  public void setPreProcessor(MultiDataSetPreProcessor processor) {
    throw new UnsupportedOperationException("The examples are already encoded.");
  }

  @Override
  public @Nullable MultiDataSetPreProcessor getPreProcessor() {
    return null;
  }
}
