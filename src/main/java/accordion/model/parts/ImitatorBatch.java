package accordion.model.parts;

import accordion.model.features.FeatureTerm;
import accordion.model.features.Releases;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.BagSums;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.tensor.Forward;
import accordion.tensor.LazyWeights;
import accordion.tensor.Loops;
import accordion.tensor.SoftmaxTree;
import accordion.tensor.Weights;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The imitators' weights for a batch of users. Those with no tree are computed together. */
public final class ImitatorBatch implements AutoCloseable {
  private record Row(
      int[] bag, long positives, @Nullable BagSums sums, float[] factors, float[] byFeatures) {}

  // Trees need no batch, but a ranker in another process does.
  private static final int ROWS_WITH_TREES = 128;
  private static final float[] EMPTY = new float[0];
  // A row in a batch costs about this share of one on its own.
  private static final double COMMON_SHARE = 0.2;

  private final List<Imitator> imitators;
  private final @Nullable Forward[] networks;
  private final boolean[] current;

  // [sources] whether a whole batch's products are worth computing, and else the table for one
  // row's.
  private final boolean[] common;
  private final Map<Integer, float[][]> tables = new HashMap<>();

  private final Imitations own = new Imitations();
  private final List<Row> rows = new ArrayList<>();
  private final boolean onlyTrees;
  private final int capacity;
  private final int rank;
  private final Releases releases;
  private final @Nullable FeatureTerm features;
  private final int randomSource;

  public ImitatorBatch(Parts parts) {
    imitators = parts.imitators();
    releases = parts.releases();
    features = parts.response().find(FeatureTerm.class).orElse(null);
    randomSource = parts.response().randomSource();
    networks = new Forward[imitators.size()];
    current = new boolean[imitators.size()];
    common = common(parts);
    onlyTrees = imitators.stream().allMatch(imitator -> imitator.tree() != null);
    rank = imitators.stream().mapToInt(Imitator::rank).max().orElse(0);
    capacity = Math.max(onlyTrees ? ROWS_WITH_TREES : 0, Forward.capacity(parts.items().size()));
  }

  private static boolean[] common(Parts parts) {
    Layouts layouts = parts.layouts();
    int[] visits = new int[parts.imitators().size()];
    for (int layout : layouts.pool()) {
      Arrays.stream(layouts.source(), layouts.first()[layout], layouts.first()[layout + 1])
          .distinct()
          .forEach(source -> visits[source]++);
    }
    boolean[] common = new boolean[visits.length];

    IntStream.range(0, common.length)
        .forEach(source -> common[source] = visits[source] >= COMMON_SHARE * layouts.pool().length);
    return common;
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
    rows.add(row(user));
    return rows.size() - 1;
  }

  /** Whether no rows are computed together, so that {@link #replace} costs no more than one. */
  public boolean hasOnlyTrees() {
    return onlyTrees;
  }

  /** Puts the user as they are now in this row. */
  public void replace(int row, UserState user) {
    rows.set(row, row(user));
    Arrays.fill(current, false);
  }

  private Row row(UserState user) {
    return new Row(
        Arrays.copyOf(user.responses.bag, user.responses.bagSize),
        Math.round(user.responses.positives),
        user.responses.bagSums,
        Arrays.copyOf(TasteTerm.factors(user), rank),
        features == null ? EMPTY : features.exposureVector(user));
  }

  /** What {@link #lazyWeights} reuses, for whoever needs its result to last. */
  public static final class Imitations {
    private final IdentityHashMap<Imitator, Imitation> made = new IdentityHashMap<>();
  }

  /** As {@link #weights}, valid until {@code reused} is next passed. Null if it has no tree. */
  @SuppressWarnings("ReferenceEquality")
  public @Nullable LazyWeights lazyWeights(int row, int source, UserState now, Imitations reused) {
    Imitator imitator = imitators.get(source);
    SoftmaxTree tree = imitator.tree();
    if (tree == null) {
      return null;
    }
    Imitation imitation =
        reused.made.computeIfAbsent(imitator, absent -> new Imitation(imitator, tree, releases));
    if (imitation.origin != rows.get(row)) {
      activate(rows.get(row), source, imitation.hidden);
      imitation.moveTo(imitation.hidden);
      imitation.origin = rows.get(row);
    }
    imitation.start(now);
    return imitation;
  }

  /** {@code now} is the row's user, whose time and history may have moved on. */
  public void weights(int row, int source, UserState now, float[] weights) {
    LazyWeights lazy = lazyWeights(row, source, now, own);
    if (lazy != null) {
      lazy.writeScores(weights);
      return;
    }
    Imitator imitator = imitators.get(source);
    if (width(source) == 0) {
      Arrays.fill(weights, 0);
    } else if (common[source]) {
      network(source).get(row, weights);
    } else {
      float[][] table = tables.computeIfAbsent(source, this::outputTable);
      float[] hidden = new float[table[0].length];
      activate(rows.get(row), source, hidden);
      for (int item = 0; item < table.length; item++) {
        weights[item] = Loops.dot(hidden, table[item], hidden.length);
      }
    }
    imitator.weigh(weights);
    ClusterMixture clusters = imitator.clusters();
    if (clusters != null) {
      clusters.mix(now.get(ClusterMixture.OWN), weights);
    }
    releases.weigh(now.time, imitator.pickup(), weights);
    if (imitator.again() != 1) {
      History.forEachShown(now, item -> weights[item] *= (float) imitator.again());
    }
  }

  /** The length of {@link #hidden}. */
  int width(int source) {
    float[][] more = featureTable(source);
    return imitators.get(source).network().hidden()
        + imitators.get(source).rank()
        + (more.length == 0 ? 0 : more[0].length);
  }

  /** All that this source's imitator reads of a user: their bag, taste and features. */
  public float[] hidden(UserState user, int source) {
    float[] hidden = new float[width(source)];
    activate(row(user), source, hidden);
    return hidden;
  }

  /** [items, width] what {@link #hidden} is multiplied by. Empty if the width is zero. */
  public float[][] outputTable(int source) {
    return imitators.get(source).outputTable(featureTable(source));
  }

  private float[][] featureTable(int source) {
    return features == null || source == randomSource
        ? new float[0][]
        : features.network().exposureItems();
  }

  private Forward network(int source) {
    Forward network = networks[source];
    if (network == null) {
      network = new Forward(outputTable(source));
      networks[source] = network;
    }
    if (!current[source]) {
      current[source] = true;
      network.clear();
      for (Row row : rows) {
        activate(row, source, network.add());
      }
    }
    return network;
  }

  private void activate(Row row, int source, float[] hidden) {
    Weights weights = imitators.get(source).network();
    if (row.sums == null) {
      weights.activate(row.bag, 0, row.bag.length, hidden);
    } else {
      row.sums.of(weights).activate(row.bag, row.bag.length, row.positives, hidden);
    }
    int own = imitators.get(source).rank();
    System.arraycopy(row.factors, 0, hidden, weights.hidden(), own);
    if (source != randomSource) {
      System.arraycopy(row.byFeatures, 0, hidden, weights.hidden() + own, row.byFeatures.length);
    }
  }

  @Override
  public void close() {
    Arrays.stream(networks).filter(Objects::nonNull).forEach(Forward::close);
  }
}
