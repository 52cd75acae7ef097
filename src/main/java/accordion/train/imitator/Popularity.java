package accordion.train.imitator;

import accordion.model.features.Releases;
import accordion.model.posterior.Priors.Showing;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * How often one source showed each item, period by period. An item's share is a mixture of its
 * recent share and its long-run share; the mixture is the one that best predicts the log's last
 * fifth from the rest. Young items count as {@link Uptake} says that they would if they were old.
 */
final class Popularity {
  private static final int MAX_PERIODS = 64;

  /** The half-life counts periods. */
  record Mixture(double halfLife, double longRun, double pseudoCount) {
    Mixture longRunAlone() {
      return new Mixture(halfLife, 1, pseudoCount);
    }
  }

  private final Timeline timeline;
  private final float[][] counts; // [periods, items]

  private final Uptake uptake;

  Popularity(TrainingContext job) {
    timeline = job.timeline();
    double periods = Math.ceil((timeline.end - timeline.begin) / Showing.SHORTEST_PERIOD);
    counts = new float[(int) Math.max(1, Math.min(MAX_PERIODS, periods))][timeline.items()];
    uptake = new Uptake(job, counts);
  }

  /** As {@link accordion.model.parts.Imitator#pickup}. */
  float[] pickup() {
    return Arrays.copyOf(uptake.factors, uptake.young.length == 0 ? 0 : Releases.YOUNG_CLASSES);
  }

  int periods() {
    return counts.length;
  }

  int period(int visit) {
    double share = (timeline.start[visit] - timeline.begin) / (timeline.end - timeline.begin);
    return (int) Math.min(counts.length - 1, share * counts.length);
  }

  void add(SlateExamples runs, IntStream some) {
    some.forEach(
        run -> {
          float[] period = counts[period(runs.visit[run])];
          for (int row = runs.from[run]; row < runs.to[run]; row++) {
            period[timeline.log.item()[row]]++;
          }
        });
    uptake.fit();
  }

  /**
   * Counts of periods {@code from} to {@code to - 1}, halving with distance from {@code centre}.
   */
  private float[] weighted(int from, int to, int centre, double halfLife) {
    float[] sum = new float[timeline.items()];
    double[] kernel = new double[counts.length];
    for (int period = from; period < to; period++) {
      kernel[period] = Math.pow(0.5, Math.abs(period - centre) / halfLife);
      Loops.add(sum, (float) kernel[period], counts[period], sum.length);
    }
    uptake.mature(sum, kernel);
    return sum;
  }

  private float[] total(int from, int to) {
    return weighted(from, to, 0, Double.POSITIVE_INFINITY);
  }

  Mixture best() {
    int cut = (int) Math.round(0.8 * counts.length);
    float[] earlier = total(0, cut);
    float[] later = total(cut, counts.length);
    Mixture best = new Mixture(Showing.HALF_LIVES.get(0), 1, 0.5);
    double bestScore = score(logShares(earlier, earlier, best), earlier, later);
    for (double halfLife : Showing.HALF_LIVES) {
      float[] recent = weighted(0, cut, cut - 1, halfLife);
      for (double longRun : Showing.LONG_RUN_SHARES) {
        for (double pseudoCount : Showing.PSEUDO_COUNTS) {
          Mixture mixture = new Mixture(halfLife, longRun, pseudoCount);
          double score = score(logShares(recent, earlier, mixture), earlier, later);
          // One nat keeps noise from choosing.
          if (score > bestScore + 1) {
            bestScore = score;
            best = mixture;
          }
        }
      }
    }
    return best;
  }

  /** The likelihood of the later impressions of items that were shown earlier. */
  private static double score(float[] logShares, float[] earlier, float[] later) {
    double score = 0;
    double count = 0;
    double mass = Double.MIN_NORMAL;
    for (int item = 0; item < later.length; item++) {
      if (earlier[item] > 0) {
        score += later[item] * logShares[item];
        count += later[item];
        mass += Math.exp(logShares[item]);
      }
    }
    return score - count * Math.log(mass);
  }

  /** The log shares around a period, of the items as they were then. */
  float[] offsets(int period, Mixture mixture) {
    float[] offsets = around(period, mixture);
    uptake.asIn(period, offsets);
    return offsets;
  }

  /**
   * How the shares moved on in the log's last third. A simulation looks further ahead than a fifth.
   */
  Drift drift(Mixture mixture) {
    int cut = (int) Math.round(counts.length * 2 / 3.0);
    float[] earlier = total(0, cut);
    float[] recent = weighted(0, cut, cut - 1, mixture.halfLife);
    return Drift.fit(
        logShares(recent, earlier, mixture),
        logShares(recent, earlier, mixture.longRunAlone()),
        earlier,
        total(cut, counts.length));
  }

  /** The log shares after the log. */
  float[] forecast(Mixture mixture, Drift drift) {
    return drift.apply(
        around(counts.length - 1, mixture), around(counts.length - 1, mixture.longRunAlone()));
  }

  private float[] around(int period, Mixture mixture) {
    return logShares(
        weighted(0, counts.length, period, mixture.halfLife), total(0, counts.length), mixture);
  }

  private static float[] logShares(float[] recent, float[] total, Mixture mixture) {
    double unseen = 0;
    double singletons = 0.5;
    for (float count : total) {
      unseen += count == 0 ? 1 : 0;
      singletons += count == 1 ? 1 : 0;
    }
    // As Good and Turing have it, the items never seen weigh about as much as those seen once.
    double neverSeen = Math.min(mixture.pseudoCount, singletons / Math.max(1, unseen));
    double recentSum = Loops.sum(recent, recent.length) + Double.MIN_NORMAL;
    double totalSum =
        Loops.sum(total, total.length)
            + unseen * neverSeen
            + (total.length - unseen) * mixture.pseudoCount;
    float[] shares = new float[total.length];
    for (int item = 0; item < shares.length; item++) {
      double longRun =
          (total[item] == 0 ? neverSeen : total[item] + mixture.pseudoCount) / totalSum;
      shares[item] =
          (float)
              Math.log(
                  mixture.longRun * longRun + (1 - mixture.longRun) * recent[item] / recentSum);
    }
    return shares;
  }
}
