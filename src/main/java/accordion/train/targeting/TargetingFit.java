package accordion.train.targeting;

import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.Parts;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.MoodTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.TopicTerm;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import accordion.replay.Alignment;
import accordion.replay.DeferredImitation;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.simulate.engine.VisitorView;
import accordion.tensor.LazyWeights;
import accordion.train.common.TrainingContext;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.IntFunction;
import java.util.function.ObjIntConsumer;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Sets the log's later rows beside the imitator, for two figures of {@link TargetingTerm}: by how
 * much its picks fall short of the real ones, and what logged propensities say about the premium.
 */
public final class TargetingFit {
  private static final double MOST_ROWS = 200_000;

  // Without trees, each visit costs a softmax over the catalogue.
  private static final double MOST_SOFTMAX_ENTRIES = 2e8;

  private static final int FEWEST_ROWS = 200;

  // Weights of full support have a mean of one. Beyond this, the propensities cannot be used.
  private static final double MOST_MISSING_SUPPORT = 0.3;

  private static final double MOST_GAP = 1;

  // The imitator was fitted to the same rows, which leaves about this much in the premium.
  private static final double LEAST_ERROR = 0.01;

  private static final double MOST_GROWTH = 0.4;
  private static final double SIGNIFICANT = 3;
  private static final Set<String> PERSONAL =
      Set.of(TasteTerm.NAME, TopicTerm.NAME, FeatureTerm.NAME);

  private final TrainingContext job;
  private final Timeline timeline;
  private final Parts parts;
  private final ResponseModel response;
  private final IntFunction<UserState> starts;
  private final Alignment known;
  private final double from;
  private final int[] users;

  /** A row's prediction, beside one more figure. */
  private record Row(boolean positive, double logOdds, double variance, double other) {}

  /**
   * A real pick beside an imitated one.
   *
   * @param weight the slope of the probability between the two
   * @param lead the real one's log-odds over the other's, in the terms that are personal
   */
  private record Pair(int user, double history, double weight, double lead) {}

  private interface RowReader<T> {
    /** The sampler holds the imitator's slate up to this row. */
    void read(
        int user, int row, int item, Responder responder, SlateSampler imitated, List<T> into);
  }

  /** {@code starts} gives the sample's users before their first visit. */
  public TargetingFit(
      TrainingContext job, Parts parts, RowSample sample, IntFunction<UserState> starts) {
    this.job = job;
    this.parts = parts;
    timeline = job.timeline();
    known = job.alignment();
    response =
        new ResponseModel(
            parts.response().terms().stream().filter(term -> !(term instanceof MoodTerm)).toList(),
            parts.response().randomSource());
    // The imitator has the popularity of the log's end.
    from = (timeline.begin + timeline.end) / 2;
    double visits =
        Arrays.stream(sample.users())
                .mapToDouble(u -> timeline.first(u + 1) - timeline.first(u))
                .sum()
            / 2;
    boolean trees = parts.imitators().stream().allMatch(imitator -> imitator.tree() != null);
    double wanted =
        Math.min(
            MOST_SOFTMAX_ENTRIES / (trees ? LazyWeights.FEWEST_ITEMS : timeline.items()),
            MOST_ROWS * timeline.log.visits() / timeline.log.rows());
    int count = (int) Math.ceil(Math.min(1, wanted / visits) * sample.users().length);
    int[] places = TrainingContext.thin(IntStream.range(0, sample.users().length).toArray(), count);
    users = Arrays.stream(places).map(place -> sample.users()[place]).toArray();
    this.starts = i -> starts.apply(places[i]);
  }

  /** Adds to {@code notes} if the log has propensities that cannot be used. */
  public TargetingTerm fit(List<String> notes) {
    TargetingTerm was = parts.targeting();
    TargetingTerm targeting =
        new TargetingTerm(was.premium(), was.error(), was.evidence(), imitationGap());

    double[] propensity = timeline.log.propensity();
    return propensity == null || timeline.liked.length == 0
        ? targeting
        : withPropensities(targeting, propensity, notes);
  }

  /**
   * Each user has one drawn taste, under which a real pick and an imitated one are both scored.
   * Items' levels and repeats do not count, since the imitator is calibrated to both.
   */
  private TargetingTerm.ImitationGap imitationGap() {
    int[] personal =
        IntStream.range(0, response.terms().size())
            .filter(term -> PERSONAL.contains(response.terms().get(term).name()))
            .toArray();
    List<Pair> pairs =
        read(
            Responder.Hidden.DRAWN,
            (user, row, item, responder, imitated, into) -> {
              if (!imitated.isOver()) {
                double real = responder.probability(item);
                double lead = Arrays.stream(personal).mapToDouble(responder::score).sum();
                double other =
                    responder.probability(imitated.draw(Seeds.stream(job.seed("imitated"), row)));
                lead -= Arrays.stream(personal).mapToDouble(responder::score).sum();
                double between = (real + other) / 2;
                into.add(
                    new Pair(
                        user,
                        Math.log1p(responder.visit().user.impressions),
                        between * (1 - between),
                        lead));
              }
            });
    if (pairs.size() < FEWEST_ROWS) {
      return TargetingTerm.ImitationGap.NONE;
    }
    double growth = growth(pairs);
    double gap = Math.max(-MOST_GAP, Math.min(MOST_GAP, mean(pairs, Pair::lead)));
    return new TargetingTerm.ImitationGap(gap - growth * mean(pairs, Pair::history), growth);
  }

  private static double mean(List<Pair> pairs, ToDoubleFunction<Pair> value) {
    return pairs.stream().mapToDouble(pair -> pair.weight * value.applyAsDouble(pair)).sum()
        / (pairs.stream().mapToDouble(Pair::weight).sum() + 1e-12);
  }

  /** The slope of the real picks' lead on the user's history. It is 0 unless clearly above. */
  private static double growth(List<Pair> pairs) {
    double centre = mean(pairs, Pair::history);
    double lead = mean(pairs, Pair::lead);
    Map<Integer, double[]> sumsOf = new TreeMap<>();
    for (Pair pair : pairs) {
      double[] sums = sumsOf.computeIfAbsent(pair.user, absent -> new double[2]);
      sums[0] += pair.weight * (pair.history - centre) * (pair.lead - lead);
      sums[1] += pair.weight * Math.pow(pair.history - centre, 2);
    }
    Collection<double[]> byUser = sumsOf.values();
    double spread = byUser.stream().mapToDouble(sums -> sums[1]).sum() + 1e-12;
    double slope = byUser.stream().mapToDouble(sums -> sums[0]).sum() / spread;
    double error =
        Math.sqrt(byUser.stream().mapToDouble(sums -> Math.pow(sums[0] - slope * sums[1], 2)).sum())
            / spread;
    return slope > SIGNIFICANT * error ? Math.min(MOST_GROWTH, slope) : 0;
  }

  /**
   * Weighing each row by the imitator's probability over the logged propensity gives what a
   * recommender without hidden knowledge would have got. The premium is the shift between the two.
   */
  private TargetingTerm withPropensities(
      TargetingTerm targeting, double[] propensity, List<String> notes) {
    List<Row> rows =
        read(
            Responder.Hidden.BELIEVED,
            (user, row, item, responder, imitated, into) -> {
              if (propensity[row] > 0 && propensity[row] <= 1) {
                responder.probability(item);
                into.add(
                    new Row(
                        timeline.log.positive().get(row),
                        responder.logOdds(),
                        responder.variance(),
                        imitated.probability(item) / propensity[row]));
              }
            });
    double sum = rows.stream().mapToDouble(Row::other).sum();
    double effective = sum * sum / rows.stream().mapToDouble(row -> row.other * row.other).sum();
    double mean = sum / rows.size();
    if (!(effective >= FEWEST_ROWS && Math.abs(mean - 1) <= MOST_MISSING_SUPPORT)) {
      if (rows.size() >= FEWEST_ROWS) {
        notes.add(
            "The logged propensities cannot show what the recommender knew: against its imitator they give weights with a mean of %s, not 1, and an effective size of %s rows. They should be each item's chance in its slot, above zero for every item."
                .formatted(Figures.of(mean), Figures.of(effective)));
      }
      return targeting;
    }
    double plain = shift(rows, row -> 1, (double) rows.stream().filter(Row::positive).count());
    double weighted =
        shift(rows, Row::other, rows.stream().filter(Row::positive).mapToDouble(Row::other).sum());
    // What the recommender never shows may be as much worse as is allowed for with no evidence.
    double unsupported =
        Math.max(0, 1 - mean - 2 / Math.sqrt(effective)) * TargetingTerm.MOST_UNKNOWN / 2;
    double error = Math.hypot(differenceError(rows, plain, weighted), unsupported);
    return targeting.combinedWith(
        plain - weighted, Math.hypot(error, LEAST_ERROR), TargetingTerm.Evidence.PROPENSITY);
  }

  private static double differenceError(List<Row> rows, double plain, double weighted) {
    LogisticNormal link = new LogisticNormal();
    double plainSlope =
        rows.stream().mapToDouble(row -> link.at(row.logOdds + plain, row.variance).slope).sum();
    double weightedSlope =
        rows.stream()
            .mapToDouble(row -> row.other * link.at(row.logOdds + weighted, row.variance).slope)
            .sum();
    double variance = 0;
    for (Row row : rows) {
      double outcome = row.positive ? 1 : 0;
      double influence =
          (outcome - link.at(row.logOdds + plain, row.variance).probability) / plainSlope;
      influence -=
          row.other
              * (outcome - link.at(row.logOdds + weighted, row.variance).probability)
              / weightedSlope;
      variance += influence * influence;
    }
    return Math.sqrt(variance);
  }

  /** What must be added to every row's log-odds for their weighted sum to be {@code wanted}. */
  private static double shift(List<Row> rows, ToDoubleFunction<Row> weight, double wanted) {
    LogisticNormal link = new LogisticNormal();
    double shift = 0;
    for (int step = 0; step < 8; step++) {
      double sum = 0;
      double slope = 1e-9;
      for (Row row : rows) {
        link.at(row.logOdds + shift, row.variance);
        sum += weight.applyAsDouble(row) * link.probability;
        slope += weight.applyAsDouble(row) * link.slope;
      }
      shift += Math.max(-1, Math.min(1, (wanted - sum) / slope));
    }
    return shift;
  }

  private <T> List<T> read(Responder.Hidden hidden, RowReader<T> reader) {
    job.progress().update("Learning what the recommender knew", hidden.ordinal(), 2);
    return job.inRanges(users.length, (first, last) -> read(first, last, hidden, reader)).stream()
        .flatMap(List::stream)
        .toList();
  }

  private <T> List<T> read(int first, int last, Responder.Hidden hidden, RowReader<T> reader) {
    List<T> rows = new ArrayList<>();
    Replay advancing = new Replay(response, hidden, known);
    Replay reading = new Replay(response, hidden, known);
    SlateSampler imitated = new SlateSampler(timeline.items());
    ExploringPolicy logged = ExploringPolicy.of(Policies.logged());
    try (DeferredImitation backlog = new DeferredImitation(parts)) {
      VisitorView view = new VisitorView(parts, backlog.imitation());
      for (int i = first; i < last; i++) {
        UserState user = starts.apply(i);
        UniformRandomProvider random = Seeds.stream(job.seed("targeting"), users[i]);
        if (hidden == Responder.Hidden.DRAWN) {
          response.drawHidden(user, random);
        }
        for (int v = timeline.first(users[i]); v < timeline.first(users[i] + 1); v++) {
          int visit = v;
          ObjIntConsumer<UserState> work =
              (then, place) ->
                  reading.visit(
                      then,
                      visit,
                      (row, item, responder) -> {
                        int source = known.source(row);
                        if (timeline.log.slateStart().get(row) || source != known.source(row - 1)) {
                          view.of("", 0, then, place).at(source, random);
                          if (!imitated.startSparse(logged, view)) {
                            imitated.fill(logged, view);
                          }
                        }
                        if (source != response.randomSource()
                            && Replay.original(timeline.log, row) < 0) {
                          reader.read(timeline.user[visit], row, item, responder, imitated, rows);
                        }
                        imitated.take(item);
                      });
          user.time = Days.of(timeline.log.startOf(v));
          if (timeline.start(v) >= from && timeline.log.size(v) <= Layouts.MAX_SIZE) {
            backlog.add(user, work);
          }
          advancing.visit(user, v, Replay.Listener.NONE);
        }
      }
      backlog.finish();
    }
    return rows;
  }
}
