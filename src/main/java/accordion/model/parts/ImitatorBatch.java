package accordion.model.parts;

import accordion.model.response.latent.TasteTerm;
import accordion.model.state.BagSums;
import accordion.model.state.UserState;
import accordion.tensor.Forward;
import accordion.tensor.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The imitators' weights for a batch of users, computed together when first asked for. */
public final class ImitatorBatch implements AutoCloseable {
  private record Row(int[] bag, long positives, @Nullable BagSums sums, float[] factors) {}

  private final List<Imitator> imitators;
  private final @Nullable Forward[] networks;
  private final boolean[] current;
  private final List<Row> rows = new ArrayList<>();
  private final int capacity;
  private final int rank;

  public ImitatorBatch(Parts parts) {
    imitators = parts.imitators();
    networks = new Forward[imitators.size()];
    current = new boolean[imitators.size()];
    rank = imitators.stream().mapToInt(Imitator::rank).max().orElse(0);
    capacity = Forward.capacity(parts.items().size());
  }

  public void clear() {
    rows.clear();
    Arrays.fill(current, false);
  }

  public boolean isFull() {
    return rows.size() == capacity;
  }

  /** Adds the user as they are now, and returns their row. Add all rows before asking for any. */
  public int add(UserState user) {
    int[] bag = Arrays.copyOf(user.bag, user.bagSize);
    rows.add(
        new Row(
            bag,
            Math.round(user.positives),
            user.bagSums,
            Arrays.copyOf(TasteTerm.factors(user), rank)));
    return rows.size() - 1;
  }

  public void weights(int row, int source, float[] weights) {
    Imitator imitator = imitators.get(source);
    if (imitator.network().isNone() && imitator.rank() == 0) {
      Arrays.fill(weights, 0);
    } else {
      network(source).get(row, weights);
    }
    imitator.weigh(weights);
  }

  private Forward network(int source) {
    Forward network = networks[source];
    if (network == null) {
      network = new Forward(imitators.get(source).outputTable());
      networks[source] = network;
    }
    if (!current[source]) {
      current[source] = true;
      network.clear();
      Weights weights = imitators.get(source).network();
      for (Row row : rows) {
        float[] hidden = network.add();
        if (row.sums == null) {
          weights.activate(row.bag, 0, row.bag.length, hidden);
        } else {
          row.sums.of(weights).activate(row.bag, row.bag.length, row.positives, hidden);
        }
        System.arraycopy(row.factors, 0, hidden, weights.hidden(), imitators.get(source).rank());
      }
    }
    return network;
  }

  @Override
  public void close() {
    Arrays.stream(networks).filter(Objects::nonNull).forEach(Forward::close);
  }
}
