package accordion.tune.bayes;

import static accordion.InputException.require;
import static accordion.tune.gp.MetricData.LEAST_SETTINGS;

import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Method;
import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.Suggestion;
import accordion.tune.Task;
import accordion.tune.TuneOptions;
import accordion.tune.gp.MetricModels;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** The steps of online-offline Bayesian optimisation (Letham and Bakshy 2019, algorithm 1). */
public final class BayesianSearch {

  private static final int MAX_BATCH = 500;

  private final Study study;
  private final TuneOptions options;
  private final Workers workers;

  public BayesianSearch(Study study, TuneOptions options, Workers workers) {
    this.study = study;
    this.options = options;
    this.workers = workers;
  }

  /** Works out from {@code rows} where the loop stands, and takes its next step. */
  public Suggestion suggest(List<Observation> rows, Task task, int count) {
    Method step = options.method() == Method.BAYES ? step(rows, task, count) : options.method();
    return switch (step) {
      case SOBOL -> Suggestion.of("sobol", study, sobol(rows, task, count));
      case THOMPSON -> Suggestion.of("thompson", study, thompson(rows, untested(rows), count));
      default -> Suggestion.of("nei", study, improve(rows, task, count));
    };
  }

  private Method step(List<Observation> rows, Task task, int count) {
    List<Observation> offline = Observations.on(Task.OFFLINE, rows);
    List<double[]> live = Observations.points(study, Observations.on(Task.ONLINE, rows));
    int simulated = Observations.points(study, offline).size();
    if (live.size() + simulated < LEAST_SETTINGS || (task == Task.OFFLINE && simulated == 0)) {
      return Method.SOBOL;
    }
    if (task == Task.OFFLINE || offline.isEmpty()) {
      return Method.NEI;
    }
    List<String> batches = Observations.batches(offline);
    List<double[]> latest = batch(offline, batches.size() - 1);
    // The first simulator batch only fills space, and anchors repeat it.
    List<double[]> first = batch(offline, 0);
    List<double[]> optimised = latest.stream().filter(x -> !UnitCube.contains(first, x)).toList();
    boolean waiting =
        optimised.size() >= count && optimised.stream().noneMatch(x -> UnitCube.contains(live, x));
    return waiting ? Method.THOMPSON : Method.NEI;
  }

  public List<double[]> sobol(List<Observation> rows, Task task, int count) {
    return UnitCube.sobol(count, study.dimensions(), random(rows, "sobol " + task));
  }

  /** Lines 4 and 5. Only live tests count as the best so far, once there are any. */
  public List<double[]> improve(List<Observation> rows, Task task, int count) {
    require(count <= MAX_BATCH, "--batch must be at most %s for this method.", MAX_BATCH);
    List<Observation> online = Observations.on(Task.ONLINE, rows);
    List<Observation> offline = Observations.on(Task.OFFLINE, rows);
    List<double[]> batch = new ArrayList<>();
    if (task == Task.OFFLINE && !offline.isEmpty()) {
      require(
          options.anchors() < count, "--anchors must be less than --batch, which includes them.");
      batch(offline, 0).stream().limit(options.anchors()).forEach(batch::add);
    }
    // The first live batch has nothing live to improve on.
    List<double[]> baseline =
        Observations.points(study, online.isEmpty() && task == Task.OFFLINE ? offline : online);
    var acquisition = new NoisyImprovement(fit(rows), baseline, random(rows, "improve"));
    batch.addAll(
        acquisition.batch(
            count - batch.size(), Observations.points(study, rows), settled(rows, task)));
    return batch;
  }

  /** The settings at which this task has measured every metric without noise. */
  private List<double[]> settled(List<Observation> rows, Task task) {
    List<Observation> exact =
        Observations.on(task, rows).stream().filter(row -> row.sem() == 0).toList();
    List<List<double[]>> byMetric =
        study.metrics().stream()
            .map(
                metric ->
                    Observations.points(
                        study, exact.stream().filter(row -> row.metric().equals(metric)).toList()))
            .toList();
    return byMetric.get(0).stream()
        .filter(x -> byMetric.stream().allMatch(points -> UnitCube.contains(points, x)))
        .toList();
  }

  /** Lines 7 and 8. */
  public List<double[]> thompson(List<Observation> rows, List<double[]> pool, int count) {
    require(
        pool.size() >= count,
        "Thompson sampling picks among simulated settings that are not yet tested live. There are"
            + " %s, fewer than the batch of %s. Simulate more, or use --method nei.",
        pool.size(),
        count);
    return ThompsonSampling.select(fit(rows), pool, count, random(rows, "thompson"));
  }

  /** The simulated settings within the study's ranges that have had no live test. */
  List<double[]> untested(List<Observation> rows) {
    List<double[]> live = Observations.points(study, Observations.on(Task.ONLINE, rows));
    return Observations.points(study, Observations.on(Task.OFFLINE, rows)).stream()
        .filter(x -> UnitCube.inside(x) && !UnitCube.contains(live, x))
        .toList();
  }

  public MetricModels fit(List<Observation> rows) {
    return MetricModels.fit(study, study.metrics(), rows, options.seed(), workers);
  }

  private List<double[]> batch(List<Observation> rows, int index) {
    String name = Observations.batches(rows).get(index);
    return Observations.points(study, rows.stream().filter(r -> r.batch().equals(name)).toList());
  }

  /** A new stream whenever there are new rows, so that one seed serves a whole study. */
  private UniformRandomProvider random(List<Observation> rows, String purpose) {
    return Seeds.stream(Seeds.derive(options.seed(), rows.size()), purpose);
  }
}
