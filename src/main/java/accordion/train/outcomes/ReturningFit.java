package accordion.train.outcomes;

import accordion.log.visits.Impressions;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Priors.Visits;
import accordion.model.state.GaussianWeights;
import accordion.model.state.SparseFeatures;
import accordion.replay.Timeline;
import accordion.train.regression.Quadratic;
import accordion.train.regression.Shrinkage;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * How many visits each outcome brings on, or costs. The visit rate is linear in these, so one step
 * of Fisher scoring finds them. Only how a user's visits differ among themselves counts, and only
 * beyond their rewards: people who like much and come often show no effect.
 */
public final class ReturningFit {

  // Visits are grouped by their positives up to this many, since excitation lowers their weight.
  private static final int GROUPS = 4;

  private static final int KINDS = 4;

  private final Timeline timeline;
  private final Impressions log;
  private final Outcomes outcomes;
  private final float[] worth;

  private ReturningFit(Timeline timeline, Outcomes outcomes, float[] worth) {
    this.timeline = timeline;
    this.outcomes = outcomes;
    this.worth = worth;
    log = timeline.log;
  }

  /**
   * An effect that is not clear is left at zero, with its error.
   *
   * @param worth [visits] the log-likelihood's derivative by the visits that each brings on
   */
  public static GaussianWeights fit(Timeline timeline, Outcomes outcomes, float[] worth) {
    Quadratic likelihood = new ReturningFit(timeline, outcomes, worth).likelihood();
    double[] prior = new double[outcomes.size()];
    Arrays.fill(prior, Visits.RETURNING_SCALE);
    Shrinkage shrinkage = new Shrinkage(likelihood, prior);
    IntStream.range(0, prior.length)
        .forEach(
            k ->
                shrinkage.learn(
                    new Shrinkage.Group(k, k + 1, Visits.RETURNING_SCALE),
                    Visits.RETURNING_ABSENT));
    return Quadratic.block(
        likelihood.optimum(shrinkage.deviations()), shrinkage.errors(), 0, prior.length);
  }

  private int group(int visit) {
    return Math.min(GROUPS - 1, timeline.likedBefore[visit + 1] - timeline.likedBefore[visit]);
  }

  /**
   * A visit's information is the expected square of its worth. Its own square would not do, since
   * that moves with the very effect that is sought.
   */
  private Quadratic likelihood() {
    double[] ofUser = new double[timeline.users()];
    for (int v = 0; v < worth.length; v++) {
      int user = timeline.user[v];
      ofUser[user] += worth[v] * worth[v] / (timeline.first(user + 1) - timeline.first(user));
    }
    double[] squares = new double[GROUPS];
    double[] expected = new double[GROUPS];
    for (int v = 0; v < worth.length; v++) {
      squares[group(v)] += worth[v] * worth[v];
      expected[group(v)] += ofUser[timeline.user[v]];
    }
    Quadratic likelihood = new Quadratic(new double[outcomes.size()]);
    SparseFeatures features = new SparseFeatures();
    for (int user = 0; user < ofUser.length; user++) {
      double[][] usual = usual(user);
      for (int v = timeline.first(user); v < timeline.first(user + 1); v++) {
        likelihood.addRow(
            surprises(v, usual, features),
            worth[v],
            ofUser[user] * squares[group(v)] / Math.max(Double.MIN_NORMAL, expected[group(v)]));
      }
    }
    return likelihood;
  }

  /**
   * The row's reward, plus 2 once its user has entered a live test. A cell's gap is no surprise.
   */
  private int kind(int user, int row) {
    short[] cell = log.cell();
    return (log.positive().get(row) ? 1 : 0)
        + (cell != null && cell[row] != cell[log.firstRow()[timeline.first(user)]] ? 2 : 0);
  }

  /** [outcomes, kinds] the user's mean signal. */
  private double[][] usual(int user) {
    double[][] usual = new double[outcomes.size()][KINDS];
    for (int k = 0; k < usual.length; k++) {
      float[] values = log.outcomes().get(k).value();
      int[] rows = new int[KINDS];
      for (int row = log.firstRow()[timeline.first(user)];
          row < log.firstRow()[timeline.first(user + 1)];
          row++) {
        int kind = kind(user, row);
        if (!Float.isNaN(values[row])) {
          usual[k][kind] +=
              (outcomes.list().get(k).signal(values[row]) - usual[k][kind]) / ++rows[kind];
        }
      }
    }
    return usual;
  }

  private SparseFeatures surprises(int visit, double[][] usual, SparseFeatures out) {
    out.clear();
    for (int k = 0; k < usual.length; k++) {
      float[] values = log.outcomes().get(k).value();
      double sum = 0;
      for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
        sum +=
            Float.isNaN(values[row])
                ? 0
                : outcomes.list().get(k).signal(values[row])
                    - usual[k][kind(timeline.user[visit], row)];
      }
      out.add(k, sum);
    }
    return out;
  }
}
