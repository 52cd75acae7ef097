package accordion.tune.gp;

import static accordion.InputException.require;
import static accordion.tune.gp.MetricData.LEAST_SETTINGS;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Measurement;
import accordion.tune.Observation;
import accordion.tune.Study;
import accordion.tune.Task;
import accordion.tune.Validation;
import accordion.tune.Validation.Bound;
import accordion.tune.Validation.HeldOut;
import accordion.tune.gp.CoregionalKernel.Site;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** Leaves out each live setting in turn, with all its repeats, and fits again without it. */
public final class CrossValidation {

  private static final int MAX_FOLDS = 60;

  /** More settings than that are left out a tenth at a time. */
  private static final int GROUPED_FOLDS = 10;

  private static final int CURVE_PROBES = 128;

  /** A smaller cut in variance is not worth advising. */
  private static final double WORTHWHILE = 0.05;

  private CrossValidation() {}

  public static boolean isPossible(MetricData data) {
    return liveSettings(data).size() >= LEAST_SETTINGS;
  }

  private static List<double[]> liveSettings(MetricData data) {
    return Observations.points(data.study, Observations.on(Task.ONLINE, data.online));
  }

  public static Validation of(MetricData data, long seed, Workers workers, Progress progress) {
    String metric = data.online.get(0).metric();
    List<double[]> settings = liveSettings(data);
    require(
        settings.size() >= LEAST_SETTINGS,
        "Validation needs online results for %s at %s or more settings, and there are %s.",
        metric,
        LEAST_SETTINGS,
        settings.size());
    MetricModel full = MetricModel.fit(data, seed);
    int folds = settings.size() <= MAX_FOLDS ? settings.size() : GROUPED_FOLDS;
    List<HeldOut> heldOut = new ArrayList<>();
    workers.stream(
        folds,
        fold -> fold(full, settings, fold, folds, seed),
        rows -> {
          heldOut.addAll(rows);
          progress.update("Validating " + metric, heldOut.size(), data.online.size());
        });
    double[] observed = data.online.stream().mapToDouble(Observation::mean).toArray();
    double n = observed.length;
    double constantMse = Math.pow(Measurement.of(observed).sem() * n, 2) / (n - 1);
    Bound bound = bound(full, seed);
    return new Validation(
        error(heldOut, row -> row.multiTask().mean()),
        error(heldOut, row -> row.singleTask().mean()),
        constantMse,
        full.squaredCorrelation(),
        bound,
        advice(data, bound),
        heldOut);
  }

  private static List<HeldOut> fold(
      MetricModel full, List<double[]> settings, int fold, int folds, long seed) {
    Study study = full.data.study;
    List<Observation> kept = new ArrayList<>();
    List<Observation> left = new ArrayList<>();
    for (Observation row : full.data.online) {
      double[] x = study.toUnit(row.setting());
      int setting =
          IntStream.range(0, settings.size())
              .filter(i -> UnitCube.same(settings.get(i), x))
              .findFirst()
              .orElseThrow();
      (setting % folds == fold ? left : kept).add(row);
    }
    MetricData fewer = full.data.withOnline(kept);
    MetricModel single = MetricModel.fit(fewer.onlineOnly(), seed);
    MetricModel multi = fewer.offline.isEmpty() ? single : full.refit(fewer).unlessBeatenBy(single);
    List<HeldOut> results = new ArrayList<>();
    for (Observation row : left) {
      Site site = new Site(fewer.onlineTask(row.batch()), study.toUnit(row.setting()));
      results.add(new HeldOut(row, multi.predict(site), single.predict(site)));
    }
    return results;
  }

  private static double error(List<HeldOut> rows, ToDoubleFunction<HeldOut> prediction) {
    return rows.stream()
        .mapToDouble(row -> Math.pow(prediction.applyAsDouble(row) - row.observed().mean(), 2))
        .average()
        .orElseThrow();
  }

  /** Corollary 2 of Letham and Bakshy 2019: ρ²ε(nT + nS) + (1 - ρ²)ε(nT). */
  private static Bound bound(MetricModel model, long seed) {
    int online = model.data.online.size();
    int offline = model.data.offline.size();
    double[] curve = learningCurve(model, online + offline + Math.max(online, offline), seed);
    double rho2 = model.squaredCorrelation();
    return new Bound(
        rho2 * curve[online + offline] + (1 - rho2) * curve[online],
        rho2 * curve[2 * online + offline] + (1 - rho2) * curve[2 * online],
        rho2 * curve[online + 2 * offline] + (1 - rho2) * curve[online]);
  }

  /** ε(n): the mean posterior variance after n space-filling tests, under the fitted kernel. */
  private static double[] learningCurve(MetricModel model, int longest, long seed) {
    int dimensions = model.data.study.dimensions();
    List<Site> sites =
        UnitCube.sobol(longest + CURVE_PROBES, dimensions, Seeds.stream(seed, "curve")).stream()
            .map(x -> new Site(0, x))
            .toList();
    double[] noise = new double[longest];
    Arrays.fill(noise, model.onlineNoise());
    CoregionalKernel kernel = model.kernel();
    var process =
        new GaussianProcess(kernel, sites.subList(0, longest), new double[longest], noise);
    double weight = Math.pow(model.data.scaling.spread(), 2) / CURVE_PROBES;
    double[] curve = new double[longest + 1];
    for (Site probe : sites.subList(longest, sites.size())) {
      double variance = kernel.variance(0);
      curve[0] += weight * variance;
      double[] removed = process.project(probe);
      for (int n = 0; n < longest; n++) {
        variance -= removed[n] * removed[n];
        curve[n + 1] += weight * Math.max(0, variance);
      }
    }
    return curve;
  }

  private static String advice(MetricData data, Bound bound) {
    if (data.online.stream().mapToDouble(Observation::mean).distinct().count() == 1) {
      return "The metric is the same in every live test, so there is nothing to predict.";
    }
    double live = 1 - bound.twiceOnline() / bound.now();
    double simulated = 1 - bound.twiceOffline() / bound.now();
    String gain =
        "%d more live tests would cut the variance of predictions by %s"
            .formatted(data.online.size(), Figures.percent(live));
    if (data.offline.isEmpty()) {
      return "There are no simulations to judge. " + gain + ".";
    }
    String verdict =
        simulated >= live
            ? "Simulate more."
            : simulated >= WORTHWHILE ? "Both help, live tests more." : "Run more live tests.";
    return "%s %s, and %d more simulations by %s."
        .formatted(verdict, gain, data.offline.size(), Figures.percent(simulated));
  }
}
