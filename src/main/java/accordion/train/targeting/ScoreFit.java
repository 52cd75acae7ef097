package accordion.train.targeting;

import accordion.Estimate;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.posterior.Priors;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.Replay;
import accordion.simulate.engine.NewsSlope;
import accordion.simulate.requests.NormalScores;
import accordion.train.common.TrainingContext;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.function.ToIntFunction;
import java.util.stream.IntStream;

/**
 * What production's logged score knows beyond the response model. The premium is what choosing by
 * that knowledge gains, so a score that adds little bounds it.
 */
final class ScoreFit {
  private ScoreFit() {}

  private record Row(
      int user, int item, boolean positive, double logOdds, double variance, double score) {}

  /** The model with that bound, unless it has better evidence. */
  static Parts apply(
      Parts parts, TrainingContext job, RowSample sample, IntFunction<UserState> starts) {
    List<Row> rows = rows(parts, job, sample, starts);
    if (rows.stream().filter(Row::positive).count() < Priors.Rescoring.FEWEST_EVENTS
        || rows.stream().mapToDouble(Row::score).distinct().limit(2).count() < 2) {
      return parts.noting(
          List.of("--score is ignored: too few positives have a score, or all scores are equal."));
    }
    double[] news = news(rows);
    ScoredRows scored = ScoredRows.empty(rows.size());
    float[] covariate = new float[rows.size()];
    for (int i = 0; i < covariate.length; i++) {
      Row row = rows.get(i);
      scored.user()[i] = row.user;
      scored.positive()[i] = row.positive ? 1 : 0;
      scored.logOdds()[i] = (float) row.logOdds;
      scored.variance()[i] = (float) row.variance;
      covariate[i] = (float) news[i];
    }
    NewsSlope found = NewsSlope.fit(scored, IntStream.range(0, rows.size()).toArray(), covariate);
    if (found.low() > Priors.Rescoring.MOST_NEWS) {
      return parts.noting(
          List.of(
              "--score is ignored: it predicts the responses better than an honest score could."
                  + " Check that it was logged when the item was chosen."));
    }
    // Choosing the best of n gains about the root of 2 log n standard deviations.
    double most =
        Priors.Rescoring.TRUNCATION
            * (Math.abs(found.slope()) + Estimate.Z95 * found.error())
            * Math.sqrt(2 * Math.log(parts.items().size()));
    TargetingTerm was = parts.targeting();
    return was.isKnown() || !(most < TargetingTerm.MOST_UNKNOWN)
        ? parts
        : parts.withResponse(
            parts
                .response()
                .with(
                    new TargetingTerm(
                        0, 0, TargetingTerm.Evidence.SCORE, was.imitationGap(), most)));
  }

  private static List<Row> rows(
      Parts parts, TrainingContext job, RowSample sample, IntFunction<UserState> starts) {
    Impressions log = job.timeline().log;
    float[] scores = log.serving().scores()[0];
    ResponseModel response = TargetingFit.withoutMood(parts.response());
    return job
        .inRanges(
            sample.users().length,
            (from, to) -> {
              Replay replay = new Replay(response, Responder.Hidden.BELIEVED, job.alignment());
              List<Row> found = new ArrayList<>();
              for (int i = from; i < to; i++) {
                int user = i;
                sample.replay(
                    user,
                    replay,
                    starts.apply(user),
                    (row, item, responder) -> {
                      Visit visit = responder.visit();
                      if (!Float.isNaN(scores[row]) && visit.source != response.randomSource()) {
                        responder.probability(item);
                        found.add(
                            new Row(
                                user,
                                item,
                                log.positive().get(row),
                                responder.logOdds(),
                                responder.variance(),
                                scores[row]));
                      }
                    });
              }
              return found;
            })
        .stream()
        .flatMap(List::stream)
        .toList();
  }

  /**
   * The scores' normal quantiles, less the means of their item and user, whose intercepts the model
   * has fitted.
   */
  private static double[] news(List<Row> rows) {
    double[] scores = rows.stream().mapToDouble(Row::score).toArray();
    double[] news = Arrays.stream(scores).map(NormalScores.quantiles(scores)).toArray();
    for (ToIntFunction<Row> group :
        List.<ToIntFunction<Row>>of(Row::item, Row::user, Row::item, Row::user)) {
      int size = 1 + rows.stream().mapToInt(group).max().orElseThrow();
      double[] sums = new double[size];
      int[] counts = new int[size];
      for (int i = 0; i < news.length; i++) {
        sums[group.applyAsInt(rows.get(i))] += news[i];
        counts[group.applyAsInt(rows.get(i))]++;
      }
      Arrays.setAll(
          news,
          i ->
              news[i]
                  - sums[group.applyAsInt(rows.get(i))] / counts[group.applyAsInt(rows.get(i))]);
    }
    return news;
  }
}
