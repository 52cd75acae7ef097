package accordion.query;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.function.Consumer;

/**
 * How to answer a question.
 *
 * @param samples the futures to draw; with a tolerance, the most to draw
 * @param tolerance stop once the 95% interval's sampling error is this small; 0 never stops early
 * @param precision a future of "A before B" goes on until its two bounds differ by this share of
 *     the less likely order's probability
 * @param maxEvents the most events in one future, which bounds the cost
 * @param curvePoints the evenly spaced times at which to answer too, if the question has an end
 */
public record QueryOptions(
    Method method,
    int samples,
    double tolerance,
    double precision,
    int maxEvents,
    int curvePoints,
    long seed,
    int threads,
    Progress progress) {

  /** The estimator. */
  public enum Method {
    /** Keeps every future inside the question, and weights it by the chance of that. */
    IMPORTANCE,
    /** Counts the futures in which the thing happens. */
    NAIVE
  }

  /** The limit on samples that {@link #withTolerance} sets. */
  public static final int SAMPLES_FOR_TOLERANCE = 10_000_000;

  private static final int MAX_CURVE_POINTS = 10_000;

  public QueryOptions {
    require(samples >= 2, "--samples must be at least 2 to give an error, not %s.", samples);
    require(tolerance >= 0 && tolerance < 1, "--tolerance must be from 0 to 1, not %s.", tolerance);
    require(
        precision > 0 && precision < 1, "--precision must be between 0 and 1, not %s.", precision);
    require(maxEvents >= 1, "--max-events must be at least 1, not %s.", maxEvents);
    require(
        curvePoints >= 0 && curvePoints <= MAX_CURVE_POINTS,
        "--curve takes at most %s points, not %s.",
        MAX_CURVE_POINTS,
        curvePoints);
    Workers.checkThreads(threads);
  }

  public static QueryOptions defaults() {
    return new QueryOptions(
        Method.IMPORTANCE,
        1000,
        0,
        1e-4,
        100_000,
        0,
        Seeds.DEFAULT,
        Workers.allCores(),
        Progress.SILENT);
  }

  /** A record cannot be changed, so a change is made on this. The constructor then checks it. */
  private final class Draft {
    Method method = QueryOptions.this.method;
    int samples = QueryOptions.this.samples;
    double tolerance = QueryOptions.this.tolerance;
    double precision = QueryOptions.this.precision;
    int maxEvents = QueryOptions.this.maxEvents;
    int curvePoints = QueryOptions.this.curvePoints;
    long seed = QueryOptions.this.seed;
    int threads = QueryOptions.this.threads;
    Progress progress = QueryOptions.this.progress;
  }

  private QueryOptions with(Consumer<Draft> change) {
    Draft copy = new Draft();
    change.accept(copy);
    return new QueryOptions(
        copy.method,
        copy.samples,
        copy.tolerance,
        copy.precision,
        copy.maxEvents,
        copy.curvePoints,
        copy.seed,
        copy.threads,
        copy.progress);
  }

  public QueryOptions withMethod(Method value) {
    return with(copy -> copy.method = value);
  }

  public QueryOptions withSamples(int value) {
    return with(copy -> copy.samples = value);
  }

  /** Also raises the limit on samples; call {@link #withSamples} afterwards for another. */
  public QueryOptions withTolerance(double value) {
    require(value > 0, "--tolerance must be above 0, not %s.", value);
    return with(
        copy -> {
          copy.samples = SAMPLES_FOR_TOLERANCE;
          copy.tolerance = value;
        });
  }

  public QueryOptions withPrecision(double value) {
    return with(copy -> copy.precision = value);
  }

  public QueryOptions withMaxEvents(int value) {
    return with(copy -> copy.maxEvents = value);
  }

  public QueryOptions withCurvePoints(int value) {
    return with(copy -> copy.curvePoints = value);
  }

  public QueryOptions withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  public QueryOptions withThreads(int value) {
    return with(copy -> copy.threads = value);
  }

  public QueryOptions withProgress(Progress value) {
    return with(copy -> copy.progress = value);
  }
}
