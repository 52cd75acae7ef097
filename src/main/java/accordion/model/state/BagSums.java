package accordion.model.state;

import accordion.tensor.RunningBag;
import accordion.tensor.Weights;
import java.util.IdentityHashMap;

/** One user's running sums of their bag, for each network that has asked. For one thread. */
public final class BagSums {
  private final IdentityHashMap<Weights, RunningBag> sums = new IdentityHashMap<>(4);

  public RunningBag of(Weights network) {
    return sums.computeIfAbsent(network, RunningBag::new);
  }
}
