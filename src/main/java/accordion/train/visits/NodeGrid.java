package accordion.train.visits;

import accordion.model.posterior.Priors;
import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import org.hipparchus.special.Gamma;

/**
 * Where each user's quadrature nodes lie: a grid over the log of their activity and their
 * standardised liking, placed on the posterior that the last pass found. Activity's nodes are
 * skewed like a gamma's. Symmetric ones miss the long tail of a user with few visits, and the error
 * then draws the fit away from its optimum.
 */
final class NodeGrid {
  static final int ACTIVITIES = 5;
  static final int LIKINGS = 3;
  static final int NODES = ACTIVITIES * LIKINGS;

  private static final QuadratureRule NORMAL = QuadratureRule.normal(ACTIVITIES);
  private static final QuadratureRule ACROSS_LIKING = QuadratureRule.normal(LIKINGS);

  // The wider a posterior of log activity, the longer its tail toward zero. There is a rule for the
  // width of each of these gamma shapes.
  private static final double[] SHAPES =
      DoubleStream.iterate(Priors.Visits.LEAST_SHAPE, shape -> shape * 1.15).limit(50).toArray();
  private static final double[] PRECISIONS =
      Arrays.stream(SHAPES).map(shape -> 1 / Gamma.trigamma(shape)).toArray();
  private static final List<QuadratureRule> ACROSS_ACTIVITY =
      Arrays.stream(SHAPES).mapToObj(shape -> QuadratureRule.logGamma(NORMAL, shape)).toList();

  // A grid that is too wide sees its posterior as a point, so a width shrinks only so fast.
  private static final double MOST_NARROWING = 0.6;
  private static final double WIDENING = 1.5;

  // How far the posterior is from the grid, in widths.
  private static final double NEAR = 0.25;
  private static final double AT_THE_EDGE = 1.5;

  /** Liking's mean moves by {@code shear} with each standard deviation of log activity. */
  private record Placement(
      double logActivity, double activityWidth, double liking, double shear, double likingWidth) {
    QuadratureRule acrossActivity() {
      int found = Arrays.binarySearch(PRECISIONS, 1 / (activityWidth * activityWidth));
      return ACROSS_ACTIVITY.get(Math.min(SHAPES.length - 1, found < 0 ? -found - 1 : found));
    }
  }

  private final Placement[] placements;

  /** From a posterior of activity alone. */
  NodeGrid(VisitPosterior start, VisitData data, VisitParameters.Values values) {
    placements = new Placement[start.mean().length];
    double[] x = values.x();
    double spread = Math.exp(x[VisitParameters.LIKING_SPREAD]);
    Timeline timeline = data.timeline;
    for (int user = 0; user < placements.length; user++) {
      double mean = start.mean()[user];
      double variance = Math.log1p(start.variance()[user] / (mean * mean)) + 1e-8;
      double logActivity = Math.log(mean) - variance / 2;
      double positives =
          timeline.likedBefore[timeline.first(user + 1)]
              - timeline.likedBefore[timeline.first(user)];
      double expected =
          data.expectedPositives[user]
              * Math.exp(
                  values.tiltLevel(data.suited(user))
                      + x[VisitParameters.TILT_SLOPE] * logActivity);
      double precision = 1 + spread * spread * (expected + positives) / 3;
      double liking = Math.log((positives + 1) / (expected + 1)) / spread * (1 - 1 / precision);
      placements[user] =
          new Placement(logActivity, Math.sqrt(variance), liking, 0, 1 / Math.sqrt(precision));
    }
  }

  NodeGrid(NodeGrid other) {
    placements = other.placements.clone();
  }

  /** Writes the user's nodes: [ACTIVITIES], and then twice [NODES] with liking varying fastest. */
  void place(int user, double[] logActivity, double[] liking, double[] logVolume) {
    Placement at = placements[user];
    QuadratureRule acrossActivity = at.acrossActivity();
    double logArea = Math.log(at.activityWidth * at.likingWidth);
    for (int node = 0; node < NODES; node++) {
      double across = acrossActivity.nodes()[node / LIKINGS];
      logActivity[node / LIKINGS] = at.logActivity + at.activityWidth * across;
      liking[node] =
          at.liking + at.shear * across + at.likingWidth * ACROSS_LIKING.nodes()[node % LIKINGS];
      logVolume[node] =
          logArea
              + acrossActivity.logWeights()[node / LIKINGS]
              + ACROSS_LIKING.logWeights()[node % LIKINGS];
    }
  }

  /**
   * Moves the user's grid to the posterior that has these weights on its present nodes. Returns
   * whether it was far off, so that it may not have arrived.
   */
  boolean recentre(int user, double[] weight) {
    Placement at = placements[user];
    QuadratureRule acrossActivity = at.acrossActivity();
    double u = 0;
    double v = 0;
    double uu = 0;
    double uv = 0;
    double vv = 0;
    for (int node = 0; node < NODES; node++) {
      double a = acrossActivity.nodes()[node / LIKINGS];
      double b = ACROSS_LIKING.nodes()[node % LIKINGS];
      u += weight[node] * a;
      v += weight[node] * b;
      uu += weight[node] * a * a;
      uv += weight[node] * a * b;
      vv += weight[node] * b * b;
    }
    double width = Math.sqrt(Math.max(Math.pow(leastWidth(u), 2), uu - u * u));
    double lean = (uv - u * v) / width;
    double rest = Math.sqrt(Math.max(Math.pow(leastWidth(v), 2), vv - v * v - lean * lean));
    if (Double.isFinite(width + rest)) {
      placements[user] =
          new Placement(
              at.logActivity + at.activityWidth * u,
              at.activityWidth * width,
              at.liking + at.shear * u + at.likingWidth * v,
              at.shear * width + at.likingWidth * lean,
              at.likingWidth * rest);
    }
    return Math.max(Math.hypot(u, v), Math.hypot(Math.log(width), Math.log(rest))) > NEAR;
  }

  /** A posterior at the grid's edge may lie far beyond it, so the grid widens until it holds it. */
  private static double leastWidth(double shift) {
    return Math.abs(shift) > AT_THE_EDGE ? WIDENING : MOST_NARROWING;
  }
}
