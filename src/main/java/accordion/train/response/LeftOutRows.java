package accordion.train.response;

import accordion.model.parts.ScoredRows;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.train.regression.BinaryRows;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** Makes {@link ScoredRows}, by taking each row's own pull out of the posterior. */
final class LeftOutRows {

  private static final float LARGEST = 100;

  private LeftOutRows() {}

  /** The rows must be predicted. */
  static ScoredRows of(
      RowSample sample,
      BinaryRows rows,
      int[] item,
      TasteTerm taste,
      IntFunction<UserState> states) {
    Timeline timeline = sample.timeline();
    float[] day = new float[rows.size()];
    for (int user = 0; user < rows.users(); user++) {
      sample.forEachRow(
          user, (place, visit, row) -> day[place] = (float) (timeline.start(visit) - timeline.end));
    }
    float[] sorted = day.clone();
    Arrays.sort(sorted);
    int dropped = Math.max(0, day.length - ScoredRows.MOST);
    float earliest = sorted[dropped];
    ScoredRows kept =
        ScoredRows.empty(
            (int) IntStream.range(0, day.length).filter(row -> day[row] >= earliest).count());
    LogisticNormal link = new LogisticNormal();
    for (int user = 0, at = 0; user < rows.users(); user++) {
      UserState state = states.apply(user);
      for (int row = rows.first[user]; row < rows.first[user + 1]; row++) {
        if (day[row] < earliest) {
          continue;
        }
        double residual = rows.residual(row, link);

        kept.user()[at] = sample.users()[user];
        kept.item()[at] = item[row];
        kept.positive()[at] = rows.positive[row] ? 1 : 0;
        kept.day()[at] = day[row];
        kept.logOdds()[at] = limited(mean(rows, row, link));
        kept.variance()[at] = limited(variance(rows, row, link));
        kept.preference()[at++] =
            limited(
                taste.preference(state, item[row])
                    - taste.preferenceVariance(state, item[row]) * residual);
      }
    }
    return kept;
  }

  /** The link must point at the row. */
  private static double variance(BinaryRows rows, int row, LogisticNormal link) {
    // The mood's posterior has seen the row too.
    return rows.variance[row] / Math.max(0.2, 1 - link.slope * rows.variance[row])
        + rows.offsetVariance[row];
  }

  private static double mean(BinaryRows rows, int row, LogisticNormal link) {
    return rows.mean[row]
        + rows.offset[row]
        - variance(rows, row, link) * ((rows.positive[row] ? 1 : 0) - link.probability);
  }

  /** [rows] of the probability that each would have been given, had the fit not seen it. */
  static float[] logOdds(BinaryRows rows) {
    LogisticNormal link = new LogisticNormal();
    float[] logOdds = new float[rows.size()];
    for (int row = 0; row < logOdds.length; row++) {
      rows.residual(row, link);
      logOdds[row] =
          limited(
              LogisticNormal.logit(
                  link.at(mean(rows, row, link), variance(rows, row, link)).probability));
    }
    return logOdds;
  }

  private static float limited(double value) {
    return (float) Math.max(-LARGEST, Math.min(LARGEST, value));
  }
}
