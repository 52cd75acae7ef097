package accordion.experiment.plan;

import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What an experiment's arms are judged by.
 *
 * @param detect the lift that a live test is sized for; null for the predicted one
 */
public record Criteria(Metric metric, List<Bound> guardrails, @Nullable Double detect) {
  public static final Criteria USUAL = new Criteria(Metrics.POSITIVES, List.of(), null);

  public Criteria with(Metric other) {
    return new Criteria(other, guardrails, detect);
  }

  public Criteria with(Bound more) {
    return new Criteria(
        metric, Stream.concat(guardrails.stream(), Stream.of(more)).distinct().toList(), detect);
  }

  public Criteria detecting(double lift) {
    return new Criteria(metric, guardrails, lift);
  }
}
