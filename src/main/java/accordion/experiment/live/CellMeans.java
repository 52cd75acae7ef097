package accordion.experiment.live;

import accordion.Estimate;
import accordion.experiment.inference.Cells;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.posterior.Priors;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hipparchus.linear.LUDecomposition;
import org.hipparchus.linear.MatrixUtils;
import org.hipparchus.linear.RealMatrix;
import org.hipparchus.linear.RealVector;
import org.jspecify.annotations.Nullable;

/**
 * Each cell's metrics in a period of a live test. What users did before the test is regressed out,
 * which leaves a randomised comparison unbiased and cuts its variance (CUPED: Deng et al. 2013).
 */
public final class CellMeans {
  private static final long DAY = 86_400_000;
  private static final int RETENTION_DAYS = 7;

  /**
   * What a visit adds to the top of a ratio, and to its bottom. With no bottom, it is a mean per
   * user.
   */
  public record Ratio(IntToDoubleFunction top, @Nullable IntToDoubleFunction bottom) {}

  private final TestCells cells;
  private final Impressions log;
  private final int[] positives;
  private final int[] repeats;
  // [3, users] their visits, impressions and positives before the test.
  private final List<double[]> before;

  public CellMeans(TestCells cells) {
    this.cells = cells;
    log = cells.log;
    positives = new int[log.visits()];
    repeats = new int[log.visits()];
    int[] seenBy = new int[log.items().size()];
    Arrays.fill(seenBy, -1);
    for (int user = 0; user < log.users().size(); user++) {
      for (int v = log.firstVisit()[user]; v < log.firstVisit()[user + 1]; v++) {
        for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
          positives[v] += log.positive().get(row) ? 1 : 0;
          repeats[v] += seenBy[log.item()[row]] == user ? 1 : 0;
          seenBy[log.item()[row]] = user;
        }
      }
    }
    before =
        Stream.<IntToDoubleFunction>of(v -> 1, log::size, v -> positives[v])
            .map(count -> sums(count, Long.MIN_VALUE, cells.start))
            .toList();
  }

  public Ratio positiveRate() {
    return new Ratio(v -> positives[v], log::size);
  }

  public Ratio visitLength() {
    return new Ratio(log::size, v -> 1);
  }

  /** The outcome over what its mean for each reward would give. */
  public Ratio givenReward(OutcomeColumn outcome) {
    float[] values = outcome.value();
    double[] means =
        IntStream.range(0, 2)
            .mapToDouble(
                reward ->
                    IntStream.range(0, values.length)
                        .filter(
                            row ->
                                !Float.isNaN(values[row])
                                    && log.positive().get(row) == (reward == 1))
                        .mapToDouble(row -> values[row])
                        .average()
                        .orElse(0))
            .toArray();
    return new Ratio(
        overRows(values, row -> values[row]),
        overRows(values, row -> means[log.positive().get(row) ? 1 : 0]));
  }

  private IntToDoubleFunction overRows(float[] known, IntToDoubleFunction value) {
    return v -> {
      double sum = 0;
      for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
        sum += Float.isNaN(known[row]) ? 0 : value.applyAsDouble(row);
      }
      return sum;
    };
  }

  /**
   * For each cell, every metric over the visits that start from {@code from} and before {@code
   * until}.
   */
  public List<Map<String, Estimate>> all(long from, long until) {
    long end = Math.min(until, log.end());
    long week = Math.max(from, end - RETENTION_DAYS * DAY);
    Map<String, Ratio> ratios = new LinkedHashMap<>();
    ratios.put(Metrics.VISITS.name(), new Ratio(v -> 1, null));
    ratios.put(Metrics.IMPRESSIONS.name(), new Ratio(log::size, null));
    ratios.put(Metrics.POSITIVES.name(), new Ratio(v -> positives[v], null));
    ratios.put(Metrics.POSITIVE_RATE.name(), positiveRate());
    ratios.put(
        Metrics.ACTIVE_DAYS.name(),
        new Ratio(
            v ->
                isFirstSince(v, log.startOf(v) - Math.floorMod(log.startOf(v) - from, DAY)) ? 1 : 0,
            null));
    ratios.put(
        Metrics.RETENTION.name(),
        new Ratio(v -> log.startOf(v) >= week && isFirstSince(v, week) ? 1 : 0, null));
    ratios.put(Metrics.REPEAT_RATE.name(), new Ratio(v -> repeats[v], log::size));
    log.outcomes()
        .forEach(
            outcome ->
                ratios.put(
                    outcome.name(),
                    new Ratio(overRows(outcome.value(), row -> outcome.value()[row]), null)));
    List<Map<String, Estimate>> found =
        Stream.<Map<String, Estimate>>generate(LinkedHashMap::new).limit(cells.size()).toList();
    ratios.forEach(
        (name, ratio) -> {
          List<Estimate> each = of(ratio, from, until);
          IntStream.range(0, cells.size())
              .forEach(cell -> found.get(cell).put(name, each.get(cell)));
        });
    return found;
  }

  private boolean isFirstSince(int visit, long time) {
    return visit == 0
        || log.startOf(visit - 1) < time
        || Arrays.binarySearch(log.firstVisit(), visit) >= 0;
  }

  /** [cells] one ratio, with its error by the delta method. */
  public List<Estimate> of(Ratio ratio, long from, long until) {
    double[] top = adjusted(ratio.top, from, until);
    double[] bottom = ratio.bottom == null ? null : adjusted(ratio.bottom, from, until);
    IntToDoubleFunction weight = user -> bottom == null ? 1 : bottom[user];
    return Arrays.stream(cells.users)
        .map(
            users -> {
              double total = Arrays.stream(users).mapToDouble(weight).sum();
              if (!(total > 0) || users.length < 2) {
                return new Estimate(0, 0, 0);
              }
              double mean =
                  Math.max(0, Arrays.stream(users).mapToDouble(user -> top[user]).sum() / total);
              return Cells.estimate(
                  Arrays.stream(users)
                      .mapToDouble(
                          user ->
                              mean
                                  + (top[user] - mean * weight.applyAsDouble(user))
                                      * users.length
                                      / total)
                      .toArray());
            })
        .toList();
  }

  private double[] sums(IntToDoubleFunction value, long from, long until) {
    double[] sums = new double[log.users().size()];
    for (int user = 0; user < sums.length; user++) {
      for (int v = log.firstVisit()[user]; v < log.firstVisit()[user + 1]; v++) {
        sums[user] += log.startOf(v) >= from && log.startOf(v) < until ? value.applyAsDouble(v) : 0;
      }
    }
    return sums;
  }

  /**
   * Each user's sum, less what the earlier rows predict of it. The slopes are those within cells.
   */
  private double[] adjusted(IntToDoubleFunction value, long from, long until) {
    double[] sums = sums(value, from, until);
    int[] everyone = Arrays.stream(cells.users).flatMapToInt(Arrays::stream).toArray();
    int count = before.size() + 1;
    if (from < cells.start || everyone.length < Priors.LiveTests.USERS_PER_COVARIATE * count) {
      return sums;
    }
    List<double[]> columns = new ArrayList<>(before);
    columns.add(sums(value, Long.MIN_VALUE, cells.start));
    columns.add(sums);
    RealMatrix products = MatrixUtils.createRealMatrix(count + 1, count + 1);
    for (int[] users : cells.users) {
      double[] means = means(columns, users);
      for (int user : users) {
        for (int i = 0; i < count * (count + 1); i++) {
          int a = i / (count + 1);
          int b = i % (count + 1);
          products.addToEntry(
              a, b, (columns.get(a)[user] - means[a]) * (columns.get(b)[user] - means[b]));
        }
      }
    }
    // The covariates may repeat each other, as visits and impressions do where slates have one
    // length.
    IntStream.range(0, count)
        .forEach(a -> products.addToEntry(a, a, 1e-6 * products.getEntry(a, a) + 1e-9));
    RealVector slopes =
        new LUDecomposition(products.getSubMatrix(0, count - 1, 0, count - 1), 0)
            .getSolver()
            .solve(products.getColumnVector(count).getSubVector(0, count));
    double[] centre = means(columns, everyone);
    for (int a = 0; a < count; a++) {
      for (int user : everyone) {
        sums[user] -= slopes.getEntry(a) * (columns.get(a)[user] - centre[a]);
      }
    }
    return sums;
  }

  private static double[] means(List<double[]> columns, int[] users) {
    return columns.stream()
        .mapToDouble(
            column -> Arrays.stream(users).mapToDouble(user -> column[user]).average().orElse(0))
        .toArray();
  }
}
