package accordion.model.satisfaction;

import accordion.model.features.FeatureTerm;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Priors;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.RepeatTerm;
import accordion.model.response.linear.TopicTerm;
import accordion.model.state.SignalSums;
import java.util.Set;
import java.util.stream.IntStream;

/**
 * Adds each slot's signals to a {@link Responder}'s visit, in a replay as in a simulation. Each
 * slot takes one of the three accounts of what was expected, and then its surprise. For one thread.
 */
public final class Signals {
  /** The terms that a recommender moves by its choice of item. */
  public static final Set<String> OF_APPEAL =
      Set.of(
          ItemTerm.NAME,
          TasteTerm.NAME,
          FeatureTerm.NAME,
          TargetingTerm.NAME,
          RepeatTerm.NAME,
          TopicTerm.NAME,
          "age");

  private final Satisfaction model;
  private final Outcomes outcomes;
  private final Responder responder;
  private final SignalSums sums;
  private final int[] terms;

  // Only keeps the compiler from dropping the reads of prefetch.
  float touched;

  /** An outcome's mean over that of what production showed, given the reward. */
  public interface Factors {
    double of(int outcome, boolean positive);
  }

  /** {@code response} is the responder's. */
  public Signals(
      Satisfaction model, Outcomes outcomes, ResponseModel response, Responder responder) {
    this.model = model;
    this.outcomes = outcomes;
    this.responder = responder;
    sums = responder.visit().signals;
    sums.values = new double[model.signals()];
    terms =
        IntStream.range(0, response.terms().size())
            .filter(term -> OF_APPEAL.contains(response.terms().get(term).name()))
            .toArray();
  }

  /** The log of the outcome's mean for this item, over that for an average one. */
  public static double expected(Satisfaction model, Outcomes outcomes, int outcome, int item) {
    double sum = 0;
    for (int r = Outcomes.REGRESSIONS * outcome; r < Outcomes.REGRESSIONS * (outcome + 1); r++) {
      sum +=
          outcomes.itemEffect()[r].length == 0
              ? 0
              : model.shares()[r] * outcomes.itemEffect()[r][item];
    }
    return sum;
  }

  /** As {@link Responder#prefetch}. */
  public void prefetch(int[] items) {
    for (int item : items) {
      touched += item < 0 ? 0 : model.itemEffect()[item];
    }
  }

  /** By the model, for the item that the responder has just scored with this offset. */
  public void expectByModel(int item, double offset) {
    double appeal =
        offset - responder.visit().user.responses.liking - model.usual()[Satisfaction.APPEAL];
    for (int term : terms) {
      appeal += responder.score(term);
    }
    expect(appeal, item, item);
  }

  /**
   * By a logged request's scores.
   *
   * @param appeal beyond that of what production showed
   * @param usualItem the one whose outcomes the factors scale
   */
  public void expectByScores(double appeal, int item, int usualItem, Factors factors) {
    expect(appeal, item, usualItem);
    for (int k = 0; k < outcomes.size(); k++) {
      double ofPositives = model.shares()[Outcomes.regression(k, true, true)];
      double ofOthers = model.shares()[Outcomes.regression(k, false, true)];
      sums.values[Satisfaction.ofOutcome(k)] +=
          Math.log(
              Math.max(
                  1e-3,
                  ofPositives * factors.of(k, true)
                      + ofOthers * factors.of(k, false)
                      + 1
                      - ofPositives
                      - ofOthers));
    }
  }

  /** By a live test, which has measured the effects themselves. */
  public void expectAsMeasured(double onRate, double onLeaving) {
    sums.onRate += onRate;
    sums.onLeaving += onLeaving;
  }

  private void expect(double appeal, int item, int usualItem) {
    sums.values[Satisfaction.APPEAL] +=
        Math.abs(appeal) > Priors.Returning.MOST_APPEAL
            ? Math.copySign(Priors.Returning.MOST_APPEAL, appeal)
            : appeal;
    sums.onRate += model.itemEffect()[item];
    for (int k = 0; k < outcomes.size(); k++) {
      int signal = Satisfaction.ofOutcome(k);
      sums.values[signal] += expected(model, outcomes, k, usualItem) - model.usual()[signal];
    }
  }

  /** Completes the slot. An {@code OutcomeResponder} adds the outcomes' surprises. */
  public void observe(boolean positive, double probability) {
    sums.values[Satisfaction.SURPRISE] += (positive ? 1 : 0) - probability;
    sums.slots++;
  }
}
