package accordion.train.check;

import static java.util.Objects.requireNonNull;

import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.IntStream;

/** The figures of one period, logged or simulated, from its visits. */
final class Tally implements VisitLoop.Listener {
  static final String VISITS = "visits";
  static final String POSITIVE_RATE = "positive_rate";
  static final String REPEAT_RATE = "repeat_rate";
  static final String CONCENTRATION = "concentration";
  static final String PERSONALISATION = "personalisation";

  private final List<String> outcomes;
  private final float[][] vectors;
  private final double[] shown;
  // For each user, the day on which each of their items first came.
  private final Map<Integer, Map<Integer, Long>> dayOf = new TreeMap<>();
  private final double[] outcomeSums;
  private final double[] outcomeRows;
  private double visits;
  private double impressions;
  private double positives;
  private double repeats;

  /** {@code vectors} are {@link accordion.train.imitator.ItemVectors} from before the period. */
  Tally(List<String> outcomes, float[][] vectors) {
    this.outcomes = outcomes;
    this.vectors = vectors;
    shown = new double[vectors.length];
    outcomeSums = new double[outcomes.size()];
    outcomeRows = new double[outcomes.size()];
  }

  @Override
  public void ended(SimulatedUser user, Visit visit, VisitPlan plan) {
    add(user.index(), visit);
    for (int slot = 0; slot < visit.size; slot++) {
      addOutcomes(visit.outcomes, slot * outcomes.size());
    }
  }

  /** One of the same kind with nothing in it. */
  Tally empty() {
    return new Tally(outcomes, vectors);
  }

  /** Replays a visit of the log into the user's state, and counts it. */
  void addLogged(int user, UserState state, int visit, Replay replay, Alignment known) {
    float[] values = new float[outcomes.size()];
    add(
        user,
        replay.visit(
            state,
            visit,
            (row, item, responder) -> {
              known.outcomes(row, values);
              addOutcomes(values, 0);
            }));
  }

  void add(int user, Visit visit) {
    visits++;
    impressions += visit.size;
    positives += visit.positives;
    repeats += visit.repeats;

    Map<Integer, Long> days = dayOf.computeIfAbsent(user, absent -> new TreeMap<>());
    for (int slot = 0; slot < visit.size; slot++) {
      int item = visit.items[slot];
      shown[item]++;
      if (Loops.dot(vectors[item], vectors[item], vectors[item].length) > 0) {
        days.putIfAbsent(item, (long) Math.floor(visit.day));
      }
    }
  }

  /** One impression's, from {@code values[at]} on. */
  void addOutcomes(float[] values, int at) {
    for (int k = 0; k < outcomeSums.length; k++) {
      if (!Float.isNaN(values[at + k])) {
        outcomeSums[k] += values[at + k];
        outcomeRows[k]++;
      }
    }
  }

  /** A figure that the period cannot give is NaN. An outcome's is its mean over the impressions. */
  Map<String, Double> figures(int users) {
    Map<String, Double> figures = new LinkedHashMap<>();
    figures.put(VISITS, visits / users);
    figures.put(POSITIVE_RATE, positives / impressions);
    IntStream.range(0, outcomes.size())
        .forEach(k -> figures.put(nameOf(outcomes.get(k)), outcomeSums[k] / outcomeRows[k]));
    figures.put(REPEAT_RATE, repeats / impressions);
    figures.put(CONCENTRATION, concentration());
    figures.put(PERSONALISATION, personalisation());
    return figures;
  }

  /**
   * The geometric mean of an impression's item's share. The arithmetic mean would rest on the
   * week's one or two hits.
   */
  private double concentration() {
    double entropy =
        Arrays.stream(shown)
            .filter(count -> count > 0)
            .map(count -> count * Math.log(impressions / count))
            .sum();
    return Math.exp(-entropy / impressions);
  }

  /**
   * The mean product of the vectors of two different items of one user. Each is taken less its
   * day's mean, since a day's hits are shown together without being personal.
   */
  private double personalisation() {
    int rank = vectors[0].length;
    Map<Long, float[]> sums = new TreeMap<>();
    Map<Long, Integer> counts = new TreeMap<>();
    for (Map<Integer, Long> days : dayOf.values()) {
      days.forEach(
          (item, day) -> {
            Loops.add(sums.computeIfAbsent(day, absent -> new float[rank]), vectors[item], rank);
            counts.merge(day, 1, Integer::sum);
          });
    }
    double products = 0;
    double count = 0;
    for (Map<Integer, Long> days : dayOf.values()) {
      float[] sum = new float[rank];
      for (var entry : days.entrySet()) {
        float[] own = vectors[entry.getKey()].clone();
        Loops.add(
            own,
            -1f / requireNonNull(counts.get(entry.getValue())),
            requireNonNull(sums.get(entry.getValue())),
            rank);
        products += 2.0 * Loops.dot(sum, own, rank) / Math.max(1, days.size() - 1);
        Loops.add(sum, own, rank);
      }
      count += days.size() > 1 ? days.size() : 0;
    }
    return products / count;
  }

  /** An outcome must not take the place of another figure. */
  private static String nameOf(String outcome) {
    return Set.of(CONCENTRATION, PERSONALISATION).contains(outcome)
        ? outcome + " (outcome)"
        : outcome;
  }
}
