package accordion.model.state;

import accordion.tensor.RunningBag;
import accordion.tensor.Weights;
import java.util.Arrays;

/** One user's running sums of their bag, for each network that has asked. For one thread. */
public final class BagSums {
  // A user meets two or three networks, so a search beats a hash.
  private RunningBag[] sums = new RunningBag[2];

  public RunningBag of(Weights network) {
    int at = 0;
    for (; at < sums.length && sums[at] != null; at++) {
      if (sums[at].isOf(network)) {
        return sums[at];
      }
    }
    if (at == sums.length) {
      sums = Arrays.copyOf(sums, 2 * at);
    }
    sums[at] = new RunningBag(network);
    return sums[at];
  }
}
