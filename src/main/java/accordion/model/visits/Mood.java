package accordion.model.visits;

import accordion.model.state.UserState;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.descriptive.moment.Variance;
import org.hipparchus.util.MathArrays;

/**
 * A hidden state of one or two parts, each of which is high or low and switches at random whatever
 * is shown. Two parts give three levels, which is closer to a mood that varies smoothly. It scales
 * the base rate of visits, and the response model shares it. Without it, liking and visiting that
 * rise and fall together would pass for an effect of positives on visits.
 *
 * @param switching the rate at which a part changes, on the clock's warped axis
 * @param parts 0 if there is no mood
 * @param swing the base rate is one plus this in the highest mood, and one minus it in the lowest
 */
public record Mood(double switching, double swing, int parts) {
  public static final Mood NONE = new Mood(0, 0, 0);

  public static final int MOST_PARTS = 2;

  private static final int NODES = 24;

  public boolean exists() {
    return parts > 0;
  }

  /** The factor on the base rate, when this share of the parts is high. */
  public double factor(double high) {
    return 1 + swing * (2 * high - 1);
  }

  /** Moves a simulated user's mood on by {@code age}. */
  public void advance(UserState user, double age, UniformRandomProvider random) {
    if (exists()) {
      double change = -Math.expm1(-2 * switching * age) / 2;
      int high = 0;
      for (int part = 0; part < parts; part++) {
        high += (part < user.visiting.drawnMood * parts) != (random.nextDouble() < change) ? 1 : 0;
      }
      user.visiting.drawnMood = (double) high / parts;
    }
  }

  void draw(UserState user, UniformRandomProvider random) {
    user.visiting.drawnMood = 0;
    for (int part = 0; part < parts; part++) {
      user.visiting.drawnMood += random.nextDouble() < user.visiting.mood ? 1.0 / parts : 0;
    }
  }

  /**
   * The chances of one part after a wait with no visit, as a 2 by 2 matrix exponential. It is exact
   * for a constant base rate. Reusable, by one thread.
   */
  public static final class Passage {
    /** The log of a factor that is left out of the three below. */
    public double logScale;

    public double staysHigh;
    public double staysLow;
    public double switches;

    /** cosh(R) and sinh(R) / R over exp(R), where R is the length of (lean, mixing). */
    public double cosh;

    public double sinh;

    /**
     * Sets this to the passage over one wait.
     *
     * @param area under the base rate, before the mood
     * @param lean the swing times that area
     * @param mixing the switching rate times the wait
     */
    public Passage over(double area, double lean, double mixing) {
      double length = Math.sqrt(lean * lean + mixing * mixing);
      double gone = length < 1e-4 ? 2 * length * (1 - length) : 1 - Math.exp(-2 * length);
      cosh = 1 - gone / 2;
      sinh = length < 1e-4 ? 1 - length : gone / (2 * length);
      logScale = length - mixing - area;
      staysHigh = Math.max(0, cosh - lean * sinh);
      staysLow = Math.max(0, cosh + lean * sinh);
      switches = mixing * sinh;
      return this;
    }
  }

  /**
   * Updates the beliefs about a user's activity and mood by a wait with no visit from the base
   * rate. Activity stays a gamma distribution, matched by its mean and variance.
   *
   * @param exposure the area under that rate, at an activity of one, in equal pieces of the wait
   * @return the log probability of the silence
   */
  double condition(UserState user, double[] exposure, double age) {
    double total = Arrays.stream(exposure).sum();
    double width = 1 / Math.sqrt(user.visiting.shape);
    double centre = user.visiting.shape / (user.visiting.rate + total);
    double[] logWeight = new double[NODES];
    double[] activity = new double[NODES];
    double[] high = new double[NODES];
    double plain = 0;
    Passage passage = new Passage();
    for (int node = 0; node < NODES; node++) {
      // The trapezoid rule in log activity, around where it would be without a mood.
      double t = (node - 14) / 5.0;
      double offset = width * 2.5 * Math.sinh(t);
      activity[node] = centre * Math.exp(offset);
      logWeight[node] =
          Math.log(Math.cosh(t)) + user.visiting.shape * (offset - Math.expm1(offset));
      plain += Math.exp(logWeight[node]);
      high[node] = user.visiting.mood;
      for (double area : exposure) {
        passage.over(0, swing * activity[node] * area / parts, switching * age / exposure.length);
        double up = high[node] * passage.staysHigh + (1 - high[node]) * passage.switches;
        double down = high[node] * passage.switches + (1 - high[node]) * passage.staysLow;
        logWeight[node] += parts * (passage.logScale + Math.log(up + down + Double.MIN_NORMAL));
        high[node] = up / (up + down + Double.MIN_NORMAL);
      }
    }
    double top = Arrays.stream(logWeight).max().orElseThrow();
    double[] weight = Arrays.stream(logWeight).map(log -> Math.exp(log - top)).toArray();
    double sum = Arrays.stream(weight).sum();
    double silence =
        top + Math.log(sum / plain) - user.visiting.shape * Math.log1p(total / user.visiting.rate);
    double mean = MathArrays.linearCombination(weight, activity) / sum;
    double variance = new Variance(false).evaluate(activity, weight, mean);
    user.visiting.mood = Math.min(1, MathArrays.linearCombination(weight, high) / sum);
    user.visiting.rate = mean / Math.max(variance, 1e-8 * mean * mean);
    user.visiting.shape = mean * user.visiting.rate;
    return Math.min(0, silence);
  }
}
