package accordion.query;

import accordion.Estimate;
import accordion.Internal;
import com.fasterxml.jackson.annotation.JsonInclude;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A probability, with its 95% interval from {@code low} to {@code high}.
 *
 * @param se the standard error of sampling
 * @param efficiency how many naive samples one of these is worth (equation 17), up to {@link
 *     #MAX_EFFICIENCY}
 * @param exact whether the answer was calculated, with no sampling
 * @param bounds for "A before B" without a time limit, what the futures proved before they stopped
 * @param curve the answer at earlier times, if that was asked for
 */
public record Answer(
    double estimate,
    double low,
    double high,
    double se,
    double efficiency,
    long samples,
    boolean exact,
    QueryOptions.Method method,
    @Nullable Bounds bounds,
    @JsonInclude(JsonInclude.Include.NON_EMPTY) List<Point> curve) {

  /** Stands for an answer with no sampling error, since JSON has no infinity. */
  public static final double MAX_EFFICIENCY = 1e12;

  /**
   * Estimates of the chance that A came first, and of that plus the chance that neither had come.
   *
   * @param horizon the time that the longest future reached
   */
  public record Bounds(double lower, double upper, double horizon) {}

  /** The answer had the question ended at {@code time}. */
  public record Point(double time, double estimate, double low, double high) {}

  public Answer {
    curve = List.copyOf(curve);
  }

  @Internal
  public static double efficiency(double naiveVariance, double variance) {
    return variance > 0 ? Math.min(naiveVariance / variance, MAX_EFFICIENCY) : MAX_EFFICIENCY;
  }

  public Estimate interval() {
    return new Estimate(estimate, low, high);
  }
}
