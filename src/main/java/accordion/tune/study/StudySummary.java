package accordion.tune.study;

import accordion.Estimate;
import accordion.core.Workers;
import accordion.tune.Observation;
import accordion.tune.Parameter;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.TuneOptions;
import accordion.tune.gp.MetricData;
import accordion.tune.gp.MetricModel;
import accordion.tune.gp.MetricModels;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * What a report shows of a study's observations.
 *
 * @param task the live tests if there are any, and else the simulations
 * @param thinned whether the model saw only a selection of the settings
 * @param best the setting of that task that is predicted to be best; the slices pass through it
 */
public record StudySummary(
    Task task,
    boolean thinned,
    Map<String, Double> best,
    Map<String, Estimate> atBest,
    boolean feasible,
    List<Step> steps,
    List<Slice> slices,
    Map<String, List<Pair>> pairs) {
  /** Of a longer list, only this many settings are fitted. */
  public static final int MAX_SETTINGS = 300;

  private static final int MAX_STEPS = 2000;
  private static final int SLICE_POINTS = 41;

  /** A measured objective, and the best feasible prediction among the settings so far, or NaN. */
  public record Step(Estimate measured, boolean feasible, double bestSoFar) {}

  /** Each metric along one parameter. */
  public record Slice(
      Parameter parameter, List<Double> values, Map<String, List<Estimate>> metrics) {}

  /** A live test, and a model of the simulations alone at its setting. */
  public record Pair(double simulated, Estimate live) {}

  public static StudySummary of(Study study, List<Observation> observations, TuneOptions options) {
    try (Workers workers = new Workers(options.threads())) {
      List<Observation> rows = thinned(observations);
      MetricModels surrogate =
          MetricModels.fit(study, study.metrics(), rows, options.seed(), workers);
      List<Observation> objective = Observations.of(study.objective().metric(), observations);
      Task task = Observations.on(Task.ONLINE, objective).isEmpty() ? Task.OFFLINE : Task.ONLINE;
      List<Observation> tested = Observations.on(task, objective);
      if (tested.size() > MAX_STEPS) {
        tested = thinned(tested);
      }
      ScoredPoint best = surrogate.best(tested);
      Map<String, Estimate> atBest = new LinkedHashMap<>();
      Map<String, List<Pair>> pairs = new LinkedHashMap<>();
      for (String metric : study.metrics()) {
        atBest.put(metric, surrogate.model(metric).predict(best.point()).interval());
        pairs.put(metric, pairs(MetricModels.data(study, rows, metric), options.seed()));
      }
      return new StudySummary(
          task,
          rows.size() < observations.size(),
          study.fromUnit(best.point()),
          atBest,
          best.quality().feasible(),
          steps(surrogate, tested),
          IntStream.range(0, study.dimensions())
              .mapToObj(j -> slice(surrogate, best.point(), j))
              .toList(),
          pairs);
    }
  }

  /** An even selection of each task's settings, with all their metrics. */
  private static List<Observation> thinned(List<Observation> observations) {
    List<Observation> kept = new ArrayList<>();
    for (Task task : Task.values()) {
      List<Observation> rows = Observations.on(task, observations);
      List<Map<String, Double>> settings =
          rows.stream().map(Observation::setting).distinct().toList();
      int count = Math.min(MAX_SETTINGS, settings.size());
      var chosen =
          IntStream.range(0, count)
              .mapToObj(i -> settings.get((int) ((long) i * settings.size() / count)))
              .collect(Collectors.toSet());
      rows.stream().filter(row -> chosen.contains(row.setting())).forEach(kept::add);
    }
    return kept;
  }

  private static List<Step> steps(MetricModels surrogate, List<Observation> tested) {
    Study study = surrogate.study();
    List<String> batches = Observations.batches(tested);
    List<Step> steps = new ArrayList<>();
    double best = Double.NaN;
    for (Observation row :
        tested.stream().sorted(Comparator.comparing(r -> batches.indexOf(r.batch()))).toList()) {
      ConstrainedScore quality = surrogate.quality(study.toUnit(row.setting()));
      if (quality.feasible() && !(quality.score() <= best)) {
        best = quality.score();
      }
      steps.add(new Step(row.interval(), quality.feasible(), study.objective().sign() * best));
    }
    return steps;
  }

  private static Slice slice(MetricModels surrogate, double[] through, int axis) {
    Parameter parameter = surrogate.study().parameters().get(axis);
    List<Double> values = new ArrayList<>();
    Map<String, List<Estimate>> metrics = new LinkedHashMap<>();
    double[] x = through.clone();
    for (int i = 0; i < SLICE_POINTS; i++) {
      x[axis] = i / (SLICE_POINTS - 1.0);
      values.add(parameter.fromUnit(x[axis]));
      for (String metric : surrogate.study().metrics()) {
        metrics
            .computeIfAbsent(metric, unused -> new ArrayList<>())
            .add(surrogate.model(metric).predict(x).interval());
      }
    }
    return new Slice(parameter, values, metrics);
  }

  private static List<Pair> pairs(MetricData data, long seed) {
    if (data.offline.isEmpty()) {
      return List.of();
    }
    MetricModel simulator = MetricModel.fit(MetricData.of(data.study, data.offline), seed);
    return data.online.stream()
        .map(
            row ->
                new Pair(
                    simulator.predict(data.study.toUnit(row.setting())).mean(), row.interval()))
        .toList();
  }
}
