package accordion.tune;

import accordion.core.Seeds;
import accordion.tune.Study.Constraint;
import accordion.tune.Study.Goal;
import accordion.tune.Study.Objective;
import accordion.tune.study.Observations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Minimising Hartmann6 subject to |x| ≤ 1.25, with a noisy live test and a distorted simulator. */
public final class Hartmann {
  private static final double LIMIT = 1.25;
  private static final double NOISE = 0.1;
  private static final int ROUNDS = 3;
  private static final int ONLINE = 5;
  private static final int OFFLINE = 20;
  public static final int SUGGESTIONS = ROUNDS * (ONLINE + OFFLINE);

  static final Study STUDY =
      new Study(
          IntStream.range(0, 6).mapToObj(j -> Parameter.linear("x" + j, 0, 1)).toList(),
          new Objective("f", Goal.MIN),
          List.of(Constraint.atMost("norm", LIMIT)));

  private static final double[] ALPHA = {1, 1.2, 3, 3.2};
  private static final double[][] A = {
    {10, 3, 17, 3.5, 1.7, 8}, {0.05, 10, 17, 0.1, 8, 14},
    {3, 3.5, 1.7, 10, 17, 8}, {17, 8, 0.05, 10, 0.1, 14}
  };
  private static final double[][] P = {
    {1312, 1696, 5569, 124, 8283, 5886}, {2329, 4135, 8307, 3736, 1004, 9991},
    {2348, 1451, 3522, 2883, 3047, 6650}, {4047, 8828, 8732, 5743, 1091, 381}
  };

  private Hartmann() {}

  /** The best feasible true value among the live tests of the interleaved loop. */
  public static double interleaved(long seed) {
    TuneOptions options = options(seed).withSettings(OFFLINE).withBatch(OFFLINE).withRounds(ROUNDS);
    TuneResult result =
        new Tuner(STUDY, options)
            .interleave(box(Task.ONLINE, seed), box(Task.OFFLINE, seed), ONLINE, ONLINE);
    return bestLive(result.observations());
  }

  /** The same from the same first live tests, with no simulator. */
  public static double onlineOnly(long seed) {
    Tuner tuner = new Tuner(STUDY, options(seed).withBatch(ONLINE));
    BlackBox live = box(Task.ONLINE, seed);
    List<Observation> rows = new ArrayList<>();
    for (int round = 0; round <= ROUNDS; round++) {
      rows.addAll(measure(live, Task.ONLINE, round, tuner.suggest(rows, Task.ONLINE)));
    }
    return bestLive(rows);
  }

  public static List<Observation> measure(
      BlackBox box, Task task, int batch, Suggestion suggestion) {
    List<Observation> rows = new ArrayList<>();
    for (Map<String, Double> at : suggestion.candidates()) {
      box.measure(at)
          .forEach((m, v) -> rows.add(new Observation(task, "" + batch, at, m, v.mean(), v.sem())));
    }
    return rows;
  }

  static BlackBox box(Task task, long seed) {
    var noise = ZigguratSampler.NormalizedGaussian.of(Seeds.stream(seed, task.name()));
    return setting -> {
      double[] x = STUDY.toUnit(setting);
      double f = task == Task.ONLINE ? value(x) : distort(value(x), -0.35, 1.5, 6);
      double norm = task == Task.ONLINE ? norm(x) : distort(norm(x), LIMIT, 0.8, 4);
      return new TreeMap<>(
          Map.of(
              "f", new Measurement(f + NOISE * noise.sample(), NOISE),
              "norm", new Measurement(norm + NOISE * noise.sample(), NOISE)));
    };
  }

  static double value(double[] x) {
    double sum = 0;
    for (int i = 0; i < ALPHA.length; i++) {
      double exponent = 0;
      for (int j = 0; j < x.length; j++) {
        exponent += A[i][j] * Math.pow(x[j] - P[i][j] / 1e4, 2);
      }
      sum -= ALPHA[i] * Math.exp(-exponent);
    }
    return sum;
  }

  private static TuneOptions options(long seed) {
    return TuneOptions.defaults().withSeed(seed).withThreads(1);
  }

  private static double bestLive(List<Observation> rows) {
    return Observations.points(STUDY, Observations.on(Task.ONLINE, rows)).stream()
        .mapToDouble(x -> norm(x) <= LIMIT ? value(x) : 0)
        .min()
        .orElseThrow();
  }

  private static double norm(double[] x) {
    return Math.sqrt(Arrays.stream(x).map(v -> v * v).sum());
  }

  private static double distort(double value, double middle, double below, double above) {
    return middle + (value < middle ? below : above) * (value - middle);
  }
}
