package accordion.evaluate.scoring;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import accordion.log.visits.Impressions;
import accordion.model.Term;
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

  /** The chance that a positive outranks a negative; a tie counts half. */
  private static @Nullable Double auc(List<ScoredRow> sorted) {
    double negatives = 0;
    double wins = 0;
    for (int i = 0; i < sorted.size(); ) {
      int from = i;
      double positives = 0;
      for (; i < sorted.size() && sorted.get(i).reward == sorted.get(from).reward; i++) {
        positives += sorted.get(i).positive ? 1 : 0;
      }
      wins += positives * (negatives + (i - from - positives) / 2);
      negatives += i - from - positives;
    }
    double pairs = negatives * (sorted.size() - negatives);
    return pairs == 0 ? null : wins / pairs;
  }
}
