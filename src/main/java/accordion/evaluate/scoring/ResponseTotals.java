package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.simulate.engine.RunResult;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * The positives and outcomes of a forecast's runs, beside those of the trained users' real visits.
 */
final class ResponseTotals {
  private final HeldOut data;
  private final List<Metric> metrics = new ArrayList<>(List.of(Metrics.POSITIVES));
  // [runs, metrics]
  private final List<double[]> runs = new ArrayList<>();

  ResponseTotals(HeldOut data) {
    this.data = data;
    metrics.addAll(Metrics.ofOutcomes(data.parts().outcomes().names()));
  }

  void add(RunResult run) {
    runs.add(metrics.stream().mapToDouble(run::total).toArray());
  }

  /** An outcome that the log lacks is left out. Rows that lack it count as the others' mean. */
  Map<String, Evaluation.Total> byName() {
    Impressions log = data.log();
    double[] sums = new double[metrics.size()];
    double[] counts = new double[sums.length];
    float[] values = new float[sums.length - 1];
    IntStream.range(0, data.inLog().length)
        .flatMap(data::newVisits)
        .flatMap(visit -> IntStream.range(log.firstRow()[visit], log.firstRow()[visit + 1]))
        .forEach(
            row -> {
              data.known().outcomes(row, values);
              for (int m = 0; m < sums.length; m++) {
                double value = m > 0 ? values[m - 1] : log.positive().get(row) ? 1 : 0;
                if (!Double.isNaN(value)) {
                  sums[m] += value;
                  counts[m]++;
                }
              }
            });
    Map<String, Evaluation.Total> totals = new LinkedHashMap<>();
    for (int m = 0; m < sums.length; m++) {
      if (counts[m] > 0) {
        totals.put(
            metrics.get(m).name(),
            new Evaluation.Total(sums[m] * (counts[0] / counts[m]), forecast(m)));
      }
    }
    return Collections.unmodifiableMap(totals);
  }

  /**
   * The fitted level has the noise of the training log's own total, which matters for rare events.
   */
  private Estimate forecast(int metric) {
    double[] totals = runs.stream().mapToDouble(run -> run[metric]).toArray();
    Parts parts = data.parts();
    double later = data.timeline().end() - parts.end();
    double trained = Math.max(1, parts.end() - Days.of(parts.provenance().start()));
    return Forecast.predict(parts, totals, Math.sqrt(StatUtils.variance(totals) * later / trained));
  }
}
