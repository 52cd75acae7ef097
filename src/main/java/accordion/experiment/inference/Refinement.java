package accordion.experiment.inference;

import static accordion.experiment.inference.Arms.CONTROL;

import accordion.experiment.readout.Breakdown;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.BiPredicate;
import java.util.function.IntUnaryOperator;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/**
 * Doubles an arm's runs until their noise is small beside the rest of its lifts' error. The rule
 * reads only variances, so stopping does not bias a lift.
 */
final class Refinement {
  // How many times its noise a lift's standard deviation must be: in a decision, and elsewhere.
  private static final int IN_A_DECISION = 8;
  private static final int ELSEWHERE = 2;

  private final Inference inference;
  private final Arms arms;
  private final Set<Metric> judged;

  /** Visits and positives count as judged, since every report leads with them. */
  Refinement(Inference inference, List<Metric> judged) {
    this.inference = inference;
    arms = inference.arms();
    this.judged = new HashSet<>(judged);
    this.judged.addAll(List.of(Metrics.VISITS, Metrics.POSITIVES));
  }

  void run() {
    boolean played = true;
    while (played) {
      played =
          doubled(arms::drawnReplicates, arms.mostDrawn(), this::hidesParameters, arms::redraw)
              || doubled(
                  arm -> arms.arm(arm).replicates(),
                  arms.replicates(),
                  this::isNoisy,
                  arms::extend);
    }
  }

  /**
   * Plays more of the control, and of those noisy arms that have the fewest. Returns whether there
   * were any.
   */
  private boolean doubled(
      IntUnaryOperator count,
      int most,
      BiPredicate<Integer, Metric> noisy,
      ObjIntConsumer<IntStream> play) {
    int[] open =
        IntStream.range(1, arms.size())
            .filter(arm -> count.applyAsInt(arm) < most)
            .filter(
                arm -> arms.plan().metrics().stream().anyMatch(metric -> noisy.test(arm, metric)))
            .toArray();
    int fewest = Arrays.stream(open).map(count).min().orElse(0);
    if (open.length > 0) {
      play.accept(
          IntStream.concat(
              IntStream.of(CONTROL),
              Arrays.stream(open).filter(arm -> count.applyAsInt(arm) == fewest)),
          Math.min(most, 2 * fewest));
    }
    return open.length > 0;
  }

  private boolean isNoisy(int arm, Metric metric) {
    LiftError error = inference.error(arm, CONTROL, metric, Breakdown.WHOLE);
    return margin(metric) * Math.sqrt(error.noise()) > error.standardDeviation();
  }

  private int margin(Metric metric) {
    return judged.contains(metric) ? IN_A_DECISION : ELSEWHERE;
  }

  /** An error in a variance moves the standard deviation half as much. */
  private boolean hidesParameters(int arm, Metric metric) {
    double spread =
        inference.error(arm, CONTROL, metric, Breakdown.WHOLE).standardDeviation()
            * (1 + arms.lifts(arm, CONTROL, metric, Breakdown.WHOLE).mean());
    return arms.changesByDraws(arm, CONTROL, metric, Breakdown.WHOLE)
                .setVariance(arms.drawn())
                .byNoise()
            * margin(metric)
        > 2 * spread * spread;
  }
}
