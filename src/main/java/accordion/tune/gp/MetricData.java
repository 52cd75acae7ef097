package accordion.tune.gp;

import accordion.tune.Observation;
import accordion.tune.Prediction;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.gp.CoregionalKernel.Site;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * One metric's observations, standardised and sorted into the tasks of a Gaussian process. Task 0
 * is the online surface. Then come the online batches, if their drift can be told from the
 * settings' effects, and then the simulator batches.
 */
public final class MetricData {
  /** With fewer settings measured, a model has little to go on. */
  public static final int LEAST_SETTINGS = 3;

  /** The map from a metric's units to those of the process. */
  public record Scaling(double centre, double spread) {
    public double standardise(double value) {
      return (value - centre) / spread;
    }

    public double restore(double standard) {
      return centre + spread * standard;
    }

    Prediction restore(Prediction standard) {
      return new Prediction(restore(standard.mean()), spread * standard.sd());
    }
  }

  public final Study study;
  public final List<Observation> online;
  public final List<Observation> offline;
  public final Scaling scaling;

  /** The online rows come first in these three. */
  final List<Site> sites = new ArrayList<>();

  final double[] y;
  final double[] noise;

  private final List<String> driftingBatches;
  private final List<String> simulatorBatches;

  /** With no online rows, the simulator stands in for the online task. */
  public static MetricData of(Study study, List<Observation> rows) {
    List<Observation> online = Observations.on(Task.ONLINE, rows);
    List<Observation> offline = Observations.on(Task.OFFLINE, rows);
    return online.isEmpty()
        ? new MetricData(study, offline, online, hasControlArm(study, offline))
        : new MetricData(study, online, offline, hasControlArm(study, online));
  }

  private MetricData(
      Study study, List<Observation> online, List<Observation> offline, boolean drifts) {
    this.study = study;
    this.online = online;
    this.offline = offline;
    driftingBatches = drifts ? Observations.batches(online) : List.of();
    simulatorBatches = Observations.batches(offline);
    Scaling simulated = offline.isEmpty() ? scaling(online) : scaling(offline);
    Scaling live = scaling(online);
    // One or two settings say nothing of how much the metric varies. The simulator does, and
    // failing that the metric's own size is a cautious guess.
    double guess = offline.isEmpty() ? Math.abs(live.centre) : simulated.spread;
    boolean few = Observations.points(study, online).size() < LEAST_SETTINGS;
    scaling = few ? new Scaling(live.centre, Math.max(live.spread, guess)) : live;
    y = new double[online.size() + offline.size()];
    noise = new double[y.length];
    for (Observation row : online) {
      add(row, onlineTask(row.batch()), scaling);
    }
    for (Observation row : offline) {
      add(row, firstSimulatorTask() + simulatorBatches.indexOf(row.batch()), simulated);
    }
  }

  int onlineTask(String batch) {
    return 1 + driftingBatches.indexOf(batch);
  }

  int firstSimulatorTask() {
    return 1 + driftingBatches.size();
  }

  int tasks() {
    return firstSimulatorTask() + simulatorBatches.size();
  }

  MetricData onlineOnly() {
    return new MetricData(study, online, List.of(), !driftingBatches.isEmpty());
  }

  /** The same model of drift, even if {@code kept} lacks the control arm. */
  MetricData withOnline(List<Observation> kept) {
    return new MetricData(study, kept, offline, !driftingBatches.isEmpty());
  }

  private void add(Observation row, int task, Scaling by) {
    y[sites.size()] = by.standardise(row.mean());
    noise[sites.size()] = Double.isNaN(row.sem()) ? 0 : Math.pow(row.sem() / by.spread, 2);
    sites.add(new Site(task, study.toUnit(row.setting())));
  }

  private static Scaling scaling(List<Observation> rows) {
    double[] means = rows.stream().mapToDouble(Observation::mean).toArray();
    double centre = StatUtils.mean(means);
    double sem =
        rows.stream().mapToDouble(Observation::sem).filter(Double::isFinite).min().orElse(0);
    double spread = Math.max(Math.sqrt(StatUtils.variance(means)), sem);
    return new Scaling(centre, spread > 0 ? spread : 1e-6 * (centre == 0 ? 1 : Math.abs(centre)));
  }

  private static boolean hasControlArm(Study study, List<Observation> rows) {
    List<double[]> points = rows.stream().map(row -> study.toUnit(row.setting())).toList();
    for (int i = 0; i < rows.size(); i++) {
      String batch = rows.get(i).batch();
      double[] point = points.get(i);
      if (IntStream.range(0, i)
          .anyMatch(
              k -> !rows.get(k).batch().equals(batch) && UnitCube.same(points.get(k), point))) {
        return true;
      }
    }
    return false;
  }
}
