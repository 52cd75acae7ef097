package accordion.train.factors;

import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import accordion.train.regression.UserItemPairs;

/** Yes-or-no rows about a user and an item. */
public final class PairRows extends UserItemPairs {
  public final BinaryRows rows;

  /** The same rows with each item in the place of a user, as of the latest {@link #gather}. */
  final BinaryRows ofItems;

  /** The rows must have their responses. */
  public PairRows(BinaryRows rows, int[] item, int items) {
    super(rows.first, item, items);
    this.rows = rows;
    ofItems = new BinaryRows(firstOfItem);
    for (int i = 0; i < byItem.length; i++) {
      ofItems.positive[i] = rows.positive[byItem[i]];
    }
  }

  /** Brings the offsets of {@link #ofItems} up to date. */
  void gather(TrainingContext job) {
    job.inRanges(
        byItem.length,
        (from, to) -> {
          for (int i = from; i < to; i++) {
            ofItems.offset[i] = rows.offset[byItem[i]];
            ofItems.offsetVariance[i] = rows.offsetVariance[byItem[i]];
          }
          return from;
        });
  }
}
