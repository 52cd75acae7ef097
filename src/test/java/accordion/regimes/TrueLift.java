package accordion.regimes;

import java.util.ArrayList;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * What a treatment does in a {@link RegimeWorld}, over the test that follows the log.
 *
 * @param controlRate the logged recommender's positives per impression
 * @param noise the larger of the two lifts' standard errors, relative to 1 + lift
 * @param impressions the treatment's, by item, over all replicates
 */
record TrueLift(
    double positives, double visits, double controlRate, double noise, double[] impressions) {
  static final double TARGET_NOISE = 0.001;

  private static final int BATCH = 8;
  private static final int MOST_REPLICATES = 2000;

  /** One for each treatment. Each is played until its noise is below {@link #TARGET_NOISE}. */
  static List<TrueLift> of(RegimeWorld world, List<Recommender> treatments) {
    List<RegimeRun> control = new ArrayList<>();
    return treatments.stream().map(treatment -> play(world, treatment, control)).toList();
  }

  /** Adds to the control's replicates as it needs more. */
  private static TrueLift play(RegimeWorld world, Recommender treatment, List<RegimeRun> control) {
    List<RegimeRun> runs = new ArrayList<>();
    while (true) {
      for (int i = 0; i < BATCH; i++) {
        if (control.size() == runs.size()) {
          control.add(world.future(world.logged, runs.size()));
        }
        runs.add(world.future(treatment, runs.size()));
      }
      TrueLift lift = between(control.subList(0, runs.size()), runs);
      if (lift.noise < TARGET_NOISE || runs.size() >= MOST_REPLICATES) {
        return lift;
      }
    }
  }

  private static TrueLift between(List<RegimeRun> control, List<RegimeRun> treatment) {
    ToDoubleFunction<RegimeRun> positives = run -> run.expectedPositives;
    ToDoubleFunction<RegimeRun> visits = run -> run.visits;
    return new TrueLift(
        mean(treatment, positives) / mean(control, positives) - 1,
        mean(treatment, visits) / mean(control, visits) - 1,
        mean(control, positives) / mean(control, run -> run.impressions),
        Math.max(noise(control, treatment, positives), noise(control, treatment, visits)),
        IntStream.range(0, treatment.get(0).shown.length)
            .mapToDouble(item -> treatment.stream().mapToDouble(run -> run.shown[item]).sum())
            .toArray());
  }

  private static double mean(List<RegimeRun> runs, ToDoubleFunction<RegimeRun> metric) {
    return runs.stream().mapToDouble(metric).sum() / runs.size();
  }

  private static double noise(
      List<RegimeRun> control, List<RegimeRun> treatment, ToDoubleFunction<RegimeRun> metric) {
    double[] logRatios = new double[control.size()];
    for (int i = 0; i < logRatios.length; i++) {
      logRatios[i] =
          Math.log(metric.applyAsDouble(treatment.get(i)) / metric.applyAsDouble(control.get(i)));
    }
    return Math.sqrt(StatUtils.variance(logRatios) / logRatios.length);
  }
}
