package accordion.experiment.heldout;

import accordion.core.Workers;
import accordion.evaluate.scoring.HeldOut;
import accordion.evaluate.scoring.OutcomeScores;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.Replay;
import accordion.replay.VisitFilter;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Newcomers;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/**
 * The rows after training, by user and source, with what the model expects of each. As in a
 * simulation, it follows the user's history and learns nothing new of their tastes.
 */
final class LaterRows {
  private static final int TASKS = 16;

  /**
   * One impression.
   *
   * @param repeats whether an earlier held-out row showed the user this item
   * @param observed [1 + outcomes] the reward and each outcome, or NaN
   * @param means [outcomes, 2] each outcome's mean without a positive, and with one
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Row(
      int item, boolean repeats, float logOdds, float variance, float[] observed, float[] means) {
    /** The model's counterpart of {@code observed[response]}, at this probability of a positive. */
    double expected(int response, double probability) {
      return response == 0
          ? probability
          : (1 - probability) * means[2 * response - 2] + probability * means[2 * response - 1];
    }
  }

  /**
   * What one source showed to one user: the rows that stand in for a ranker's candidates.
   *
   * @param user the trained user's number; newcomers come after those
   * @param state before any held-out row, which is all that a policy may see
   */
  record Pool(int user, String id, UserState state, int source, List<Row> rows) {}

  private final HeldOut data;
  private final Parts parts;
  private final Impressions log;
  private final long from;
  private final Replay replay;
  private final OutcomeScores outcomes;

  private LaterRows(HeldOut data, long from) {
    this.data = data;
    this.from = from;
    parts = data.parts();
    log = data.log();
    replay = new Replay(parts.response(), Responder.Hidden.BELIEVED, data.known());
    outcomes = new OutcomeScores(data);
  }

  /** Of the users whom a run under these options has, from this time on. A user's pools adjoin. */
  static List<Pool> of(HeldOut data, SimulateOptions options, Instant from) {
    long users = data.log().users().size();
    try (Workers workers = new Workers(options.threads())) {
      List<List<Pool>> found =
          workers.map(
              TASKS,
              task -> {
                LaterRows reader = new LaterRows(data, from.toEpochMilli());
                return IntStream.range(
                        (int) (users * task / TASKS), (int) (users * (task + 1) / TASKS))
                    .filter(
                        user ->
                            data.known().user(user) >= 0
                                || (options.arrivals() && reader.isNew(user)))
                    .mapToObj(reader::pools)
                    .flatMap(List::stream)
                    .toList();
              });
      return found.stream().flatMap(List::stream).toList();
    }
  }

  private boolean isNew(int user) {
    return data.timeline().start(log.firstVisit()[user]) >= parts.end();
  }

  private List<Pool> pools(int user) {
    int trained = data.known().user(user);
    UserState start =
        trained < 0 ? VisitFilter.newcomer(parts, parts.end()) : parts.states().get(trained);
    UserState state = start.copy();
    Map<Integer, List<Row>> bySource = new TreeMap<>();
    Set<Integer> seen = new HashSet<>();
    Replay.Listener listener =
        (row, item, responder) -> {
          if (item != Visit.UNKNOWN && Replay.original(log, row) < 0) {
            boolean repeats = !seen.add(item);
            if (log.time()[row] >= from) {
              bySource
                  .computeIfAbsent(data.known().source(row), absent -> new ArrayList<>())
                  .add(describe(row, item, repeats, responder));
            }
          }
        };
    for (int visit = log.firstVisit()[user]; visit < log.firstVisit()[user + 1]; visit++) {
      int first = data.firstNewRow(visit);
      if (first < log.firstRow()[visit + 1]) {
        state.time = Days.of(log.time()[first]);
        replay.rows(state, log.firstRow()[visit], first, log.firstRow()[visit + 1], listener);
      }
    }
    int number = trained < 0 ? parts.users().size() + user : trained;
    String id = trained < 0 ? Newcomers.id(number) : parts.users().get(trained);
    return bySource.entrySet().stream()
        .map(rows -> new Pool(number, id, start, rows.getKey(), rows.getValue()))
        .toList();
  }

  private Row describe(int row, int item, boolean repeats, Responder responder) {
    float[] values = new float[parts.outcomes().size()];
    data.known().outcomes(row, values);
    float[] observed = new float[1 + values.length];
    observed[0] = log.positive().get(row) ? 1 : 0;
    System.arraycopy(values, 0, observed, 1, values.length);
    responder.probability(item);
    return new Row(
        item,
        repeats,
        (float) responder.logOdds(),
        (float) responder.variance(),
        observed,
        outcomes.means(responder.visit(), item));
  }

  /** [sources] the mean length of each one's slates after training, to the nearest whole number. */
  static int[] slateSizes(HeldOut data) {
    Impressions log = data.log();
    double[] rows = new double[data.parts().sources().size()];
    double[] slates = new double[rows.length];
    for (int visit = 0; visit + 1 < log.firstRow().length; visit++) {
      int first = data.firstNewRow(visit);
      for (int row = first; row < log.firstRow()[visit + 1]; row++) {
        int source = data.known().source(row);
        boolean opens =
            row == first || log.slateStart().get(row) || source != data.known().source(row - 1);
        slates[source] += opens ? 1 : 0;
        rows[source] += Replay.original(log, row) < 0 ? 1 : 0;
      }
    }
    return IntStream.range(0, rows.length)
        .map(source -> (int) Math.max(1, Math.round(rows[source] / Math.max(1, slates[source]))))
        .toArray();
  }
}
