package accordion.tune.bayes;

import accordion.core.Lbfgs;
import accordion.tune.Study;
import accordion.tune.Study.Constraint;
import accordion.tune.gp.MetricModel;
import accordion.tune.gp.MetricModels;
import accordion.tune.gp.SamplePaths;
import accordion.tune.gp.SamplePaths.Conditional;
import accordion.tune.gp.StandardNormal;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.ListSampler;

/**
 * Noisy expected improvement under constraints (Letham and Bakshy 2019, equation 5). The true
 * values at the baseline are integrated out by quasi-Monte Carlo, and the rest is closed form. A
 * batch is built greedily: each chosen point joins the baseline.
 */
public final class NoisyImprovement {
  private static final int PATHS = 128;
  private static final int SOBOL_BLOCK = 64;
  private static final int RAW_POINTS = 128;
  private static final int STARTS = 4;
  private static final int ITERATIONS = 30;
  private static final double TOLERANCE = 1e-3;

  /** Having nothing feasible counts as this many sds below the mean, worse than any real value. */
  private static final double INFEASIBLE_COST = 6;

  /** A constrained metric's sample paths and standardised bounds. */
  private record MetricPaths(SamplePaths paths, double min, double max) {}

  private final MetricModels surrogate;
  private final UniformRandomProvider random;
  private final double sign;
  private final SamplePaths objective;
  private final List<MetricPaths> constraints = new ArrayList<>();
  private final List<double[]> normals = new ArrayList<>();

  /** The best feasible baseline value on each path, signed so that more is better. */
  private final double[] incumbent = new double[PATHS];

  public NoisyImprovement(
      MetricModels surrogate, List<double[]> baseline, UniformRandomProvider random) {
    this.surrogate = surrogate;
    this.random = random;
    Study study = surrogate.study();
    sign = study.objective().sign();
    MetricModel model = surrogate.model(study.objective().metric());
    objective = model.process.paths(PATHS);
    for (Constraint constraint : study.constraints()) {
      MetricModel bounded = surrogate.model(constraint.metric());
      // A bound on the objective itself gets paths of its own, as if it were another metric.
      constraints.add(
          new MetricPaths(
              bounded.process.paths(PATHS),
              bounded.data.scaling.standardise(constraint.min()),
              bounded.data.scaling.standardise(constraint.max())));
    }
    Arrays.fill(incumbent, -INFEASIBLE_COST * Math.sqrt(model.kernel().variance(0)));
    baseline.forEach(this::include);
  }

  /**
   * Chooses {@code count} points. Searches also start near the best of {@code known}. None is one
   * of {@code settled}, where measuring again would teach nothing.
   */
  List<double[]> batch(int count, List<double[]> known, List<double[]> settled) {
    List<double[]> taken = new ArrayList<>(settled);
    List<double[]> anchors = new ArrayList<>(ScoredPoint.best(known, surrogate::quality, STARTS));
    List<double[]> batch = new ArrayList<>();
    while (batch.size() < count) {
      double[] next = maximise(anchors, taken);
      taken.add(next);
      include(next);
      batch.add(next);
      anchors.add(next);
    }
    return batch;
  }

  private void include(double[] x) {
    double[] values = objective.reveal(x, nextNormals());
    boolean[] infeasible = new boolean[PATHS];
    for (MetricPaths constraint : constraints) {
      double[] drawn = constraint.paths.reveal(x, nextNormals());
      for (int p = 0; p < PATHS; p++) {
        infeasible[p] |= drawn[p] < constraint.min || drawn[p] > constraint.max;
      }
    }
    for (int p = 0; p < PATHS; p++) {
      if (!infeasible[p]) {
        incumbent[p] = Math.max(incumbent[p], sign * values[p]);
      }
    }
  }

  /** One more coordinate of the quasi-random points: Latin supercube sampling (Owen 1998). */
  private double[] nextNormals() {
    if (normals.isEmpty()) {
      List<double[]> points = UnitCube.sobol(PATHS, SOBOL_BLOCK, random);
      ListSampler.shuffle(random, points);
      for (int j = 0; j < SOBOL_BLOCK; j++) {
        int axis = j;
        normals.add(
            points.stream().mapToDouble(point -> StandardNormal.quantile(point[axis])).toArray());
      }
    }
    return normals.remove(0);
  }

  private double[] maximise(List<double[]> anchors, List<double[]> taken) {
    List<double[]> raw = UnitCube.sobol(RAW_POINTS, surrogate.study().dimensions(), random);
    for (int i = 0; i < RAW_POINTS; i++) {
      double[] anchor = anchors.get(i % anchors.size());
      // Off the faces of the cube, where the search's change of variables has no slope.
      raw.add(
          Arrays.stream(anchor)
              .map(v -> Math.max(0.01, Math.min(0.99, v + random.nextDouble(-0.15, 0.15))))
              .toArray());
    }
    List<double[]> found = new ArrayList<>(ScoredPoint.best(raw, this::quality, STARTS));
    found.addAll(found.stream().map(this::climb).toList());
    List<double[]> ranked = ScoredPoint.best(found, this::quality, found.size());
    return ranked.stream().filter(x -> !UnitCube.contains(taken, x)).findFirst().orElse(raw.get(0));
  }

  private ConstrainedScore quality(double[] x) {
    return new ConstrainedScore(0, new PointValue(x).logValue);
  }

  /** Searches over angles, x = (1 + sin θ) / 2, which keeps x in the cube and reaches its faces. */
  private double[] climb(double[] start) {
    Lbfgs.Objective loss =
        (angles, gradient) -> {
          double value = logValue(position(angles), gradient);
          Arrays.setAll(gradient, j -> -0.5 * gradient[j] * Math.cos(angles[j]));
          return -value;
        };
    double[] angles = Arrays.stream(start).map(x -> Math.asin(2 * x - 1)).toArray();
    double[] scale = new double[start.length];
    Arrays.fill(scale, 0.02);
    return position(Lbfgs.minimize(loss, angles, scale, ITERATIONS, TOLERANCE).x());
  }

  private static double[] position(double[] angles) {
    return Arrays.stream(angles).map(angle -> 0.5 + 0.5 * Math.sin(angle)).toArray();
  }

  /** The log of the acquisition, in standardised units. Adds its gradient to {@code gradient}. */
  public double logValue(double[] x, double[] gradient) {
    PointValue evaluation = new PointValue(x);
    evaluation.backpropagate(gradient);
    return evaluation.logValue;
  }

  /** The mean over paths of expected improvement times the probability of feasibility. */
  private final class PointValue {
    final double logValue;
    private final Conditional gain;
    private final List<Conditional> bounded;

    /** Each path's share of the value. */
    private final double[] shares = new double[PATHS];

    PointValue(double[] x) {
      gain = objective.at(x);
      bounded = constraints.stream().map(constraint -> constraint.paths.at(x)).toList();
      double top = Double.NEGATIVE_INFINITY;
      for (int p = 0; p < PATHS; p++) {
        shares[p] = StandardNormal.logExcess(lead(p));
        for (int c = 0; c < bounded.size(); c++) {
          shares[p] += StandardNormal.logBetween(low(c, p), high(c, p));
        }
        top = Math.max(top, shares[p]);
      }
      double total = 0;
      for (int p = 0; p < PATHS; p++) {
        shares[p] = Math.exp(shares[p] - top);
        total += shares[p];
      }
      for (int p = 0; p < PATHS; p++) {
        shares[p] /= total;
      }
      logValue = top + Math.log(gain.sd * total / PATHS);
    }

    void backpropagate(double[] gradient) {
      double[] byMean = new double[PATHS];
      double bySd = 1 / gain.sd;
      for (int p = 0; p < PATHS; p++) {
        double z = lead(p);
        double slope =
            shares[p] * Math.exp(StandardNormal.logCdf(z) - StandardNormal.logExcess(z)) / gain.sd;
        byMean[p] = sign * slope;
        bySd -= z * slope;
      }
      gain.backpropagate(byMean, bySd, gradient);
      for (int c = 0; c < bounded.size(); c++) {
        backpropagateConstraint(c, gradient);
      }
    }

    private void backpropagateConstraint(int c, double[] gradient) {
      double[] byMean = new double[PATHS];
      double bySd = 0;
      for (int p = 0; p < PATHS; p++) {
        double logFeasible = StandardNormal.logBetween(low(c, p), high(c, p));
        for (int side = -1; side <= 1; side += 2) {
          double z = side < 0 ? low(c, p) : high(c, p);
          if (Double.isFinite(z)) {
            double slope = side * shares[p] * Math.exp(StandardNormal.logDensity(z) - logFeasible);
            byMean[p] -= slope / bounded.get(c).sd;
            bySd -= z * slope / bounded.get(c).sd;
          }
        }
      }
      bounded.get(c).backpropagate(byMean, bySd, gradient);
    }

    private double lead(int path) {
      return (sign * gain.means[path] - incumbent[path]) / gain.sd;
    }

    private double low(int c, int path) {
      return (constraints.get(c).min - bounded.get(c).means[path]) / bounded.get(c).sd;
    }

    private double high(int c, int path) {
      return (constraints.get(c).max - bounded.get(c).means[path]) / bounded.get(c).sd;
    }
  }
}
