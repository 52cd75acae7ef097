package accordion.experiment.plan;

import accordion.experiment.TrackRecord;
import accordion.experiment.record.Calibration;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an experiment's arms are judged by.
 *
 * @param detect the lift that a live test is sized for; null for the predicted one
 * @param calibrations by metric
 */
public record Criteria(
    Metric metric,
    List<Bound> guardrails,
    @Nullable Double detect,
    Map<String, Calibration> calibrations) {
  public static final Criteria USUAL = new Criteria(Metrics.POSITIVES, List.of(), null, Map.of());

  public Criteria with(Metric other) {
    return new Criteria(other, guardrails, detect, calibrations);
  }

  public Criteria with(Bound more) {
    return new Criteria(
        metric,
        Stream.concat(guardrails.stream(), Stream.of(more)).distinct().toList(),
        detect,
        calibrations);
  }

  public Criteria detecting(double lift) {
    return new Criteria(metric, guardrails, lift, calibrations);
  }

  public Criteria calibratedBy(TrackRecord record) {
    Map<String, Calibration> fitted = new HashMap<>();
    record.byMetric().forEach((name, tests) -> fitted.put(name, new Calibration(tests)));
    return new Criteria(metric, guardrails, detect, fitted);
  }
}
