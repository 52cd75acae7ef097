package accordion.policy.slate;

import accordion.tensor.Loops;
import java.util.function.IntToDoubleFunction;

/**
 * For each item, the regression over users of a policy's log score on the model's own preference.
 * Its residuals are standardised, since a score's scale differs by item and by user for reasons
 * that say nothing of its worth.
 *
 * @param mean [items] of the log score
 * @param intercept [items]
 * @param slope [items]
 * @param spread [items] the residuals' standard deviation; 0 if all users get the same score
 */
public record ScoreLines(float[] mean, float[] intercept, float[] slope, float[] spread) {
  // Scores below this share of the mean are all alike: such items are not shown.
  private static final double FLOOR = 0.005;
  // A user's own mean and spread are measured on at most about this many items, and start from a
  // few.
  private static final int PROBES = 256;
  private static final int PRIOR_ITEMS = 5;
  // Less variance than this is rounding.
  private static final double LEAST_VARIANCE = 1e-8;

  private static double meanOf(float[] scores) {
    return Math.max(Double.MIN_NORMAL, Loops.sum(scores, scores.length) / scores.length);
  }

  private static double log(float score, double mean) {
    return Math.log(Math.max(FLOOR, score / mean));
  }

  /** Collects one user's scores after another. */
  public static final class Sums {
    // [items] of the preference x, the log score y, and their products.
    private final double[] x;
    private final double[] y;
    private final double[] xx;
    private final double[] xy;
    private final double[] yy;
    private int users;

    public Sums(int items) {
      x = new double[items];
      y = new double[items];
      xx = new double[items];
      xy = new double[items];
      yy = new double[items];
    }

    public void add(float[] scores, IntToDoubleFunction preference) {
      double mean = meanOf(scores);
      users++;
      for (int item = 0; item < x.length; item++) {
        double known = preference.applyAsDouble(item);
        double score = log(scores[item], mean);
        x[item] += known;
        y[item] += score;
        xx[item] += known * known;
        xy[item] += known * score;
        yy[item] += score * score;
      }
    }

    public ScoreLines lines() {
      var lines =
          new ScoreLines(
              new float[x.length], new float[x.length], new float[x.length], new float[x.length]);
      for (int item = 0; item < x.length; item++) {
        double meanX = x[item] / users;
        double meanY = y[item] / users;
        double covariance = xy[item] / users - meanX * meanY;
        double slope = covariance / (xx[item] / users - meanX * meanX + LEAST_VARIANCE);
        double variance = yy[item] / users - meanY * meanY - slope * covariance;
        lines.mean[item] = (float) meanY;
        lines.intercept[item] = (float) (meanY - slope * meanX);
        lines.slope[item] = (float) slope;
        lines.spread[item] = variance > LEAST_VARIANCE ? (float) Math.sqrt(variance) : 0;
      }
      return lines;
    }
  }

  /** One user's scores. The array must not change while this is in use. */
  public OfUser of(float[] scores, IntToDoubleFunction preference) {
    return new OfUser(scores, preference);
  }

  /** The residuals of one user, standardised once more. */
  public final class OfUser {
    private final float[] scores;
    private final IntToDoubleFunction preference;
    private final double meanScore;
    private final double level;
    private final double scale;

    private OfUser(float[] scores, IntToDoubleFunction preference) {
      this.scores = scores;
      this.preference = preference;
      meanScore = meanOf(scores);
      double sum = 0;
      double squares = PRIOR_ITEMS;
      int count = PRIOR_ITEMS;
      for (int item = 0; item < scores.length; item += Math.max(1, scores.length / PROBES)) {
        if (spread[item] > 0) {
          double residual = residual(item, preference.applyAsDouble(item));
          sum += residual;
          squares += residual * residual;
          count++;
        }
      }
      level = sum / count;
      scale = Math.sqrt(squares / count - level * level);
    }

    private double residual(int item, double known) {
      return (log(scores[item], meanScore) - intercept[item] - slope[item] * known) / spread[item];
    }

    double news(int item) {
      return news(item, preference.applyAsDouble(item));
    }

    /** At this preference, which may have left a row out. */
    public double news(int item, double known) {
      return spread[item] > 0 ? (residual(item, known) - level) / scale : 0;
    }
  }
}
