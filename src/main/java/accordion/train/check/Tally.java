package accordion.train.check;

import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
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
  private final Map<Integer, Map<Integer, Integer>> shownTo = new TreeMap<>();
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

  void add(int user, Visit visit) {
    visits++;
    impressions += visit.size;
    positives += visit.positives;
    repeats += visit.repeats;
    Map<Integer, Integer> shown = shownTo.computeIfAbsent(user, absent -> new TreeMap<>());
    Arrays.stream(visit.items, 0, visit.size).forEach(item -> shown.merge(item, 1, Integer::sum));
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
        .forEach(k -> figures.put(outcomes.get(k), outcomeSums[k] / outcomeRows[k]));
    figures.put(REPEAT_RATE, repeats / impressions);
    figures.putIfAbsent(CONCENTRATION, concentration());
    figures.putIfAbsent(PERSONALISATION, personalisation());
    return figures;
  }

  /** The chance that two impressions of different users show the same item. */
  private double concentration() {
    double[] ofItem = new double[vectors.length];
    double pairs = impressions * impressions;
    double alike = 0;
    for (Map<Integer, Integer> shown : shownTo.values()) {
      pairs -= Math.pow(shown.values().stream().mapToDouble(count -> count).sum(), 2);
      for (var entry : shown.entrySet()) {
        alike += 2 * ofItem[entry.getKey()] * entry.getValue();
        ofItem[entry.getKey()] += entry.getValue();
      }
    }
    return alike / pairs;
  }

  /** The mean cosine between two different items of one user, less that between any two. */
  private double personalisation() {
    int rank = vectors[0].length;
    float[] ofAll = new float[rank];
    double cosines = 0;
    double count = 0;
    for (Map<Integer, Integer> shown : shownTo.values()) {
      List<float[]> own =
          shown.keySet().stream()
              .map(item -> vectors[item])
              .filter(vector -> Loops.dot(vector, vector, rank) > 0)
              .toList();
      if (own.size() > 1) {
        float[] sum = new float[rank];
        own.forEach(vector -> Loops.add(sum, vector, rank));
        cosines += ((double) Loops.dot(sum, sum, rank) - own.size()) / (own.size() - 1);
        count += own.size();
        Loops.add(ofAll, sum, rank);
      }
    }
    return cosines / count - Loops.dot(ofAll, ofAll, rank) / (count * count);
  }
}
