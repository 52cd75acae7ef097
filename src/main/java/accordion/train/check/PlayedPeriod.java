package accordion.train.check;

import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.BitSet;

/**
 * Days of a log that a check plays again.
 *
 * @param before the model as if its log had ended when they began, with a sample as its users
 * @param arriving those of the sample who make their first visit in the period, at their state's
 *     time
 * @param observed what the sample really did
 */
record PlayedPeriod(Parts before, double days, BitSet arriving, Tally observed) {
  /** Of the item vectors by which personalisation is measured. */
  static final int RANK = 16;

  private static final int MOST_VISITS = 4000;
  private static final int MOST_ROWS = 80_000;

  /** As many of the users as a check can afford, if they make these visits between them. */
  static int[] sample(int[] users, Impressions log, int[] visits) {
    double share =
        Math.min(
            (double) MOST_VISITS / (visits.length + 1),
            MOST_ROWS / (Arrays.stream(visits).mapToDouble(log::size).sum() + 1));
    return TrainingContext.thin(users, (int) Math.ceil(Math.min(1, share) * users.length));
  }
}
