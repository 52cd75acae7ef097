package accordion.train.visits;

import accordion.model.posterior.Priors.Visits;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Clock;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/** Fits {@link Arrivals} to the times of the users' first visits. */
public final class ArrivalFit {
  private static final int BINS = 64;
  private static final int EM_STEPS = 200;

  // The patience is tried at the log's length, and this many times at two thirds of the last.
  private static final int PATIENCES = 16;

  private static final int FEWEST_NEWCOMERS = 20;

  private final double span;
  private final double[] counts = new double[BINS];

  private record Candidate(
      double steady, double stragglers, double patience, double tail, double likelihood) {}

  private ArrivalFit(double span, double[] ages) {
    this.span = span;
    Arrays.stream(ages)
        .forEach(age -> counts[(int) Math.max(0, Math.min(BINS - 1, age / span * BINS))]++);
  }

  public static Arrivals fit(Timeline timeline, Clock clock) {
    double origin = clock.warp(timeline.begin);
    double span = Math.max(1e-6, clock.warp(timeline.end) - origin);
    double[] ages =
        IntStream.range(0, timeline.users())
            .mapToDouble(user -> clock.warp(timeline.start[timeline.first(user)]) - origin)
            .toArray();
    ArrivalFit fit = new ArrivalFit(span, ages);
    List<Candidate> candidates =
        Visits.ARRIVAL_TAILS.stream()
            .flatMap(
                tail ->
                    IntStream.range(0, PATIENCES)
                        .mapToObj(step -> fit.fit(span * Math.pow(2.0 / 3, step), tail)))
            .toList();
    Candidate best = Collections.max(candidates, Comparator.comparingDouble(Candidate::likelihood));
    Arrivals shape =
        new Arrivals(best.steady, best.stragglers, best.patience, best.tail, 0, 0, new int[0]);
    // The early days hold most first visits and so settle the shape, but the last say where it
    // stands.
    double seen =
        Arrays.stream(ages).filter(age -> age >= (1 - Visits.LATEST_ARRIVALS) * span).count();
    double gap =
        Math.log(
            (seen + 1)
                / (shape.count(span) - shape.count((1 - Visits.LATEST_ARRIVALS) * span) + 1));
    // A gap that chance explains is left out.
    double level = Math.exp(gap * gap * (seen + 1) > 1 ? gap - 1 / (gap * (seen + 1)) : 0);
    double late =
        Math.min(
            (1 - Visits.LATE_ARRIVALS) * span,
            Arrays.stream(ages)
                .sorted()
                .skip(Math.max(0, ages.length - FEWEST_NEWCOMERS))
                .findFirst()
                .orElse(0));
    int[] newcomers = IntStream.range(0, ages.length).filter(user -> ages[user] >= late).toArray();
    double returns =
        Arrays.stream(newcomers)
            .mapToDouble(user -> timeline.first(user + 1) - timeline.first(user) - 1)
            .sum();
    double days =
        Arrays.stream(newcomers)
            .mapToDouble(user -> timeline.end - timeline.start[timeline.first(user)])
            .sum();
    return new Arrivals(
        level * best.steady,
        level * best.stragglers,
        best.patience,
        best.tail,
        Math.hypot(1 / Math.sqrt(seen + 1), gap),
        (returns + 0.5) / (days + 0.01),
        newcomers);
  }

  /**
   * [users] the share of the log before their first visit for which they were there, on average.
   */
  public static double[] sharesWaited(Timeline timeline) {
    Arrivals arrivals = fit(timeline, Clock.flat(1, 1, timeline.end));
    return IntStream.range(0, timeline.users())
        .mapToDouble(user -> timeline.start[timeline.first(user)] - timeline.begin)
        .map(age -> age > 0 ? arrivals.waited(age) / age : 1)
        .toArray();
  }

  /** The two rates by expectation-maximisation, under a Poisson likelihood. */
  private Candidate fit(double patience, double tail) {
    double width = span / BINS;
    double[] straggling = new double[BINS];
    Arrays.setAll(
        straggling,
        bin ->
            Arrivals.straggling((bin + 1) * width, patience, tail)
                - Arrivals.straggling(bin * width, patience, tail));
    double total = StatUtils.sum(counts);
    double area = StatUtils.sum(straggling);
    double share = 0.5;
    double likelihood = 0;
    for (int step = 0; step < EM_STEPS; step++) {
      double steady = 0;
      likelihood = 0;
      for (int bin = 0; bin < BINS; bin++) {
        double chance = share / BINS + (1 - share) * straggling[bin] / area + Double.MIN_NORMAL;
        steady += counts[bin] * share / BINS / chance;
        likelihood += step == EM_STEPS - 1 ? counts[bin] * Math.log(chance) : 0;
      }
      share = Math.min(1, steady / total);
    }
    return new Candidate(
        share * total / span, (1 - share) * total / area, patience, tail, likelihood);
  }
}
