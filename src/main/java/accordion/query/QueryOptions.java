package accordion.query;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;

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

  public QueryOptions withMethod(Method value) {
    return new QueryOptions(
        value, samples, tolerance, precision, maxEvents, curvePoints, seed, threads, progress);
  }

  public QueryOptions withSamples(int value) {
    return new QueryOptions(
        method, value, tolerance, precision, maxEvents, curvePoints, seed, threads, progress);
  }

  /** Also raises the limit on samples; call {@link #withSamples} afterwards for another. */
  public QueryOptions withTolerance(double value) {
    require(value > 0, "--tolerance must be above 0, not %s.", value);
    return new QueryOptions(
        method,
        SAMPLES_FOR_TOLERANCE,
        value,
        precision,
        maxEvents,
        curvePoints,
        seed,
        threads,
        progress);
  }

  public QueryOptions withPrecision(double value) {
    return new QueryOptions(
        method, samples, tolerance, value, maxEvents, curvePoints, seed, threads, progress);
  }

  public QueryOptions withMaxEvents(int value) {
    return new QueryOptions(
        method, samples, tolerance, precision, value, curvePoints, seed, threads, progress);
  }

  public QueryOptions withCurvePoints(int value) {
    return new QueryOptions(
        method, samples, tolerance, precision, maxEvents, value, seed, threads, progress);
  }

  public QueryOptions withSeed(long value) {
    return new QueryOptions(
        method, samples, tolerance, precision, maxEvents, curvePoints, value, threads, progress);
  }

  public QueryOptions withThreads(int value) {
    return new QueryOptions(
        method, samples, tolerance, precision, maxEvents, curvePoints, seed, value, progress);
  }

  public QueryOptions withProgress(Progress value) {
    return new QueryOptions(
        method, samples, tolerance, precision, maxEvents, curvePoints, seed, threads, value);
  }
}
