package accordion.query.sampling;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.core.Workers;
import accordion.query.Answer;
import accordion.query.QueryOptions;
import accordion.query.QueryOptions.Method;
import accordion.query.Question;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.hipparchus.stat.descriptive.moment.Mean;

/** Draws futures in batches until there are enough, and turns them into an answer. */
public final class MonteCarloMean {
  private static final int BATCH = 50;
  // A tolerance is first tested here: the error of fewer samples is itself too uncertain.
  private static final int FIRST_TEST = 1000;

  private final Question question;
  private final QueryOptions options;
  private final boolean exact;
  private final double[] times;
  private final Moments value = new Moments();
  private final List<Moments> curve;
  private final Mean below = new Mean();
  private final Mean above = new Mean();
  private double horizon;
  private int count;
  private int cutShort;

  private MonteCarloMean(Question question, QueryOptions options, boolean exact) {
    this.exact = exact;
    this.question = question;
    this.options = options;
    times = options.curvePoints() == 0 ? new double[0] : times(question, options);
    curve = Stream.generate(Moments::new).limit(times.length).toList();
  }

  /** The times at which a restriction is answered: the curve's, or the end alone. */
  public static double[] times(Question question, QueryOptions options) {
    if (question instanceof Question.Before || question instanceof Question.Nth) {
      return new double[0];
    }
    double end = question.end();
    double[] times = new double[Math.max(1, options.curvePoints())];
    for (int i = 0; i < times.length; i++) {
      times[i] = i == times.length - 1 ? end : end * (i + 1) / times.length;
    }
    return times;
  }

  public static MonteCarloMean of(Question question, FutureSampler sampler, QueryOptions options) {
    MonteCarloMean mean = new MonteCarloMean(question, options, sampler.isExact());
    if (sampler.isExact()) {
      sampler.batches().draw(0, 1).forEach(mean::add);
    } else {
      mean.sample(sampler);
    }
    return mean;
  }

  private void sample(FutureSampler sampler) {
    int most = options.samples();
    try (Workers workers = new Workers(options.threads())) {
      // If most of the first batch runs to its limit, more futures would cost much and add little.
      drawUpTo(Math.min(most, BATCH), sampler, workers);
      if (2 * cutShort <= count && undecided() <= 0.5) {
        drawUpTo(options.tolerance() > 0 ? Math.min(most, FIRST_TEST) : most, sampler, workers);
        while (count < most && error() > options.tolerance()) {
          double needed = 1.05 * count * Math.pow(error() / options.tolerance(), 2);
          drawUpTo((int) Math.min(most, Math.min(needed, 10.0 * count)), sampler, workers);
        }
      }
    }
  }

  /** What the user should know about the answer. */
  public List<String> warnings() {
    List<String> warnings = new ArrayList<>();
    if (undecided() > Math.max(options.precision(), Math.sqrt(value.variance() / count))) {
      warnings.add(
          text(
              "A probability of %s was still undecided when the %s futures reached their limit, and"
                  + " widens the interval. Ask about a shorter time, or raise --max-events.",
              undecided(), count));
    }
    if (options.tolerance() > 0 && error() > options.tolerance()) {
      warnings.add(
          text("The error is still %s after %s samples, above the tolerance.", error(), count));
    }
    return warnings;
  }

  private static String text(String message, Number first, Number second) {
    return message.formatted(Figures.of(first), Figures.of(second));
  }

  private void drawUpTo(int total, FutureSampler sampler, Workers workers) {
    int first = count;
    workers.stream(
        (int) ((total - first + BATCH - 1L) / BATCH),
        batch ->
            sampler
                .batches()
                .draw(first + batch * BATCH, Math.min(BATCH, total - first - batch * BATCH)),
        draws -> {
          draws.forEach(this::add);
          options
              .progress()
              .update("Sampling", count, options.tolerance() > 0 ? total : options.samples());
        });
  }

  private void add(Draw draw) {
    count++;
    value.add(draw.value());
    below.increment(draw.value() - draw.lower());
    above.increment(draw.upper() - draw.value());
    horizon = Math.max(horizon, draw.horizon());
    cutShort += draw.cutShort() ? 1 : 0;
    for (int i = 0; i < times.length; i++) {
      curve.get(i).add(draw.curve()[i]);
    }
  }

  /** The gap between the bounds. */
  private double undecided() {
    return below.getResult() + above.getResult();
  }

  /** The longer arm of the sampling interval. */
  private double error() {
    Estimate e = value.interval();
    return Math.max(e.high() - e.estimate(), e.estimate() - e.low());
  }

  public Answer answer() {
    Estimate e = value.interval();
    double p = e.estimate();
    boolean open =
        Double.isInfinite(question.end())
            && (question instanceof Question.Before || above.getResult() > options.precision());
    List<Answer.Point> points = new ArrayList<>();
    for (int i = 0; i < times.length; i++) {
      Estimate point = curve.get(i).interval();
      points.add(new Answer.Point(times[i], point.estimate(), point.low(), point.high()));
    }
    return new Answer(
        p,
        clip(e.low() - below.getResult()),
        clip(e.high() + above.getResult()),
        Math.sqrt(value.variance() / count),
        value.isCount() ? 1 : Answer.efficiency(p * (1 - p), value.variance()),
        exact ? 0 : count,
        exact,
        options.method(),
        open
            ? new Answer.Bounds(clip(p - below.getResult()), clip(p + above.getResult()), horizon)
            : null,
        points);
  }

  private static double clip(double probability) {
    return Math.max(0, Math.min(1, probability));
  }

  /** Running moments, in Welford's form: the variance may be 1e-20 of the squared mean. */
  private final class Moments {
    private long size;
    private double mean;
    private double squares;

    void add(double x) {
      size++;
      double step = x - mean;
      mean += step / size;
      squares += step * (x - mean);
    }

    double variance() {
      return size < 2 ? 0 : squares / (size - 1);
    }

    /** Weights that are all 0 or all 1 know no more than a count does. */
    boolean isCount() {
      boolean blank = !exact && squares == 0 && (mean == 0 || mean == 1);
      return blank || options.method() == Method.NAIVE;
    }

    /** Wilson's interval for counts, which stays honest when none or all of the futures hit. */
    Estimate interval() {
      double p = clip(mean);
      double centre = p;
      double arm = Estimate.Z95 * Math.sqrt(variance() / size);
      if (isCount()) {
        double z2 = Estimate.Z95 * Estimate.Z95 / size;
        centre = (p + z2 / 2) / (1 + z2);
        arm = Math.sqrt(z2 * p * (1 - p) + z2 * z2 / 4) / (1 + z2);
      }
      return new Estimate(p, Math.min(p, clip(centre - arm)), Math.max(p, clip(centre + arm)));
    }
  }
}
