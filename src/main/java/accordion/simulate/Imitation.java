package accordion.simulate;

import accordion.Internal;
import accordion.model.Imitator;
import accordion.model.Parts;
import accordion.model.UserState;
import accordion.tensor.Forward;
import accordion.tensor.Lists;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The imitators' weights for a batch of users, computed together when first asked for. */
@Internal
public final class Imitation implements AutoCloseable {
  private final List<Imitator> imitators;
  private final @Nullable Forward[] networks;
  private final boolean[] current;
  private final Lists bags = new Lists();
  private final int[] bag = new int[UserState.BAG];
  private final int capacity;

  public Imitation(Parts parts) {
    imitators = parts.imitators();
    networks = new Forward[imitators.size()];
    current = new boolean[imitators.size()];
    capacity = Forward.capacity(parts.items().size());
  }

  public void clear() {
    bags.clear();
    Arrays.fill(current, false);
  }

  public boolean isFull() {
    return bags.count() == capacity;
  }

  /** Adds the user as they are now, and returns their row. Add all rows before asking for any. */
  public int add(UserState user) {
    bags.add(user.bag, 0, user.bagSize);
    bags.end();
    return bags.count() - 1;
  }

  public void weights(int row, int source, float[] weights) {
    Imitator imitator = imitators.get(source);
    if (imitator.network().isNone()) {
      Arrays.fill(weights, 0);
    } else {
      network(source).get(row, weights);
    }
    imitator.weigh(weights);
  }

  private Forward network(int source) {
    Forward network = networks[source];
    if (network == null) {
      network = new Forward(imitators.get(source).network());
      networks[source] = network;
    }
    if (!current[source]) {
      current[source] = true;
      network.clear();
      for (int row = 0; row < bags.count(); row++) {
        int size = bags.first(row + 1) - bags.first(row);
        for (int i = 0; i < size; i++) {
          bag[i] = bags.get(bags.first(row) + i);
        }
        network.add(bag, 0, size);
      }
    }
    return network;
  }

  @Override
  public void close() {
    Arrays.stream(networks).filter(Objects::nonNull).forEach(Forward::close);
  }
}
