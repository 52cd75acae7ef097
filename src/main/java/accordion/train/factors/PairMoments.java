package accordion.train.factors;

import accordion.tensor.RowTable;

/** The log-odds that one user or item has with a batch of partners. For one thread. */
final class PairMoments {
  /** Of the latest batch. */
  final float[] mean = RowTable.newResults(RowTable.BATCH);

  final float[] variance = RowTable.newResults(RowTable.BATCH);
  private final FactorSide own;
  private final float[] ownMean;
  private final float[] ownMoments;

  PairMoments(FactorSide own) {
    this.own = own;
    ownMean = own.means.newRow();
    ownMoments = own.moments.newRow();
  }

  /** Moves on to this user or item. */
  void of(int entity) {
    own.means.get(entity, ownMean);
    own.moments.get(entity, ownMoments);
  }

  /** At most {@link RowTable#BATCH} of the other side, from {@code partners[from]} on. */
  void with(FactorSide side, int[] partners, int from, int count) {
    side.means.dots(ownMean, partners, from, count, mean);
    side.moments.dots(ownMoments, partners, from, count, variance);
    for (int i = 0; i < count; i++) {
      // Rounding can leave the difference just below zero.
      variance[i] = Math.abs(variance[i] - mean[i] * mean[i]);
    }
  }
}
