package accordion.train.visits;

/**
 * What the visits say at given shared parameters, averaged over each user's activity.
 *
 * @param inverseRate [visits] one over the rate at the end of the wait; 0 after a user's last visit
 * @param fromBase [visits] the chance that the base rate, not excitation, ended the wait
 * @param mean [users] of activity
 * @param variance [users]
 * @param likelihood [users] logarithms
 */
public record VisitPosterior(
    VisitParameters.Values values,
    double[] inverseRate,
    float[] fromBase,
    double[] mean,
    double[] variance,
    double[] likelihood) {
  VisitPosterior(VisitParameters.Values values, int visits, int users) {
    this(
        values,
        new double[visits],
        new float[visits],
        new double[users],
        new double[users],
        new double[users]);
  }
}
