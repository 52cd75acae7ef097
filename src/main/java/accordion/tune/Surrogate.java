package accordion.tune;

import static accordion.InputException.require;

import accordion.core.Workers;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Predicts a study's online metrics at any setting, from live tests and simulations together. */
public final class Surrogate {
  /** A fit costs the cube of this. */
  static final int MAX_ROWS = 1000;

  private final Study study;
  private final List<String> metrics;
  private final List<MetricModel> models;

  private Surrogate(Study study, List<String> metrics, List<MetricModel> models) {
    this.study = study;
    this.metrics = metrics;
    this.models = models;
  }

  /** {@code metrics} must begin with the study's. */
  static Surrogate fit(
      Study study, List<String> metrics, List<Observation> rows, long seed, Workers workers) {
    List<MetricData> data = metrics.stream().map(metric -> data(study, rows, metric)).toList();
    return new Surrogate(study, metrics, workers.map(data.size(), m -> fit(data.get(m), seed)));
  }

  private static MetricModel fit(MetricData data, long seed) {
    MetricModel model = MetricModel.fit(data, seed);
    return data.offline.isEmpty()
        ? model
        : model.unlessBeatenBy(MetricModel.fit(data.onlineOnly(), seed));
  }

  static MetricData data(Study study, List<Observation> rows, String metric) {
    List<Observation> own = Observations.of(metric, rows);
    require(
        own.size() <= MAX_ROWS,
        "%s has %s observations, and a Gaussian process takes at most %s. Give one mean per"
            + " setting, or use --method amis for a log of randomised users.",
        metric,
        own.size(),
        MAX_ROWS);
    return MetricData.of(study, own);
  }

  /** Each metric's online value at {@code setting}. */
  public Map<String, Prediction> predict(Map<String, Double> setting) {
    double[] x = study.toUnit(setting);
    Map<String, Prediction> predictions = new LinkedHashMap<>();
    metrics.forEach(metric -> predictions.put(metric, model(metric).predict(x)));
    return predictions;
  }

  Study study() {
    return study;
  }

  MetricModel model(String metric) {
    return models.get(metrics.indexOf(metric));
  }

  Merit merit(double[] x) {
    return study.merit(metric -> model(metric).predict(x).mean());
  }

  /** The setting of {@code rows} that is predicted to be best, once moved into the ranges. */
  Scored best(List<Observation> rows) {
    return Observations.points(study, rows).stream()
        .map(x -> Arrays.stream(x).map(Design::clamp).toArray())
        .map(x -> new Scored(x, merit(x)))
        .min(Scored.BEST_FIRST)
        .orElseThrow();
  }
}
