package accordion.tune;

import accordion.core.Seeds;
import accordion.tune.Study.Goal;
import accordion.tune.Study.Objective;
import accordion.tune.gp.Cholesky;
import accordion.tune.space.UnitCube;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Random smooth surfaces over ten parameters, seen in 20 live tests and 100 simulations. */
public final class Surfaces {
  private static final int DIMENSIONS = 10;
  private static final int FEATURES = 200;
  private static final double NOISE = 0.05;
  private static final Study STUDY = unitStudy(DIMENSIONS);

  /** Mean squared errors at 200 new settings, and the share of those within the 95% intervals. */
  public record Errors(double multiTask, double singleTask, double coverage) {}

  private Surfaces() {}

  /** Maximises y over x0, x1, ... */
  public static Study unitStudy(int dimensions, Study.Constraint... constraints) {
    return new Study(
        IntStream.range(0, dimensions).mapToObj(j -> Parameter.linear("x" + j, 0, 1)).toList(),
        new Objective("y", Goal.MAX),
        List.of(constraints));
  }

  /** The simulator is scaled, shifted, and mixed with an unrelated surface to this correlation. */
  public static Errors errors(double correlation, long seed) {
    UniformRandomProvider random = Seeds.stream(seed, "surfaces");
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    ToDoubleFunction<double[]> truth = surface(random);
    ToDoubleFunction<double[]> bias = surface(random);
    List<Observation> rows = new ArrayList<>();
    for (double[] x : UnitCube.sobol(20, DIMENSIONS, random)) {
      double y = truth.applyAsDouble(x) + NOISE * normal.sample();
      rows.add(new Observation(Task.ONLINE, "0", STUDY.fromUnit(x), "y", y, NOISE));
    }
    Tuner tuner = new Tuner(STUDY, TuneOptions.defaults().withThreads(1));
    Surrogate single = tuner.fit(rows);
    for (double[] x : UnitCube.sobol(100, DIMENSIONS, random)) {
      double mixed =
          correlation * truth.applyAsDouble(x)
              + Math.sqrt(1 - correlation * correlation) * bias.applyAsDouble(x);
      double y = 3 + 2 * mixed + NOISE * normal.sample();
      rows.add(new Observation(Task.OFFLINE, "0", STUDY.fromUnit(x), "y", y, NOISE));
    }
    Surrogate multi = tuner.fit(rows);
    List<double[]> probes = UnitCube.sobol(200, DIMENSIONS, random);
    long covered =
        probes.stream()
            .filter(x -> predict(multi, x).interval().contains(truth.applyAsDouble(x)))
            .count();
    return new Errors(
        error(multi, truth, probes),
        error(single, truth, probes),
        covered / (double) probes.size());
  }

  private static double error(
      Surrogate model, ToDoubleFunction<double[]> truth, List<double[]> probes) {
    return probes.stream()
        .mapToDouble(x -> Math.pow(predict(model, x).mean() - truth.applyAsDouble(x), 2))
        .average()
        .orElseThrow();
  }

  /** Random cosines with unit variance, and lengthscales log-uniform from 0.5 to 4. */
  private static ToDoubleFunction<double[]> surface(UniformRandomProvider random) {
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[] lengthscales = random.doubles(DIMENSIONS).map(u -> 0.5 * Math.pow(8, u)).toArray();
    double[] phases = random.doubles(FEATURES, 0, 2 * Math.PI).toArray();
    double[][] frequencies = new double[FEATURES][];
    Arrays.setAll(
        frequencies, k -> Arrays.stream(lengthscales).map(l -> normal.sample() / l).toArray());
    return x ->
        IntStream.range(0, FEATURES)
                .mapToDouble(k -> Math.cos(Cholesky.dot(frequencies[k], x, DIMENSIONS) + phases[k]))
                .sum()
            * Math.sqrt(2.0 / FEATURES);
  }

  private static Prediction predict(Surrogate model, double[] x) {
    return model.predict(STUDY.fromUnit(x)).get("y");
  }
}
