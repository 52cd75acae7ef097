package accordion.train.visits;

import accordion.model.posterior.Priors.Visits;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * Fits the clock so that each hour of the day, each weekday and each block of the trend holds as
 * many visits as the rest of the model expects there.
 */
final class ClockFit {

  private static final int SWEEPS = 10;

  private final VisitData data;
  private final Timeline timeline;
  private final Clock clock;
  private final long firstHour;
  private final double[] edge; // [hours + 1] warped
  private final double[] visits;
  // [hours] the area under the rate without the clock.
  private final double[] exposure;

  private ClockFit(VisitData data) {
    this.data = data;
    timeline = data.timeline;
    clock = data.waits.clock;
    firstHour = (long) Math.floor(timeline.begin * 24);
    int hours = (int) (Math.round(clock.factors().future() * 24) - firstHour);
    edge = new double[hours + 1];
    Arrays.setAll(edge, hour -> clock.warp((firstHour + hour) / 24.0));
    visits = new double[hours];
    exposure = new double[hours];
  }

  /** The flat clock whose blocks suit the log: weeks, or days if it is under two weeks long. */
  static Clock start(Timeline timeline) {
    double future = (Math.floor(timeline.end * 24) + 1) / 24;
    double span = timeline.end - timeline.begin;
    double blockDays = span < Visits.DAYS_FOR_WEEKDAYS ? 1 : 7;
    return Clock.flat((int) Math.max(1, Math.round(span / blockDays)), blockDays, future);
  }

  static Clock improve(VisitData data, VisitPosterior posterior) {
    ClockFit fit = new ClockFit(data);
    fit.count(posterior);
    return fit.solve();
  }

  private int hour(double day) {
    return (int) Math.max(0, Math.min(visits.length - 1, (long) Math.floor(day * 24) - firstHour));
  }

  private double middle(int hour) {
    return (firstHour + hour + 0.5) / 24;
  }

  private void count(VisitPosterior posterior) {
    VisitParameters.Values values = posterior.values();
    Pool base = new Pool(values.fade());
    for (int v = 0; v < timeline.start.length; v++) {
      int user = timeline.user[v];
      base.addWait(v, posterior.areaWeight()[v] * values.base() * data.stateFactor[v]);
      if (timeline.returns(v)) {
        visits[hour(timeline.start[v + 1])] += data.weight(user);
      }
    }
    base.drain();
    for (int channel : data.channels(values)) {
      Pool pool = new Pool(values.decay()[channel]);
      double level = 0;
      for (int v = 0; v < timeline.start.length; v++) {
        level += values.jump(channel) * data.input(channel, v);
        level = pool.addWait(v, level * posterior.waited(timeline, v));
        level = timeline.returns(v) ? level : 0;
      }
      pool.drain();
    }
  }

  /**
   * The sum over all waiting users of one exponential term. All share the warped axis, so the sum
   * decays as one, and each wait only enters it and leaves it.
   */
  private final class Pool {
    private final double decay;
    private final double[] area = new double[visits.length];
    private final double[] carried = new double[visits.length];

    Pool(double decay) {
      this.decay = decay;
    }

    /** Returns the level at the end of the wait. */
    double addWait(int visit, double level) {
      double left = level * Math.exp(-decay * data.waits.length[visit]);
      if (data.waits.length[visit] > 0) {
        double weight = data.weight(timeline.user[visit]);
        add(timeline.close[visit], weight * level);
        add(timeline.waitEnd(visit), -weight * left);
      }
      return left;
    }

    private void add(double day, double level) {
      int hour = hour(day);
      double rest = Math.max(0, edge[hour + 1] - clock.warp(day));
      double integral = level * VisitModel.area(decay, rest);
      area[hour] += integral;
      carried[hour] += level - decay * integral;
    }

    void drain() {
      double level = 0;
      for (int hour = 0; hour < visits.length; hour++) {
        double integral = level * VisitModel.area(decay, edge[hour + 1] - edge[hour]);
        exposure[hour] += Math.max(0, integral + area[hour]) / clock.at(middle(hour));
        level += carried[hour] - decay * integral;
      }
    }
  }

  private Clock solve() {
    Clock.Factors old = clock.factors();
    double[][] factors = {old.hours().clone(), old.weekdays().clone(), old.trend().clone()};
    int[][] index = new int[3][visits.length];
    Arrays.setAll(index[0], hour -> Math.floorMod(firstHour + hour, 24));
    Arrays.setAll(index[1], hour -> Math.floorMod(Math.floorDiv(firstHour + hour, 24), 7));
    Arrays.setAll(index[2], hour -> clock.block(middle(hour)));
    IntToDoubleFunction value =
        hour ->
            factors[0][index[0][hour]] * factors[1][index[1][hour]] * factors[2][index[2][hour]];
    // The overall level is the shared parameters' business.
    double expected =
        IntStream.range(0, visits.length)
            .mapToDouble(h -> exposure[h] * value.applyAsDouble(h))
            .sum();
    double level = (Arrays.stream(visits).sum() + 1) / (expected + 1);
    for (int sweep = 0; sweep < 3 * SWEEPS; sweep++) {
      int kind = sweep % 3;
      if (kind == 1 && old.blockDays() == 1) {
        continue;
      }
      double[] seen = new double[factors[kind].length];
      double[] due = new double[seen.length];
      for (int hour = 0; hour < visits.length; hour++) {
        int i = index[kind][hour];
        seen[i] += visits[hour];
        due[i] += level * exposure[hour] * value.applyAsDouble(hour) / factors[kind][i];
      }
      Arrays.setAll(
          factors[kind],
          i ->
              (seen[i] + Visits.CLOCK_VISITS.get(kind)) / (due[i] + Visits.CLOCK_VISITS.get(kind)));
    }
    for (double[] factor : factors) {
      double mean =
          Arrays.stream(factor, 0, factor.length - (factor == factors[2] ? 1 : 0))
              .average()
              .orElse(1);
      Arrays.setAll(factor, i -> factor[i] / mean);
    }
    factors[2][factors[2].length - 1] = futureLevel(factors[0], factors[2], old.blockDays());
    return new Clock(
        new Clock.Factors(factors[0], factors[1], factors[2], old.blockDays(), old.future()));
  }

  /**
   * The trend's usual level in the last four weeks. In a log too short for weeks nearly every user
   * looks new, so the trend cannot be told from their arrival; the level is then the one at which
   * total traffic is as usual.
   */
  private double futureLevel(double[] hours, double[] trend, double blockDays) {
    int blocks = trend.length - 1;
    if (blockDays > 1) {
      return usual(
          Arrays.copyOfRange(
              trend, (int) Math.max(0, blocks - Visits.RECENT_DAYS / blockDays), blocks));
    }
    double[] traffic = new double[blocks];
    double[] covered = new double[blocks];
    for (int v = 0; v < timeline.start.length; v++) {
      traffic[Math.min(blocks - 1, clock.block(timeline.start[v]))] +=
          data.weight(timeline.user[v]);
    }
    for (int hour = 0; hour < visits.length; hour++) {
      double share =
          Math.min(firstHour + hour + 1.0, timeline.end * 24)
              - Math.max(firstHour + hour + 0.0, timeline.begin * 24);
      covered[clock.block(middle(hour))] +=
          Math.max(1e-9, share) * hours[Math.floorMod(firstHour + hour, 24)];
    }
    Arrays.setAll(traffic, block -> (traffic[block] + Visits.CLOCK_VISITS.get(2)) / covered[block]);
    return trend[blocks - 1] * usual(traffic) / traffic[blocks - 1];
  }

  /** The mean of the tightest majority of the values, which a holiday does not move. */
  private static double usual(double[] values) {
    double[] sorted = Arrays.stream(values).sorted().toArray();
    int last = sorted.length / 2;
    int from =
        IntStream.range(0, sorted.length - last)
            .boxed()
            .min(Comparator.comparingDouble(i -> sorted[i + last] - sorted[i]))
            .orElseThrow();
    return Arrays.stream(sorted, from, from + last + 1).average().orElseThrow();
  }
}
