package accordion.train.visits;

/**
 * Derivatives of the visits' log-likelihood, with each user's hidden states integrated out.
 *
 * @param byRate [visits] by the log of the base rate during the wait after each
 * @param byLeaving [visits] by the log-odds of leaving; empty if nobody leaves in that way
 * @param worth as {@link ItemEffects#worth}; empty if the log has no outcomes
 * @param shared [users that are fitted to] by each shared parameter that a refit may move
 * @param sharedPriors their prior standard deviations
 */
public record WaitScores(
    float[] byRate, float[] byLeaving, float[] worth, double[][] shared, double[] sharedPriors) {
  WaitScores with(float[] otherWorth) {
    return new WaitScores(byRate, byLeaving, otherWorth, shared, sharedPriors);
  }
}
