package accordion.tune.importance;

import static accordion.InputException.require;

import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.hipparchus.stat.StatUtils;

/**
 * Settings with their outcomes.
 *
 * @param outcomes [metric of the study][point]
 */
public record OutcomeSample(List<double[]> points, double[][] outcomes) {
  /** One sample for each batch of {@code rows}, in order. */
  public static List<OutcomeSample> byBatch(Study study, List<Observation> rows) {
    Map<String, List<Observation>> groups =
        rows.stream().collect(Collectors.groupingBy(Observation::batch));
    return Observations.batches(rows).stream()
        .map(batch -> of(study, groups.getOrDefault(batch, List.of()), batch))
        .toList();
  }

  /** Rows of one setting are paired across the metrics in the order given. */
  private static OutcomeSample of(Study study, List<Observation> rows, String batch) {
    Map<Map<String, Double>, List<Observation>> bySetting =
        rows.stream()
            .collect(
                Collectors.groupingBy(
                    Observation::setting, LinkedHashMap::new, Collectors.toList()));
    List<double[]> points = new ArrayList<>();
    List<String> metrics = study.metrics();
    double[][] outcomes = new double[metrics.size()][];
    for (int m = 0; m < outcomes.length; m++) {
      String metric = metrics.get(m);
      List<Double> values = new ArrayList<>();
      for (var entry : bySetting.entrySet()) {
        List<Observation> own = named(metric, entry.getValue());
        require(
            !own.isEmpty() && own.size() == named(metrics.get(0), entry.getValue()).size(),
            "In batch %s, the setting %s needs as many rows of each of %s. Check its rows of %s.",
            batch,
            study.fromUnit(study.toUnit(entry.getKey())),
            metrics,
            metric);
        for (Observation row : own) {
          values.add(row.mean());
          if (m == 0) {
            points.add(study.toUnit(row.setting()));
          }
        }
      }
      outcomes[m] = values.stream().mapToDouble(Double::doubleValue).toArray();
    }
    return new OutcomeSample(points, outcomes);
  }

  private static List<Observation> named(String metric, List<Observation> rows) {
    return rows.stream().filter(row -> row.metric().equals(metric)).toList();
  }

  /** Each run of equal points, judged by its mean outcomes. */
  List<ScoredPoint> scored(Study study) {
    List<String> metrics = study.metrics();
    List<ScoredPoint> scored = new ArrayList<>();
    int from = 0;
    for (int to = 1; to <= points.size(); to++) {
      if (to == points.size() || !UnitCube.same(points.get(from), points.get(to))) {
        int start = from;
        int length = to - from;
        ConstrainedScore quality =
            study.quality(m -> StatUtils.mean(outcomes[metrics.indexOf(m)], start, length));
        scored.add(new ScoredPoint(points.get(from), quality));
        from = to;
      }
    }
    return scored;
  }
}
