package accordion.model.posterior;

import accordion.model.response.LogisticNormal;
import org.hipparchus.distribution.continuous.NormalDistribution;

/**
 * The posterior of an effect that is zero, or else half-normal, after one reading with normal
 * noise.
 *
 * @param chance that it is not zero
 * @param mode if so, of the normal that is cut at zero
 * @param sd of that normal
 */
public record OneSidedEffect(double chance, double mode, double sd) {
  // Further below zero, the normal tail is lost to rounding.
  private static final double LEAST_Z = -7;
  private static final NormalDistribution NORMAL = new NormalDistribution();

  public static OneSidedEffect of(double reading, double error, double chanceOfNone, double scale) {
    double kept = scale * scale / (scale * scale + error * error);
    double sd = error * Math.sqrt(kept);
    double z = Math.max(LEAST_Z, kept * reading / sd);
    double logOdds =
        Math.log(
                2
                    * NORMAL.cumulativeProbability(z)
                    * sd
                    / scale
                    * (1 - chanceOfNone)
                    / chanceOfNone)
            + z * z / 2;
    return new OneSidedEffect(LogisticNormal.sigmoid(logOdds), z * sd, sd);
  }

  public double median() {
    if (chance <= 0.5) {
      return 0;
    }
    return mode
        - sd
            * NORMAL.inverseCumulativeProbability(
                NORMAL.cumulativeProbability(mode / sd) / (2 * chance));
  }

  /** The root mean square error of the median. */
  public double error() {
    double mean = mode + sd * NORMAL.density(mode / sd) / NORMAL.cumulativeProbability(mode / sd);
    double median = median();
    return Math.sqrt(
        Math.max(0, chance * (sd * sd + mode * mean - 2 * median * mean) + median * median));
  }
}
