package accordion.tensor;

import accordion.core.Seeds;
import java.util.Arrays;
import java.util.BitSet;
import java.util.IdentityHashMap;
import org.apache.commons.rng.UniformRandomProvider;
import org.deeplearning4j.nn.conf.NeuralNetConfiguration;
import org.jspecify.annotations.Nullable;

/**
 * A linear layer fused with the likelihood of a slate drawn in order from its softmax. One row
 * serves the whole slate. Over a large catalogue the normaliser is estimated from the batch's own
 * items and a uniform sample of the others.
 */
final class SoftmaxLayer extends TableLayer.Head {
  private static final long serialVersionUID = 1;
  static final int LARGEST_EXACT = 4096;
  private static final int MOST_SAMPLED = 2048;
  private static final int SAMPLED_ONE_IN = 6;

  private final transient Batch.Slates slates;
  private final transient Matrix logits = new Matrix(1, 1);
  private final transient Matrix sample = new Matrix(1, 1);

  SoftmaxLayer(NeuralNetConfiguration conf, Batch.Slates slates) {
    super(conf);
    this.slates = slates;
  }

  /** The exact gradient replaces the table's, which a replica computes once in each step. */
  @Override
  double loss(Batch batch, Matrix hidden, @Nullable Matrix hiddenGradient) {
    float[][] offsets = new float[batch.examples.length][];
    Arrays.setAll(offsets, row -> slates.offsets(batch.examples[row]));
    Matrix table = table();
    IndexLists targets = batch.outputs;
    int[] columns = {};
    boolean sampled = sparse != null || table.rows() > LARGEST_EXACT;
    if (sampled) {
      columns = sampleColumns(batch, offsets);
      kernels.gather(table, columns, sample.shape(columns.length, table.columns()));
      table = sample;
      targets = targets.placesIn(columns);
    }
    kernels.product(hidden, false, table, true, logits.shape(hidden.rows(), table.rows()));
    float[] picked = new float[targets.size()];
    double[] sums = kernels.exp(logits, offsets, targets, picked);
    float[] factors = new float[sums.length];
    double loss = 0;
    for (int row = 0; row < sums.length; row++) {
      loss += slateLoss(targets, row, sums[row], picked, factors);
    }
    if (hiddenGradient != null) {
      kernels.scaleAndAdd(logits, factors, targets, picked);
      kernels.product(logits, false, table, false, hiddenGradient);
      if (sparse != null) {
        kernels.product(logits, true, hidden, false, sparse.shape(columns, table.columns()));
      } else if (sampled) {
        kernels.product(logits, true, hidden, false, sample);
        kernels.scatterAdd(sample, columns, tableGradient());
      } else {
        kernels.product(logits, true, hidden, false, tableGradient());
      }
    }
    return loss;
  }

  /**
   * The negative log-likelihood of one slate. Its gradient by a logit is the weight times {@code
   * factors[row]}, plus, for the slate's own entries, what this leaves in {@code picked}.
   */
  private double slateLoss(
      IndexLists targets, int row, double sum, float[] picked, float[] factors) {
    int from = targets.first(row);
    int to = targets.first(row + 1);
    double keep = slates.keep();
    // What each entry takes out of the total, and one over the total before that.
    double[] taken = new double[to - from];
    double[] inverse = new double[to - from];
    double left = sum;
    double loss = 0;
    double likelihood = 1;
    for (int entry = from; entry < to; entry++) {
      boolean repeat = false;
      for (int earlier = from; earlier < entry; earlier++) {
        repeat |= targets.get(earlier) == targets.get(entry);
      }
      inverse[entry - from] = 1 / Math.max(left, keep * sum);
      likelihood *= picked[entry] * (repeat ? keep : 1) * inverse[entry - from];
      if (!(likelihood > 1e-200)) {
        loss -= Math.log(likelihood);
        likelihood = 1;
      }
      taken[entry - from] = repeat ? 0 : (1 - keep) * picked[entry];
      left -= taken[entry - from];
    }
    double later = 0;
    for (int entry = to - 1; entry >= from; entry--) {
      picked[entry] = (float) (-1 - taken[entry - from] * later);
      later += inverse[entry - from];
    }
    factors[row] = (float) later;
    return loss - Math.log(likelihood);
  }

  /** Chooses the columns, and narrows the offsets to them with each one's sampling weight. */
  private int[] sampleColumns(Batch batch, float[][] offsets) {
    int items = table().rows();
    BitSet own = new BitSet();
    Arrays.stream(batch.outputs.distinct()).forEach(own::set);
    BitSet chosen = (BitSet) own.clone();
    int others = items - own.cardinality();
    int wanted = Math.min(Math.min(MOST_SAMPLED, items / SAMPLED_ONE_IN), others);
    UniformRandomProvider random = Seeds.stream(batch.seed, "columns");
    for (int found = 0; found < wanted; ) {
      int item = random.nextInt(items);
      found += chosen.get(item) ? 0 : 1;
      chosen.set(item);
    }
    int[] columns = chosen.stream().toArray();
    float weight = (float) Math.log((double) others / wanted);
    IdentityHashMap<float[], float[]> narrowed = new IdentityHashMap<>();
    for (int row = 0; row < offsets.length; row++) {
      offsets[row] =
          narrowed.computeIfAbsent(
              offsets[row],
              all -> {
                float[] some = new float[columns.length];
                for (int c = 0; c < some.length; c++) {
                  some[c] = all[columns[c]] + (own.get(columns[c]) ? 0 : weight);
                }
                return some;
              });
    }
    return columns;
  }

  @Override
  public void close() {
    logits.close();
    sample.close();
    super.close();
  }
}
