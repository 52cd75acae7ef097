package accordion.evaluate.scoring;

import accordion.core.Seeds;
import accordion.evaluate.Evaluation;
import accordion.model.outcomes.Outcome;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.outcomes.Outcomes;
import accordion.model.state.Visit;
import accordion.replay.Replay;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.rng.sampling.PermutationSampler;

/**
 * Predicts a row's outcomes before anything of it is known, not even its reward. The outcomes
 * before each are integrated out, on the same Latin hypercube for every row. For one thread.
 */
public final class OutcomeScores {
  private static final int POINTS = 48;
  private static final double SUREST = 1e-6;

  private final HeldOut data;
  private final Outcomes model;
  private final OutcomeResponder responder;
  private final float[] values;

  // [2 * outcomes, points] uniform numbers, and [outcomes, 2 * points] values by reward.
  private final double[][] points;
  private final double[][] drawn;

  public OutcomeScores(HeldOut data) {
    this.data = data;
    model = data.parts().outcomes();
    responder = new OutcomeResponder(model);
    values = new float[model.size()];
    drawn = new double[model.size()][2 * POINTS];
    points = new double[2 * model.size()][];
    Arrays.setAll(
        points,
        axis ->
            Arrays.stream(new PermutationSampler(Seeds.stream(0, axis), POINTS, POINTS).sample())
                .mapToDouble(i -> (i + 0.5) / POINTS)
                .toArray());
  }

  /**
   * Gives the row, for each outcome, its chance without a positive and with one, or its median
   * twice. Then learns from it.
   */
  void predict(ScoredRow row, Visit visit) {
    row.outcomes = new float[2 * model.size()];
    for (int point = 0; point < 2 * POINTS && model.size() > 0; point++) {
      int reward = point / POINTS;
      for (int k = 0; k < model.size(); k++) {
        double chance = draw(visit, k, row.item, reward == 1, point % POINTS);
        drawn[k][point] = values[k];
        row.outcomes[2 * k + reward] += (float) (chance / POINTS);
      }
    }
    for (int k = 0; k < model.size(); k++) {
      if (!model.list().get(k).binary()) {
        Arrays.fill(row.outcomes, 2 * k, 2 * k + 2, median(drawn[k], row.reward));
      }
    }
    if (Replay.original(data.log(), row.row) < 0) {
      data.known().outcomes(row.row, values);
      responder.learn(visit, row.item, row.positive, values);
    }
  }

  /** [outcomes, 2] the mean of each in the visit's next slot, without a positive and with one. */
  public float[] means(Visit visit, int item) {
    float[] means = new float[2 * model.size()];
    // The first outcome has none before it to integrate over.
    int count = model.size() > 1 ? POINTS : 1;
    for (int reward = 0; reward < 2; reward++) {
      for (int point = 0; point < count; point++) {
        for (int k = 0; k < model.size(); k++) {
          double chance = draw(visit, k, item, reward == 1, point);
          if (chance > 0) {
            means[2 * k + reward] +=
                (float)
                    (chance * responder.meanAmount(visit, k, item, reward == 1, values, 0) / count);
          }
        }
      }
    }
    return means;
  }

  /** Sets outcome {@code k} at this point, and returns its chance of being above zero. */
  private double draw(Visit visit, int k, int item, boolean positive, int point) {
    double chance = responder.chance(visit, k, item, positive, values, 0);
    values[k] =
        points[2 * k][point] < chance
            ? responder.amount(visit, k, item, positive, values, 0, points[2 * k + 1][point])
            : 0;
    return chance;
  }

  /** Of a mixture of the first half of the points and, with this share, the second. */
  private static float median(double[] points, double share) {
    Arrays.sort(points, 0, POINTS);
    Arrays.sort(points, POINTS, 2 * POINTS);
    double value = 0;
    for (int first = 0, second = 0; first * (1 - share) + second * share < POINTS / 2.0; ) {
      boolean fromFirst =
          second == POINTS || (first < POINTS && points[first] <= points[POINTS + second]);
      value = fromFirst ? points[first++] : points[POINTS + second++];
    }
    return (float) value;
  }

  /** By name, for the outcomes that these rows have. */
  public static Map<String, Evaluation.OutcomeScore> of(HeldOut data, List<ScoredRow> rows) {
    Map<String, Evaluation.OutcomeScore> scores = new TreeMap<>();
    Outcomes model = data.parts().outcomes();
    float[] values = new float[model.size()];
    for (int k = 0; k < model.size(); k++) {
      Outcome outcome = model.list().get(k);
      UserSums difference = new UserSums();
      double[] sums = new double[2];
      long count = 0;
      for (ScoredRow row : rows) {
        data.known().outcomes(row.row, values);
        if (!Float.isNaN(values[k])) {
          double own =
              loss(
                  outcome,
                  values[k],
                  row.outcomes[2 * k]
                      + row.reward * (row.outcomes[2 * k + 1] - row.outcomes[2 * k]));
          double baseline = loss(outcome, values[k], outcome.baseline());
          sums[0] += own;
          sums[1] += baseline;
          difference.add(row.user, own - baseline, 1);
          count++;
        }
      }
      if (count > 0) {
        double score = sums[0] / count;
        scores.put(
            outcome.name(),
            new Evaluation.OutcomeScore(
                count,
                outcome.binary() ? score : null,
                outcome.binary() ? null : score,
                sums[1] / count,
                difference.ratio()));
      }
    }
    return scores;
  }

  private static double loss(Outcome outcome, double value, double predicted) {
    return outcome.binary()
        ? -Math.log(Math.max(SUREST, value > 0 ? predicted : 1 - predicted))
        : Math.abs(Math.log1p(value) - Math.log1p(predicted));
  }
}
