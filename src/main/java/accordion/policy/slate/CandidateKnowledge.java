package accordion.policy.slate;

import accordion.tensor.Loops;

/**
 * What a policy's scores know that the model does not, as log-odds on the slots that it serves.
 * Scores enter as logs of their share, in two parts: an item's mean over users, and the rest.
 *
 * @param itemMean [items] of the log scores
 * @param itemPremium [items] for that mean
 * @param slope on the rest, beyond what the user's known taste explains of it
 * @param tasteSlope how much of the rest one log-odds of that taste explains
 */
public record CandidateKnowledge(
    float[] itemMean, float[] itemPremium, double slope, double tasteSlope) {
  // Scores below this share of the mean are all alike: such items are not shown.
  private static final double FLOOR = 0.005;

  // A user's own level is measured on at most about this many items.
  private static final int PROBES = 256;

  /** One user's scores, on the scale that the slopes are for. Reusable, by one thread. */
  public static final class LogScores {
    private float[] scores = new float[0];
    private double mean;
    private double level;

    /** The array must not change while this is in use. */
    public LogScores of(float[] given, float[] itemMean) {
      scores = given;
      mean = Math.max(Double.MIN_NORMAL, Loops.sum(given, given.length) / given.length);
      int stride = Math.max(1, given.length / PROBES);
      double sum = 0;
      int count = 0;
      for (int item = 0; item < given.length; item += stride, count++) {
        sum += raw(item) - itemMean[item];
      }
      level = sum / count;
      return this;
    }

    public double raw(int item) {
      return Math.log(Math.max(FLOOR, scores[item] / mean));
    }

    /** Beyond the item's mean and the user's. */
    public double personal(int item, float[] itemMean) {
      return raw(item) - itemMean[item] - level;
    }
  }

  /** {@code preference} is the user's known taste for the item. */
  public double premium(LogScores scores, int item, double preference) {
    return itemPremium[item] + slope * (scores.personal(item, itemMean) - tasteSlope * preference);
  }
}
