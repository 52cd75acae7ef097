package accordion.evaluate.realism;

import accordion.Estimate;
import accordion.core.Seeds;
import accordion.evaluate.Evaluation;
import accordion.evaluate.scoring.HeldOut;
import accordion.log.visits.Impressions;
import accordion.log.visits.Rows;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.simulate.engine.Population;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A classifier two-sample test: boosted trees try to tell the held-out days of real users from
 * simulated days of the same users. An AUC of 0.5 means that they cannot.
 */
public final class Discriminator {
  private static final int MOST_USERS = 30_000;
  private static final int FEWEST_USERS = 100;
  private static final int TREES = 60;
  private static final int TREES_FOR_ONE = 10;

  private final Parts parts;
  private final int stride;

  // By the model's number of the user.
  private final Map<Integer, UserStatistics> real = new TreeMap<>();
  private final Map<Integer, UserStatistics> simulated = new TreeMap<>();

  public Discriminator(HeldOut data) {
    parts = data.parts();
    stride = (parts.users().size() + MOST_USERS - 1) / MOST_USERS;
    Impressions log = data.log();
    float[] values = new float[parts.outcomes().size()];
    for (int user = 0; user < data.inLog().length; user += stride) {
      for (int visit : data.newVisits(user).toArray()) {
        for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
          data.known().outcomes(row, values);
          of(real, user)
              .add(
                  visit,
                  data.timeline().start(visit) + Days.of(log.time()[row] - log.startOf(visit)),
                  data.known().item(row),
                  log.positive().get(row),
                  values,
                  0);
        }
      }
    }
  }

  private UserStatistics of(Map<Integer, UserStatistics> side, int user) {
    return side.computeIfAbsent(user, absent -> new UserStatistics(parts, user));
  }

  /** Takes rows of one simulation of the held-out days. */
  public void addSimulated(Rows rows, Population population) {
    for (int row = 0; row < rows.size; row++) {
      int user = population.origin(rows.user[row]);
      if (user % stride == 0) {
        of(simulated, user)
            .add(
                rows.visit[row],
                Days.of(rows.time[row]),
                rows.item[row],
                rows.reward[row],
                rows.outcomes,
                row * parts.outcomes().size());
      }
    }
  }

  /** Null if too few users came. */
  public Evaluation.@Nullable Realism result() {
    if (Math.min(real.size(), simulated.size()) < FEWEST_USERS) {
      return null;
    }
    List<Map.Entry<Integer, UserStatistics>> all =
        Stream.concat(real.entrySet().stream(), simulated.entrySet().stream()).toList();
    List<String> names =
        Stream.concat(UserStatistics.NAMES.stream(), parts.outcomes().names().stream()).toList();
    double[][] features = new double[names.size()][all.size()];
    boolean[] isReal = new boolean[all.size()];
    boolean[] fold = new boolean[all.size()];
    for (int row = 0; row < all.size(); row++) {
      double[] values = all.get(row).getValue().values();
      for (int i = 0; i < values.length; i++) {
        features[i][row] = values[i];
      }
      isReal[row] = row < real.size();
      // A user's two versions are alike, so one must not be learned from to judge the other.
      fold[row] = (Seeds.derive(0, all.get(row).getKey()) & 1) == 0;
    }
    List<Evaluation.Statistic> statistics =
        IntStream.range(0, names.size())
            .mapToObj(
                i ->
                    new Evaluation.Statistic(
                        names.get(i),
                        Auc.of(
                            BoostedTrees.crossFit(
                                new double[][] {features[i]}, isReal, fold, TREES_FOR_ONE),
                            row -> isReal[row]),
                        mean(features[i], 0, real.size()),
                        mean(features[i], real.size(), all.size())))
            .sorted(Comparator.comparingDouble(one -> -one.auc()))
            .toList();
    double auc = Auc.of(BoostedTrees.crossFit(features, isReal, fold, TREES), row -> isReal[row]);
    // The error under no difference, which is the largest.
    Estimate interval =
        Estimate.normal(auc, Math.sqrt((all.size() + 1) / (12.0 * real.size() * simulated.size())));
    return new Evaluation.Realism(
        new Estimate(auc, interval.low(), Math.min(1, interval.high())),
        real.size(),
        simulated.size(),
        statistics);
  }

  private static @Nullable Double mean(double[] values, int from, int to) {
    return Arrays.stream(values, from, to).filter(value -> !Double.isNaN(value)).average().stream()
        .boxed()
        .findFirst()
        .orElse(null);
  }
}
