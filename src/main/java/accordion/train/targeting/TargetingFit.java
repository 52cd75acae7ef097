package accordion.train.targeting;

import accordion.core.Seeds;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Knowledge;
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
 * Fits the {@link TargetingTerm}. It sets the log's later rows beside the imitator, to find by how
 * much its picks fall short of the real ones.
 */
public final class TargetingFit {
  private static final int MOST_ROWS = 200_000;

  // Without trees, each visit costs a softmax over the catalogue.
  private static final int MOST_SOFTMAX_ENTRIES = 200_000_000;

  private static final int FEWEST_ROWS = 200;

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

  /**
   * The model with its targeting term, and a note if the log has propensities that cannot be used.
   *
   * @param starts gives the sample's users before their first visit
   */
  public static Parts addTo(
      Parts parts, TrainingContext job, RowSample sample, IntFunction<UserState> starts) {
    TargetingTerm was = parts.targeting();
    TargetingTerm.ImitationGap gap = new TargetingFit(job, parts, sample, starts).imitationGap();
    Parts closed =
        parts.withResponse(
            parts
                .response()
                .with(new TargetingTerm(was.premium(), was.error(), was.evidence(), gap)));
    double[] propensity = job.timeline().log.propensity();
    if (job.timeline().liked.length == 0) {
      return closed;
    }
    Parts weighted =
        propensity == null
            ? closed
            : new PropensityFit(job.timeline(), closed, propensity).apply(job, sample, starts);
    return job.timeline().log.serving().scores().length == 0
        ? weighted
        : ScoreFit.apply(weighted, job, sample, starts);
  }

  /** A replay has no belief about the mood at each visit. */
  static ResponseModel withoutMood(ResponseModel response) {
    return new ResponseModel(
        response.terms().stream().filter(term -> !(term instanceof MoodTerm)).toList(),
        response.randomSource());
  }

  private TargetingFit(
      TrainingContext job, Parts parts, RowSample sample, IntFunction<UserState> starts) {
    this.job = job;
    this.parts = parts;
    timeline = job.timeline();
    known = job.alignment();
    response = withoutMood(parts.response());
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
            (double) MOST_SOFTMAX_ENTRIES / (trees ? LazyWeights.FEWEST_ITEMS : timeline.items()),
            (double) MOST_ROWS * timeline.log.visits() / timeline.log.rows());
    int count = (int) Math.ceil(Math.min(1, wanted / visits) * sample.users().length);
    int[] places = TrainingContext.thin(IntStream.range(0, sample.users().length).toArray(), count);
    users = Arrays.stream(places).map(place -> sample.users()[place]).toArray();
    this.starts =
        i ->
            starts
                .apply(places[i])
                .with(ClusterMixture.OWN, parts.states().get(users[i]).get(ClusterMixture.OWN));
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
                        Math.log1p(responder.visit().user.responses.impressions),
                        between * (1 - between),
                        lead));
              }
            });
    if (pairs.size() < FEWEST_ROWS) {
      return TargetingTerm.ImitationGap.NONE;
    }
    double growth = growth(pairs);
    double gap =
        Math.max(
            -Knowledge.MOST_IMITATION_GAP,
            Math.min(Knowledge.MOST_IMITATION_GAP, mean(pairs, Pair::lead)));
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
    return slope > Knowledge.GROWTH_SIGNIFICANT * error
        ? Math.min(Knowledge.MOST_GAP_GROWTH, slope)
        : 0;
  }

  private <T> List<T> read(RowReader<T> reader) {
    job.progress().update("Learning what the recommender knew", 0, 1);
    return job.inRanges(users.length, (first, last) -> read(first, last, reader)).stream()
        .flatMap(List::stream)
        .toList();
  }

  private <T> List<T> read(int first, int last, RowReader<T> reader) {
    List<T> rows = new ArrayList<>();
    Replay advancing = new Replay(response, Responder.Hidden.DRAWN, known);
    Replay reading = new Replay(response, Responder.Hidden.DRAWN, known);
    SlateSampler imitated = new SlateSampler(timeline.items());
    ExploringPolicy logged = ExploringPolicy.of(Policies.logged());
    try (DeferredImitation backlog = new DeferredImitation(parts)) {
      VisitorView view = new VisitorView(parts, backlog.imitation());
      for (int i = first; i < last; i++) {
        UserState user = starts.apply(i);
        UniformRandomProvider random = Seeds.stream(job.seed("targeting"), users[i]);
        response.drawHidden(user, random);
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
