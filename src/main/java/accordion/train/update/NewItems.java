package accordion.train.update;

import static java.util.Objects.requireNonNull;

import accordion.core.Seeds;
import accordion.features.Encoding;
import accordion.features.FeatureTable;
import accordion.log.visits.Impressions;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureNetwork;
import accordion.model.features.FeatureTerm;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.features.SparseRows;
import accordion.model.outcomes.Outcome;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Behaviour;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.posterior.SharedErrors;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.Days;
import accordion.model.state.FloatTables;
import accordion.model.visits.VisitModel;
import accordion.tensor.Loops;
import accordion.tensor.Weights;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Makes room in a model for the items that only the new rows show. Their effects start as the known
 * items' spread. In who is shown them, they start as the known items that their viewers saw.
 */
final class NewItems {
  private static final int NEIGHBOURS = 256;
  private static final int NEIGHBOURS_PER_ROW = 8;

  private final Parts parts;
  private final NewRows rows;
  private final int known;
  private final int all;

  // [new items] known items, with repeats.
  private final int[][] neighbours;

  private NewItems(Parts parts, NewRows rows, long seed) {
    this.parts = parts;
    this.rows = rows;
    known = parts.items().size();
    all = rows.timeline().items();
    int[] item = rows.log().item();
    int[][] found = new int[all - known][NEIGHBOURS];
    int[] counts = new int[found.length];
    UniformRandomProvider random = Seeds.stream(seed, "neighbours");
    for (int user = 0; user < rows.users().size(); user++) {
      int[] seen = rows.rows(user).map(row -> item[row]).toArray();
      int[] old = Arrays.stream(seen).filter(one -> one < known).toArray();
      for (int one : seen) {
        for (int i = 0;
            one >= known
                && old.length > 0
                && i < NEIGHBOURS_PER_ROW
                && counts[one - known] < NEIGHBOURS;
            i++) {
          found[one - known][counts[one - known]++] = old[random.nextInt(old.length)];
        }
      }
    }
    int[] any = TrainingContext.thin(IntStream.range(0, known).toArray(), NEIGHBOURS);
    neighbours = new int[found.length][];
    Arrays.setAll(neighbours, i -> counts[i] == 0 ? any : Arrays.copyOf(found[i], counts[i]));
  }

  /** The imitators lose their trees, and the log's live test is left out. */
  static Parts addTo(Parts parts, NewRows rows, @Nullable FeatureTable table, long seed) {
    return new NewItems(parts, rows, seed).widened(table);
  }

  private Parts widened(@Nullable FeatureTable table) {
    Features features =
        new Features(releases(table), parts.features().contexts(), parts.features().groups());
    ResponseModel response = parts.response();
    ItemTerm items = response.find(ItemTerm.class).orElseThrow();
    response =
        response
            .with(new ItemTerm(withMean(items.bias()), withSpread(items.bias(), items.error())))
            .with(taste(response.find(TasteTerm.class).orElseThrow()));
    Optional<FeatureTerm> network = response.find(FeatureTerm.class);
    response = network.isEmpty() ? response : response.with(features(network.get(), table));
    Outcomes outcomes = withLargest(parts.outcomes());
    float[][] errors = new float[outcomes.itemError().length][];
    Arrays.setAll(errors, r -> withSpread(outcomes.itemEffect()[r], outcomes.itemError()[r]));
    Behaviour behaviour =
        new Behaviour(
            visits(parts.visits()),
            parts.layouts(),
            parts.arrivals(),
            response,
            outcomes.withItems(
                Arrays.stream(outcomes.itemEffect()).map(this::withMean).toArray(float[][]::new),
                errors),
            features);
    Coverage was = parts.coverage();
    Parts wide =
        new Parts(
            parts.provenance(),
            rows.log().items(),
            parts.imitators().stream().map(this::imitator).toList(),
            behaviour,
            parts.people(),
            new Coverage(
                Arrays.copyOf(was.shown(), all),
                Arrays.copyOf(was.liked(), all),
                was.rows(),
                was.recent(),
                was.selfCheck(),
                null),
            parts.posterior().with(shared(parts.posterior().shared())));
    return wide.withTermContext(
        old ->
            new TermContext(
                old.shape(),
                old.items(),
                old.taste(),
                likeNeighbours(old.directions()),
                features.releases()));
  }

  /** No amount is drawn above the largest that was logged, which the new rows may raise. */
  private Outcomes withLargest(Outcomes was) {
    List<Outcome> list =
        was.list().stream()
            .map(
                one -> {
                  float[] values = rows.outcome(one.name()).value();
                  double largest =
                      IntStream.range(0, values.length)
                          .mapToDouble(row -> values[row])
                          .filter(value -> value > one.largest())
                          .max()
                          .orElse(one.largest());
                  return new Outcome(
                      one.name(),
                      one.binary(),
                      one.typical(),
                      one.unit(),
                      one.binary() ? one.largest() : largest,
                      one.baseline(),
                      one.branches());
                })
            .toList();
    return new Outcomes(list, was.sources(), was.itemEffect(), was.itemError(), was.returning());
  }

  /** No values stay none. */
  private float[] with(float[] values, double more) {
    float[] wide = Arrays.copyOf(values, values.length == 0 ? 0 : all);
    Arrays.fill(wide, values.length, wide.length, (float) more);
    return wide;
  }

  private static double mean(float[] values) {
    return IntStream.range(0, values.length).mapToDouble(i -> values[i]).average().orElse(0);
  }

  private float[] withMean(float[] values) {
    return with(values, mean(values));
  }

  /** A new item's error is the posterior spread over the known ones. */
  private float[] withSpread(float[] values, float[] errors) {
    double mean = mean(values);
    return with(
        errors,
        Math.sqrt(
            IntStream.range(0, values.length)
                .mapToDouble(i -> Math.pow(values[i] - mean, 2) + errors[i] * errors[i])
                .average()
                .orElse(0)));
  }

  private float[][] likeNeighbours(float[][] table) {
    float[][] wide = Arrays.copyOf(table, table.length == 0 ? 0 : all);
    for (int item = known; item < wide.length; item++) {
      wide[item] = new float[table[0].length];
      for (int other : neighbours[item - known]) {
        Loops.add(
            wide[item], 1f / neighbours[item - known].length, table[other], wide[item].length);
      }
    }
    return wide;
  }

  private Weights network(Weights was, boolean outputsItems) {
    if (was.isNone()) {
      return was;
    }
    float[][] embedding =
        Arrays.copyOf(likeNeighbours(Arrays.copyOf(was.embedding(), known)), all + 1);
    embedding[all] = was.embedding()[known];
    return new Weights(embedding, outputsItems ? likeNeighbours(was.output()) : was.output());
  }

  private TasteTerm taste(TasteTerm was) {
    float[][] loadings = FloatTables.transposed(was.loadings());
    float[][] errors = FloatTables.transposed(was.errors());
    Arrays.setAll(errors, k -> withSpread(loadings[k], errors[k]));
    Arrays.setAll(loadings, k -> withMean(loadings[k]));
    return new TasteTerm(
        FloatTables.transposed(loadings), FloatTables.transposed(errors), was.prior());
  }

  private SharedErrors shared(SharedErrors was) {
    float[][] directions = new float[was.directions().length][];
    for (int d = 0; d < directions.length; d++) {
      float[][] byFactor = FloatTables.transposed(FloatTables.rows(was.directions()[d], known));
      Arrays.setAll(byFactor, k -> withMean(byFactor[k]));
      directions[d] = FloatTables.flat(FloatTables.transposed(byFactor));
    }
    return new SharedErrors(directions, withMean(was.toMean()));
  }

  private VisitModel visits(VisitModel was) {
    double[] boost = Arrays.copyOf(was.boost(), all);
    Arrays.fill(boost, known, all, parts.visitsPerPositive());
    int[] channel = Arrays.copyOf(was.channel(), all);
    Arrays.fill(channel, known, all, VisitModel.MIDDLE_CHANNEL);
    Satisfaction felt = was.satisfaction();
    return new VisitModel(
        was.clock(),
        was.base(),
        was.stateShare(),
        network(was.state(), false),
        was.fade(),
        was.habit(),
        was.decay(),
        boost,
        channel,
        was.ceiling(),
        was.newcomer(),
        was.mood(),
        was.churn(),
        new Satisfaction(
            felt.memory(),
            felt.weights(),
            felt.usual(),
            felt.shares(),
            with(felt.itemEffect(), 0),
            withSpread(felt.itemEffect(), felt.itemError())));
  }

  /** A new item's weight starts as an even share. {@link ImitatorUpdate} then fits it. */
  private Imitator imitator(Imitator was) {
    ClusterMixture clusters = was.clusters();
    if (clusters != null) {
      int[] cluster = Arrays.copyOf(clusters.cluster(), all);
      int[] votes = new int[Arrays.stream(cluster).max().orElse(0) + 1];
      for (int item = known; item < all; item++) {
        Arrays.fill(votes, 0);
        cluster[item] = cluster[neighbours[item - known][0]];
        for (int other : neighbours[item - known]) {
          cluster[item] =
              ++votes[cluster[other]] > votes[cluster[item]] ? cluster[other] : cluster[item];
        }
      }
      clusters = clusters.with(cluster, withMean(clusters.share()));
    }
    float[] offsets = was.offsets();
    double weight =
        IntStream.range(0, known)
            .mapToDouble(item -> Math.exp(offsets[item]))
            .average()
            .orElseThrow();
    return new Imitator(
        was.source(),
        with(offsets, Math.log(weight)),
        network(was.network(), true),
        was.keep(),
        likeNeighbours(was.loadings()),
        was.again(),
        was.pickup(),
        null,
        clusters);
  }

  /** A new item is released when it is first shown, unless the table has an earlier date. */
  private Releases releases(@Nullable FeatureTable table) {
    if (!parts.releases().exist()) {
      return parts.releases();
    }
    double[] day = new double[all];
    Arrays.setAll(
        day,
        item -> {
          int row = table == null ? -1 : table.row(rows.log().items().get(item));
          boolean dated =
              table != null && row >= 0 && table.released()[row] != FeatureTable.NO_DATE;
          return item < known
              ? parts.releases().day(item)
              : dated
                  ? Math.max(Releases.ALWAYS, Days.of(requireNonNull(table).released()[row]))
                  : Double.POSITIVE_INFINITY;
        });
    Impressions log = rows.log();
    for (int visit = 0; visit < log.visits(); visit++) {
      for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
        day[log.item()[row]] = Math.min(day[log.item()[row]], Days.of(log.startOf(visit)));
      }
    }
    return new Releases(day);
  }

  private FeatureTerm features(FeatureTerm was, @Nullable FeatureTable table) {
    FeatureInputs inputs = was.network().inputs();
    Encoding encoding = inputs.itemEncoding();
    float[][] encoded = encoding == null || table == null ? new float[0][] : encoding.encode(table);
    int width = inputs.widths().item();
    float[][] items = Arrays.copyOf(inputs.items(), all);
    for (int item = known; item < all; item++) {
      float[] dense = new float[width];
      for (int other : neighbours[item - known]) {
        Loops.add(
            dense,
            1f / neighbours[item - known].length,
            SparseRows.dense(items[other], width),
            width);
      }
      if (encoding != null) {
        int row = table == null ? -1 : table.row(rows.log().items().get(item));
        System.arraycopy(
            row < 0 ? encoding.missing() : encoded[row], 0, dense, 0, encoding.width());
      }
      items[item] = SparseRows.of(dense);
    }
    var wide =
        new FeatureInputs(
            encoding,
            inputs.userEncoding(),
            inputs.widths(),
            items,
            likeNeighbours(inputs.summaries()),
            inputs.unknownUser());
    return new FeatureTerm(
        new FeatureNetwork(wide, was.network().flat()), was.factor(), was.error());
  }
}
