package accordion.train.visits;

import accordion.core.FastExp;
import accordion.core.Seeds;
import accordion.model.visits.Clock;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The visit model's training rows: the wait after each visit, which ends in the next visit or at
 * the end of the log. Lengths are on the warped axis of one clock.
 */
final class Waits {
  final Timeline timeline;
  final Clock clock;

  /** [visits] */
  final double[] length;

  // Under a loss that is not exact, areas are weighted sums of the rate at these ages.
  private final int @Nullable [] firstProbe;
  private final double[] probeAge;
  private final double[] probeWeight;

  Waits(Timeline timeline, Clock clock, TrainOptions.Loss loss, long seed) {
    this.timeline = timeline;
    this.clock = clock;
    int visits = timeline.start.length;
    length = new double[visits];
    Arrays.setAll(
        length, v -> Math.max(0, clock.warp(timeline.waitEnd(v)) - clock.warp(timeline.close[v])));
    firstProbe = loss == TrainOptions.Loss.EVENT ? null : new int[visits + 1];
    DoubleStream.Builder ages = DoubleStream.builder();
    DoubleStream.Builder weights = DoubleStream.builder();
    if (firstProbe != null) {
      double total =
          IntStream.range(0, visits)
              .mapToDouble(v -> timeline.waitEnd(v) - timeline.close[v])
              .sum();
      // The paper's T / N.
      double spacing = Math.max(1e-9, total) / Math.max(1, visits - timeline.users());
      UniformRandomProvider random = Seeds.stream(seed, "probes");
      for (int v = 0; v < visits; v++) {
        double wait = timeline.waitEnd(v) - timeline.close[v];
        boolean uniform = loss == TrainOptions.Loss.UNIFORM;
        int probes =
            uniform ? (int) (wait / spacing + random.nextDouble()) : timeline.returns(v) ? 1 : 0;
        for (int i = 0; i < probes; i++) {
          double day = timeline.close[v] + wait * (uniform ? random.nextDouble() : 1);
          ages.add(clock.warp(day) - clock.warp(timeline.close[v]));
          weights.add(spacing * clock.at(day));
        }
        firstProbe[v + 1] = firstProbe[v] + probes;
      }
    }
    probeAge = ages.build().toArray();
    probeWeight = weights.build().toArray();
  }

  /** exp(-decay * age) over one wait. Reusable, by one thread. */
  final class Decay {
    /** Its value at the end. */
    double left;

    /** Its integral, as the loss has it. */
    double area;

    /** The integral of age times it, which is minus the area's derivative by the decay. */
    double moment;

    Decay over(int visit, double decay) {
      double x = decay * length[visit];
      left = x > 200 ? 0 : FastExp.of(-x);
      if (firstProbe != null) {
        area = 0;
        moment = 0;
        for (int probe = firstProbe[visit]; probe < firstProbe[visit + 1]; probe++) {
          double value = probeWeight[probe] * Math.exp(-decay * probeAge[probe]);
          area += value;
          moment += value * probeAge[probe];
        }
      } else if (x < 1e-3) {
        area = length[visit] * (1 - x / 2 + x * x / 6);
        moment = length[visit] * length[visit] * (0.5 - x / 3 + x * x / 8);
      } else {
        area = (1 - left) / decay;
        moment = (area - length[visit] * left) / decay;
      }
      return this;
    }
  }
}
