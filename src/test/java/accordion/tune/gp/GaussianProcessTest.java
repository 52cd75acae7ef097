package accordion.tune.gp;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Json;
import accordion.core.Lbfgs;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Observation;
import accordion.tune.Prediction;
import accordion.tune.Study;
import accordion.tune.Study.Constraint;
import accordion.tune.Surfaces;
import accordion.tune.Task;
import accordion.tune.bayes.NoisyImprovement;
import accordion.tune.gp.CoregionalKernel.Site;
import accordion.tune.space.UnitCube;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class GaussianProcessTest {
  /** Written by src/test/python/gpytorch_values.py. */
  record Stored(
      String gpytorch,
      double[] lengthscales,
      double[][] taskCovariance,
      double[][] levelCovariance,
      double[][] x,
      int[] task,
      double[] y,
      double[] noise,
      double[][] at,
      double logLikelihood,
      double[] mean,
      double[][] covariance) {}

  private final UniformRandomProvider random = Seeds.stream(1, "test");

  @Test
  void matchesGpytorch() throws IOException {
    Stored stored =
        Json.MAPPER.readValue(
            getClass().getResourceAsStream("/accordion/tune/gpytorch.json"), Stored.class);
    var process =
        new GaussianProcess(
            new CoregionalKernel(
                stored.lengthscales, stored.taskCovariance, stored.levelCovariance),
            IntStream.range(0, stored.y.length)
                .mapToObj(i -> new Site(stored.task[i], stored.x[i]))
                .toList(),
            stored.y,
            stored.noise);
    assertThat(process.logLikelihood()).isCloseTo(stored.logLikelihood, within(1e-9));

    // Path i takes a unit draw at point i alone, so the paths spell out a Cholesky factor.
    int n = stored.at.length;
    SamplePaths paths = process.paths(n);
    double[][] factor = new double[n][];
    for (int i = 0; i < n; i++) {
      Prediction prediction = process.predict(new Site(0, stored.at[i]));
      assertThat(prediction.mean()).isCloseTo(stored.mean[i], within(1e-9));
      assertThat(prediction.sd()).isCloseTo(Math.sqrt(stored.covariance[i][i]), within(1e-9));
      double[] unit = new double[n];
      unit[i] = 1;
      factor[i] =
          Arrays.stream(paths.reveal(stored.at[i], unit)).map(v -> v - prediction.mean()).toArray();
      for (int k = 0; k <= i; k++) {
        assertThat(Cholesky.dot(factor[i], factor[k], n))
            .isCloseTo(stored.covariance[i][k], within(1e-9));
      }
    }
  }

  @Test
  void theLikelihoodsGradientMatchesFiniteDifferences() {
    Study study = Surfaces.unitStudy(2);
    List<Observation> rows = new ArrayList<>();
    for (int i = 0; i < 30; i++) {
      // The first rows repeat one setting, which brings in the online drift.
      double[] x = i < 6 ? new double[] {0.5, 0.5} : random.doubles(2).toArray();
      Task task = Task.values()[i % 2];
      rows.add(
          new Observation(
              task, "" + i % 3, study.fromUnit(x), "y", x[0] + random.nextDouble(), 0.2));
    }
    MetricData data = MetricData.of(study, rows);
    assertThat(data.tasks()).isEqualTo(7);
    var likelihood = new MarginalLikelihood(data);
    checkGradient(likelihood, random.doubles(likelihood.priorMean.length, -1, 0.5).toArray());
  }

  @ParameterizedTest
  @ValueSource(doubles = {0.4, -1})
  void theAcquisitionsGradientMatchesFiniteDifferences(double max) {
    MetricModels surrogate = surrogate(new Constraint("c", max - 0.3, max));
    var acquisition = new NoisyImprovement(surrogate, UnitCube.sobol(3, 2, random), random);
    for (double[] x : UnitCube.sobol(4, 2, random)) {
      checkGradient(acquisition::logValue, x);
    }
  }

  @Test
  void theAcquisitionMatchesItsDefinitionByPlainMonteCarlo() {
    MetricModels surrogate = surrogate(Constraint.atMost("c", 0.6));
    List<double[]> baseline = List.of(new double[] {0.2, 0.3}, new double[] {0.4, 0.5});
    double[] x = {0.55, 0.8};
    int draws = 200_000;
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    SamplePaths y = surrogate.model("y").process.paths(draws);
    SamplePaths c = surrogate.model("c").process.paths(draws);
    double limit = surrogate.model("c").data.scaling.standardise(0.6);
    double[] best = new double[draws];
    Arrays.fill(best, -100);
    double before = 0;
    for (double[] point : List.of(baseline.get(0), baseline.get(1), x)) {
      before = Arrays.stream(best).average().orElseThrow();
      double[] gains = y.reveal(point, normal.samples(draws).toArray());
      double[] costs = c.reveal(point, normal.samples(draws).toArray());
      Arrays.setAll(best, p -> costs[p] <= limit ? Math.max(best[p], gains[p]) : best[p]);
    }
    double improvement = Arrays.stream(best).average().orElseThrow() - before;
    double value =
        Math.exp(new NoisyImprovement(surrogate, baseline, random).logValue(x, new double[2]));
    assertThat(improvement).isGreaterThan(0.1);
    assertThat(value).isCloseTo(improvement, within(0.02 * improvement));
  }

  @Test
  void interpolatedNormalTailsMatchExactOnes() {
    for (double z = -35; z < 35; z += 0.137) {
      double excess = Math.exp(StandardNormal.logDensity(z)) + z * StandardNormal.cdf(z);
      assertThat(StandardNormal.logCdf(z)).isCloseTo(Math.log(StandardNormal.cdf(z)), within(1e-6));
      assertThat(StandardNormal.logExcess(z)).isCloseTo(Math.log(excess), within(1e-6));
    }
    assertThat(Math.exp(StandardNormal.logBetween(-1, 2))).isCloseTo(0.8185946141, within(1e-8));
  }

  @Test
  void scramblingKeepsSobolPointsStratified() {
    List<double[]> points = UnitCube.sobol(64, 10, random);
    for (int j = 0; j < 10; j++) {
      int axis = j;
      assertThat(points.stream().map(x -> (int) (64 * x[axis]))).doesNotHaveDuplicates();
    }
    assertThat(points.stream().map(x -> 8 * (int) (8 * x[0]) + (int) (8 * x[1])))
        .doesNotHaveDuplicates();
    assertThat(UnitCube.sobol(64, 10, random).get(0)).isNotEqualTo(points.get(0));
  }

  private MetricModels surrogate(Constraint constraint) {
    Study study = Surfaces.unitStudy(2, constraint);
    List<Observation> rows = new ArrayList<>();
    for (double[] x : UnitCube.sobol(16, 2, random)) {
      Task task = rows.size() < 16 ? Task.ONLINE : Task.OFFLINE;
      rows.add(new Observation(task, "0", study.fromUnit(x), "y", x[0] + x[1], 0.3));
      rows.add(new Observation(task, "0", study.fromUnit(x), "c", x[0], 0.1));
    }
    return MetricModels.fit(study, study.metrics(), rows, 1, new Workers(1));
  }

  private static void checkGradient(Lbfgs.Objective function, double[] at) {
    double[] gradient = new double[at.length];
    function.evaluate(at, gradient);
    for (int k = 0; k < at.length; k++) {
      double[] moved = at.clone();
      moved[k] += 1e-5;
      double above = function.evaluate(moved, new double[at.length]);
      moved[k] -= 2e-5;
      double slope = (above - function.evaluate(moved, new double[at.length])) / 2e-5;
      assertThat(gradient[k])
          .as("entry %d", k)
          .isCloseTo(slope, within(1e-4 * (1 + Math.abs(slope))));
    }
  }
}
