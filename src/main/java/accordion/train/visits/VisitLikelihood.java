package accordion.train.visits;

import accordion.core.Workers;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.SingularValueDecomposition;
import org.jspecify.annotations.Nullable;

/** The likelihood of all users' visits, as a function of the shared parameters. */
final class VisitLikelihood {
  private static final int TASKS = 32;
  // Past these, more users no longer sharpen so few parameters enough to pay for the time.
  private static final int MOST_VISITS = 1_000_000;

  private static final int MOST_USERS = 100_000;

  private static final int MOST_MOVES = 12;

  private final VisitData data;
  final VisitParameters shared;
  private final Workers workers;
  private final @Nullable VisitResponses responses;
  private final @Nullable NodeGrid grid;
  private final int[] everyone;
  private final int[] sample;
  private final int mostVisits;

  /** With {@link Activity} alone. */
  VisitLikelihood(VisitData data, VisitParameters shared, Workers workers) {
    this(data, shared, workers, null, null, MOST_VISITS);
  }

  private VisitLikelihood(
      VisitData data,
      VisitParameters shared,
      Workers workers,
      @Nullable VisitResponses responses,
      @Nullable NodeGrid grid,
      int mostVisits) {
    this.mostVisits = mostVisits;
    this.responses = responses;
    this.grid = grid;
    this.data = data;
    this.shared = shared;
    this.workers = workers;
    everyone = IntStream.range(0, data.timeline.users()).toArray();
    double share = Math.min(1, (double) mostVisits / data.stateFactor.length);
    sample =
        TrainingContext.thin(
            everyone, (int) Math.min(MOST_USERS, Math.ceil(share * everyone.length)));
  }

  /**
   * With {@link HiddenStates}, whose nodes start from the posterior at {@code x}, on about this
   * many visits.
   */
  VisitLikelihood with(
      VisitParameters.Structure structure, VisitResponses counts, double[] x, int mostVisits) {
    VisitParameters other = shared.with(structure);
    NodeGrid nodes =
        grid == null
            ? new NodeGrid(posterior(x), data, other.values(other.startFrom(x)))
            : new NodeGrid(grid);
    return new VisitLikelihood(data, other, workers, counts, nodes, mostVisits);
  }

  VisitLikelihood holdingResponses() {
    return new VisitLikelihood(
        data, shared.holdingResponses(), workers, responses, grid, mostVisits);
  }

  /** The users that are fitted to, bots aside. */
  int[] users() {
    return Arrays.stream(sample).filter(user -> data.weight(user) > 0).toArray();
  }

  /** Fills in the posterior of {@link #users}, and the scores but for their {@code worth}. */
  WaitScores scores(VisitPosterior posterior) {
    int[] users = users();
    int[] free = IntStream.range(0, shared.count()).filter(shared::isFree).toArray();
    int visits = data.stateFactor.length;
    var found =
        new WaitScores(
            new float[visits],
            new float[posterior.values().churn().length == 0 ? 0 : visits],
            new float[0],
            new double[users.length][],
            Arrays.stream(free).mapToDouble(i -> 1 / Math.sqrt(shared.precision(i))).toArray());
    sum(
        users,
        posterior.values(),
        0,
        (user, likelihood, sum) -> {
          likelihood.of(user, posterior);
          likelihood.byWaits(found.byRate(), found.byLeaving());
          found.shared()[Arrays.binarySearch(users, user)] =
              Arrays.stream(free).mapToDouble(i -> likelihood.score[i]).toArray();
        });
    return found;
  }

  /**
   * Moves the nodes to the posterior at {@code x}, for all users or for those that are fitted to.
   */
  void recentre(double[] x, boolean ofEveryone) {
    if (grid != null) {
      sum(
          ofEveryone ? everyone : sample,
          shared.values(x),
          0,
          (user, likelihood, sum) -> {
            boolean far = true;
            for (int move = 0; far && move < MOST_MOVES; move++) {
              likelihood.of(user, null);
              far = ((HiddenStates) likelihood.integral).recentre(user);
            }
          });
    }
  }

  private interface Summand {
    void add(int user, UserLikelihood likelihood, double[] sum);
  }

  private double[] sum(int[] users, VisitParameters.Values values, int length, Summand term) {
    double[] total = new double[length];
    workers.stream(
        TASKS,
        task -> {
          UserLikelihood likelihood =
              new UserLikelihood(
                  data,
                  values,
                  responses == null || grid == null
                      ? new Activity(values)
                      : new HiddenStates(data, values, responses, grid));
          double[] sum = new double[length];
          for (long i = (long) users.length * task / TASKS;
              i < (long) users.length * (task + 1) / TASKS;
              i++) {
            term.add(users[(int) i], likelihood, sum);
          }
          return sum;
        },
        sum -> Arrays.setAll(total, i -> total[i] + sum[i]));
    return total;
  }

  /** Minus the log posterior density; its gradient is added. */
  double loss(double[] x, double[] gradient) {
    double[] total =
        sum(
            sample,
            shared.values(x),
            shared.count() + 1,
            (user, likelihood, sum) -> {
              double weight = data.weight(user);
              sum[shared.count()] += weight * likelihood.of(user, null);
              for (int i = 0; i < shared.count(); i++) {
                sum[i] += weight * likelihood.score[i];
              }
            });
    for (int i = 0; i < shared.count(); i++) {
      gradient[i] -= shared.isFree(i) ? total[i] : 0;
    }
    return shared.penalty(x, gradient) - total[shared.count()];
  }

  /** The prior's precision plus the outer products of the users' scores. */
  RealMatrix information(double[] x) {
    int n = shared.count();
    double[] total =
        sum(
            sample,
            shared.values(x),
            n * n,
            (user, likelihood, sum) -> {
              likelihood.of(user, null);
              double weight = data.weight(user);
              for (int i = 0; i < n; i++) {
                double weighted = weight * likelihood.score[i];
                for (int j = 0; weighted != 0 && j < n; j++) {
                  sum[i * n + j] += weighted * likelihood.score[j];
                }
              }
            });
    RealMatrix information = MatrixUtils.createRealMatrix(n, n);
    for (int i = 0; i < n * n; i++) {
      information.setEntry(
          i / n, i % n, shared.isFree(i / n) && shared.isFree(i % n) ? total[i] : 0);
    }
    for (int i = 0; i < n; i++) {
      information.addToEntry(i, i, shared.precision(i));
    }
    return information;
  }

  static RealMatrix inverse(RealMatrix matrix) {
    return new SingularValueDecomposition(matrix).getSolver().getInverse();
  }

  /** The posterior if how much users like things said nothing of their activity or their mood. */
  VisitPosterior posteriorOfVisitsAlone(double[] x) {
    double[] apart = x.clone();
    apart[VisitParameters.TILT_SLOPE] = 0;
    if (grid == null) {
      return posterior(apart);
    }
    apart[VisitParameters.MOOD_AMPLITUDE] = 0;
    VisitLikelihood moved =
        new VisitLikelihood(data, shared, workers, responses, new NodeGrid(grid), MOST_VISITS);
    moved.recentre(apart, true);
    return moved.posterior(apart);
  }

  VisitPosterior posterior(double[] x) {
    VisitPosterior posterior =
        new VisitPosterior(shared.values(x), data.stateFactor.length, everyone.length);
    sum(everyone, posterior.values(), 0, (user, likelihood, sum) -> likelihood.of(user, posterior));
    return posterior;
  }
}
