package accordion.tune;

import static accordion.InputException.require;

import accordion.Internal;
import java.math.BigDecimal;
import java.math.RoundingMode;

/** A continuous setting, searched from {@code min} to {@code max}. */
public record Parameter(String name, double min, double max, Scale scale) {
  private static final int DIGITS = 6;

  /** Whether equal steps are equal differences or equal ratios. */
  public enum Scale {
    LINEAR,
    LOG
  }

  public Parameter {
    require(!name.isBlank(), "A parameter needs a name.");
    require(
        min < max && Double.isFinite(max - min),
        "The parameter %s needs a finite min below its max, not %s and %s.",
        name,
        min,
        max);
    require(
        scale == Scale.LINEAR || min > 0,
        "The parameter %s is on a log scale, so its min must be above 0, not %s.",
        name,
        min);
  }

  public static Parameter linear(String name, double min, double max) {
    return new Parameter(name, min, max, Scale.LINEAR);
  }

  public static Parameter log(String name, double min, double max) {
    return new Parameter(name, min, max, Scale.LOG);
  }

  /** The length of the range on its own scale. */
  @Internal
  public double width() {
    return scale == Scale.LINEAR ? max - min : Math.log(max) - Math.log(min);
  }

  /** A value beyond the range maps beyond the unit interval: it is still evidence. */
  double toUnit(double value) {
    require(Double.isFinite(value), "The parameter %s must be finite, not %s.", name, value);
    if (scale == Scale.LINEAR) {
      return (value - min) / width();
    }
    require(
        value > 0,
        "The parameter %s is on a log scale, so it must be above 0, not %s.",
        name,
        value);
    return (Math.log(value) - Math.log(min)) / width();
  }

  /** The value that lies the share {@code unit} of the way through the range. */
  @Internal
  public double fromUnit(double unit) {
    if (unit <= 0 || unit >= 1) {
      return unit <= 0 ? min : max;
    }
    double value =
        scale == Scale.LINEAR ? min + unit * width() : Math.exp(Math.log(min) + unit * width());
    // Digits finer than any search resolves would only print -0.2 as -0.19999999999999973.
    double magnitude = Math.log10(width()) + (scale == Scale.LINEAR ? 0 : Math.log10(value));
    int decimals = DIGITS - (int) Math.floor(magnitude);
    double rounded =
        BigDecimal.valueOf(value).setScale(decimals, RoundingMode.HALF_EVEN).doubleValue();
    return Math.max(min, Math.min(max, rounded));
  }
}
