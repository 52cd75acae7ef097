package accordion.train.update;

import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.posterior.Priors;
import accordion.model.posterior.SharedErrors;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.Days;
import accordion.model.state.FloatTables;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.List;

/**
 * Fits what the new rows can move: each item's effects, their shared level, and the level of
 * visits. Each pass reads the rows under the last one's values.
 *
 * @param parts with its users still at the start, and the new rows' level as its clock's last
 * @param states where the users stand at the end
 * @param scored as {@link ForwardPass#scored}, under the values that had seen none of the rows
 */
record ParameterUpdate(Parts parts, List<UserState> states, List<ScoredRows.Row> scored) {
  private static final int STEPS = 3;

  static ParameterUpdate of(TrainingContext job, Parts prior, NewRows rows) {
    long[] times = Arrays.stream(rows.log().time()).sorted().toArray();
    ForwardPass first =
        ForwardPass.of(
            job, prior, rows, Days.of(times[Math.max(0, times.length - ScoredRows.MOST)]) - 1);
    ForwardPass pass = first;
    Parts parts = prior;
    for (int step = 0; step < STEPS; step++) {
      job.progress().update("Learning from the new rows", step, STEPS);
      parts = withLevel(withOutcomes(withItems(prior, parts, pass), prior.outcomes(), pass), pass);
      pass = ForwardPass.of(job, parts, rows, Double.POSITIVE_INFINITY);
    }
    return new ParameterUpdate(withSharedErrors(prior, parts), pass.states, first.scored);
  }

  /** [rank, items] with the biases in the place of the first loading. */
  private static float[][] byFactor(Parts parts, boolean errors) {
    ItemTerm items = parts.response().find(ItemTerm.class).orElseThrow();
    TasteTerm taste = parts.response().find(TasteTerm.class).orElseThrow();
    float[][] table = FloatTables.transposed(errors ? taste.errors() : taste.loadings());
    table[0] = errors ? items.error() : items.bias();
    return table;
  }

  private static Parts withItems(Parts prior, Parts parts, ForwardPass pass) {
    float[][] means = byFactor(prior, false);
    float[][] errors = byFactor(prior, true);
    float[][] at = byFactor(parts, false);
    for (int k = 0; k < means.length; k++) {
      ItemEvidence.Step step = pass.ofResponses[k].step(means[k], errors[k], at[k], k == 0);
      means[k] = step.mean();
      errors[k] = step.error();
    }
    ItemTerm items = new ItemTerm(means[0], errors[0]);
    TasteTerm was = prior.response().find(TasteTerm.class).orElseThrow();
    means[0] = FloatTables.transposed(was.loadings())[0];
    errors[0] = FloatTables.transposed(was.errors())[0];
    var taste =
        new TasteTerm(FloatTables.transposed(means), FloatTables.transposed(errors), was.prior());
    return parts
        .withResponse(parts.response().with(items).with(taste))
        .withTermContext(same -> same);
  }

  private static Parts withOutcomes(Parts parts, Outcomes prior, ForwardPass pass) {
    float[][] effects = prior.itemEffect().clone();
    float[][] errors = prior.itemError().clone();
    for (int r = 0; r < effects.length; r++) {
      ItemEvidence.Step step =
          pass.ofOutcomes[r].step(effects[r], errors[r], parts.outcomes().itemEffect()[r], true);
      effects[r] = step.mean();
      errors[r] = step.error();
    }
    return parts.with(parts.behaviour().with(prior.withItems(effects, errors)));
  }

  private static Parts withLevel(Parts parts, ForwardPass pass) {
    Clock.Factors was = parts.visits().clock().factors();
    double[] trend = was.trend().clone();
    double prior = Priors.Visits.CLOCK_VISITS.get(2);
    trend[trend.length - 1] *= (pass.returns + prior) / (pass.expectedReturns + prior);
    return parts.withVisits(
        parts
            .visits()
            .with(
                new Clock(
                    new Clock.Factors(
                        was.hours(), was.weekdays(), trend, was.blockDays(), was.future()))));
  }

  /** An item follows the fitted prior as much less as its own variance has fallen. */
  private static Parts withSharedErrors(Parts prior, Parts parts) {
    float[] before = FloatTables.flat(FloatTables.transposed(byFactor(prior, true)));
    float[] after = FloatTables.flat(FloatTables.transposed(byFactor(parts, true)));
    float[][] directions =
        Arrays.stream(prior.posterior().shared().directions())
            .map(float[]::clone)
            .toArray(float[][]::new);
    for (float[] direction : directions) {
      for (int i = 0; i < direction.length; i++) {
        direction[i] *= before[i] > 0 ? (float) Math.pow(after[i] / before[i], 2) : 1;
      }
    }
    ResponseModel response = parts.response();
    return parts.with(
        parts
            .posterior()
            .with(
                SharedErrors.of(
                    directions,
                    response.find(ItemTerm.class).orElseThrow(),
                    response.find(TasteTerm.class).orElseThrow())));
  }
}
