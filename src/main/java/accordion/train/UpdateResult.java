package accordion.train;

import accordion.model.SelfCheck;
import accordion.model.Simulator;
import java.util.List;

/**
 * A model that was carried over new rows.
 *
 * @param rows those that were added
 * @param forecast what the earlier model foresaw of its own users in those rows, beside what they
 *     did
 * @param retrain the reasons to train afresh; empty if there are none
 */
public record UpdateResult(
    Simulator simulator,
    long rows,
    int newUsers,
    int newItems,
    SelfCheck forecast,
    List<String> retrain) {
  public UpdateResult {
    retrain = List.copyOf(retrain);
  }
}
