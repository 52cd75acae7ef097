package accordion.train.visits;

import accordion.replay.Timeline;

/**
 * What the visits say at given shared parameters, averaged over each user's hidden states.
 *
 * @param inverseRate [visits] one over the rate at the end of the wait; 0 after a user's last visit
 * @param fromBase [visits] the chance that the base rate, not excitation, ended the wait
 * @param areaWeight [visits] what multiplied the base rate during the wait
 * @param high [visits] the chance that the mood was high
 * @param mean [users] of activity, if they have not left
 * @param variance [users]
 * @param present [users] the chance that they have not left
 * @param highAtEnd [users] the chance of a high mood when the log ends
 * @param likelihood [users] logarithms
 */
public record VisitPosterior(
    VisitParameters.Values values,
    double[] inverseRate,
    float[] fromBase,
    float[] areaWeight,
    float[] high,
    double[] mean,
    double[] variance,
    double[] present,
    double[] highAtEnd,
    double[] likelihood) {
  VisitPosterior(VisitParameters.Values values, int visits, int users) {
    this(
        values,
        new double[visits],
        new float[visits],
        new float[visits],
        new float[visits],
        new double[users],
        new double[users],
        new double[users],
        new double[users],
        new double[users]);
  }

  /** The chance that the user was still there during the wait after this visit. */
  double waited(Timeline timeline, int visit) {
    return timeline.returns(visit) ? 1 : present[timeline.user[visit]];
  }
}
