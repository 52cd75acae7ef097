package accordion.tune.gp;

import static accordion.InputException.require;

import accordion.core.Workers;
import accordion.tune.Observation;
import accordion.tune.Prediction;
import accordion.tune.Study;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A Gaussian process for each metric of a study, and what they say together of a setting. */
public final class MetricModels {
  /** A fit costs the cube of this. */
  public static final int MAX_ROWS = 1000;

  private final Study study;
  private final List<String> metrics;
  private final List<MetricModel> models;

  private MetricModels(Study study, List<String> metrics, List<MetricModel> models) {
    this.study = study;
    this.metrics = metrics;
    this.models = models;
  }

  /** {@code metrics} must begin with the study's. */
  public static MetricModels fit(
      Study study, List<String> metrics, List<Observation> rows, long seed, Workers workers) {
    List<MetricData> data = metrics.stream().map(metric -> data(study, rows, metric)).toList();
    return new MetricModels(study, metrics, workers.map(data.size(), m -> fit(data.get(m), seed)));
  }

  private static MetricModel fit(MetricData data, long seed) {
    MetricModel model = MetricModel.fit(data, seed);
    return data.offline.isEmpty()
        ? model
        : model.unlessBeatenBy(MetricModel.fit(data.onlineOnly(), seed));
  }

  public static MetricData data(Study study, List<Observation> rows, String metric) {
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

  public Study study() {
    return study;
  }

  public MetricModel model(String metric) {
    return models.get(metrics.indexOf(metric));
  }

  public ConstrainedScore quality(double[] x) {
    return study.quality(metric -> model(metric).predict(x).mean());
  }

  /** The setting of {@code rows} that is predicted to be best, once moved into the ranges. */
  public ScoredPoint best(List<Observation> rows) {
    return Observations.points(study, rows).stream()
        .map(x -> Arrays.stream(x).map(UnitCube::clamp).toArray())
        .map(x -> new ScoredPoint(x, quality(x)))
        .min(ScoredPoint.BEST_FIRST)
        .orElseThrow();
  }
}
