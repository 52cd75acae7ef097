package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.evaluate.realism.Auc;
import accordion.log.visits.Impressions;
import accordion.model.Term;
import accordion.model.response.LogisticNormal;
import accordion.replay.VisitFilter;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.UniformRealDistribution;
import org.hipparchus.stat.inference.KolmogorovSmirnovTest;
import org.jspecify.annotations.Nullable;

/** The running scores of one group of users. */
public final class Scores {
  private static final int BINS = 10;
  private static final int QUANTILES = 100;

  public final List<ScoredRow> rows = new ArrayList<>();
  int users;

  private final List<Double> rescaled = new ArrayList<>();
  private final double[] explained = new double[VisitFilter.TERMS.size()];
  // The model's, the per-user baseline's and the constant rate's.
  private final double[] visitLikelihood = new double[3];
  private long visits;
  private final UserSums visitDifference = new UserSums();
  private int user;

  /** What follows is about this user. Any number will do that no other user has. */
  public void begin(int number) {
    user = number;
    users++;
  }

  void silence(double logProbability, double days, double baselineRate, double constantRate) {
    visitDifference.add(user, logProbability + baselineRate * days, 0);
    visitLikelihood[0] += logProbability;
    visitLikelihood[1] -= baselineRate * days;
    visitLikelihood[2] -= constantRate * days;
  }

  /** {@code uniform} is the wait's quantile under the model; NaN if there was no wait. */
  void visit(double[] rates, double uniform, double baselineRate, double constantRate) {
    double rate = Arrays.stream(rates).sum();
    visits++;
    visitDifference.add(user, Math.log(rate / baselineRate), 1);
    visitLikelihood[0] += Math.log(rate);
    visitLikelihood[1] += Math.log(baselineRate);
    visitLikelihood[2] += Math.log(constantRate);
    Arrays.setAll(explained, term -> explained[term] + rates[term] / rate);
    if (!Double.isNaN(uniform)) {
      rescaled.add(uniform);
    }
  }

  public void add(Scores other) {
    users += other.users;
    visits += other.visits;
    rows.addAll(other.rows);
    rescaled.addAll(other.rescaled);
    Arrays.setAll(explained, term -> explained[term] + other.explained[term]);
    Arrays.setAll(visitLikelihood, i -> visitLikelihood[i] + other.visitLikelihood[i]);
    visitDifference.add(other.visitDifference);
  }

  public boolean isEmpty() {
    return visits == 0 || rows.isEmpty();
  }

  public Evaluation.Visits visits(@Nullable Forecast forecast) {
    double[] sample = rescaled.stream().mapToDouble(Double::doubleValue).toArray();
    var test = new KolmogorovSmirnovTest();
    double distance =
        sample.length < 2
            ? 0
            : test.kolmogorovSmirnovStatistic(new UniformRealDistribution(), sample);
    // Kolmogorov's limit, with Stephens's correction for small samples.
    double root = Math.sqrt(sample.length);
    double p =
        distance == 0 ? 1 : 1 - test.ksSum(distance * (root + 0.12 + 0.11 / root), 1e-12, 100_000);
    Map<Term, Double> shares = new TreeMap<>();
    VisitFilter.TERMS.forEach(term -> shares.put(term, explained[shares.size()] / visits));
    return new Evaluation.Visits(
        visits,
        visitLikelihood[0] / visits,
        visitLikelihood[1] / visits,
        visitLikelihood[2] / visits,
        distance,
        Math.max(0, p),
        shares,
        forecast == null ? null : forecast.total(),
        forecast == null ? null : forecast.error(),
        forecast == null ? null : forecast.baselineError(),
        visitDifference.ratio());
  }

  public double[] rescaledQuantiles() {
    double[] sorted = rescaled.stream().mapToDouble(Double::doubleValue).sorted().toArray();
    int count = Math.min(QUANTILES, sorted.length);
    return IntStream.range(0, count)
        .mapToDouble(i -> sorted[(int) ((i + 0.5) / count * sorted.length)])
        .toArray();
  }

  public Evaluation.Shown shown(@Nullable Forecast forecast) {
    return new Evaluation.Shown(
        rows.size(),
        mean(rows, row -> -Math.log(row.shown)),
        mean(rows, row -> -Math.log(row.baselineShown)),
        forecast == null ? null : forecast.popularityCorrelation(),
        UserSums.of(rows, row -> Math.log(row.baselineShown / row.shown)).ratio());
  }

  public Evaluation.Chosen chosen(@Nullable Forecast forecast, Impressions log) {
    List<ScoredRow> sorted =
        rows.stream().sorted(Comparator.comparingDouble(row -> row.reward)).toList();
    List<Evaluation.Bin> bins = new ArrayList<>();
    long count = Math.min(BINS, sorted.size());
    for (int bin = 0; bin < count; bin++) {
      List<ScoredRow> some =
          sorted.subList(
              (int) (bin * (long) sorted.size() / count),
              (int) ((bin + 1L) * sorted.size() / count));
      double rate = mean(some, row -> row.positive ? 1 : 0);
      bins.add(
          new Evaluation.Bin(
              mean(some, row -> row.reward),
              Estimate.normal(rate, Math.sqrt(rate * (1 - rate) / some.size()))));
    }
    return new Evaluation.Chosen(
        mean(rows, row -> row.logLoss(row.reward)),
        mean(rows, row -> row.logLoss(row.baselineReward)),
        auc(sorted),
        mean(rows, row -> row.positive ? 1 : 0),
        mean(rows, row -> row.reward),
        forecast == null ? null : forecast.positiveRate(),
        bins,
        UserSums.of(rows, row -> row.logLoss(row.reward) - row.logLoss(row.baselineReward)).ratio(),
        mean(rows, row -> row.logLoss(row.runningReward)),
        UserSums.of(rows, row -> row.logLoss(row.reward) - row.logLoss(row.runningReward)).ratio(),
        GroupCalibration.of(rows, log));
  }

  public Evaluation.@Nullable Group group(Impressions log) {
    return isEmpty()
        ? null
        : new Evaluation.Group(users, visits(null), shown(null), chosen(null, log));
  }

  private static double mean(List<ScoredRow> some, ToDoubleFunction<ScoredRow> value) {
    return some.stream().mapToDouble(value).average().orElse(0);
  }

  private static @Nullable Double auc(List<ScoredRow> some) {
    double auc =
        Auc.of(some.stream().mapToDouble(row -> row.reward).toArray(), i -> some.get(i).positive);
    return Double.isNaN(auc) ? null : auc;
  }

  /**
   * Takes the rows of items that the log never showed out of these scores, and scores them apart.
   */
  public Evaluation.@Nullable NewItems splitOffNewItems(HeldOut data) {
    List<ScoredRow> some = rows.stream().filter(row -> data.isNew(row.item)).toList();
    if (some.isEmpty() || some.size() == rows.size()) {
      return null;
    }
    rows.removeIf(row -> data.isNew(row.item));
    // Later rows refine an item's level, but a simulation has only its features.
    LogisticNormal link = new LogisticNormal();
    ToDoubleFunction<ScoredRow> cold = row -> link.at(row.logOdds, row.variance).probability;
    return new Evaluation.NewItems(
        some.size(),
        mean(some, row -> row.logLoss(cold.applyAsDouble(row))),
        mean(some, row -> row.logLoss(row.baselineReward)),
        mean(some, cold),
        mean(some, ScoredRow::outcome));
  }
}
