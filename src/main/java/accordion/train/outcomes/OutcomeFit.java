package accordion.train.outcomes;

import static accordion.InputException.require;

import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.outcomes.Outcome;
import accordion.model.outcomes.Outcome.Branch;
import accordion.model.outcomes.Outcome.Regression;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Priors.Terms;
import accordion.model.state.GaussianWeights;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.simulate.metrics.Metrics;
import accordion.train.common.TrainingContext;
import accordion.train.regression.FeatureRegression;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.jspecify.annotations.Nullable;

/** Fits each outcome in turn, apart for the impressions with a positive and for those without. */
public final class OutcomeFit {
  private static final String STAGE = "Learning the outcomes";

  private static final int RATIOS = 512;
  // Amounts are drawn to about one part in this power of two of a typical one.
  private static final int PRECISION = 10;

  /** The columns of a simulated log, and what reports call the variety of what was shown. */
  private static final Set<String> TAKEN =
      Set.of(
          "time",
          "user",
          "visit",
          "position",
          "item",
          "reward",
          "propensity",
          "source",
          "coverage",
          "gini",
          "value");

  private final TrainingContext job;
  private final RowSample sample;
  private final Impressions log;
  private final Alignment known;
  private final int count;
  private final int sources;
  private final @Nullable FeatureRegression itemFeatures;
  private final @Nullable FeatureRegression userFeatures;

  // [rows of the sample], and [those, outcomes].
  private final int[] logRow;
  private final int[] user;
  private final float[] values;

  private final List<Outcome> fitted = new ArrayList<>();
  private final float[][] itemEffect;
  private final float[][] itemError;
  private final float[][] own;

  public OutcomeFit(TrainingContext job, RowSample sample) {
    this.job = job;
    this.sample = sample;
    log = job.timeline().log;
    known = job.alignment();
    count = log.outcomes().size();
    sources = Math.max(1, log.sources().size());
    itemFeatures = job.side().items().regression(IntStream.range(0, log.items().size()));
    userFeatures = job.side().users().regression(Arrays.stream(sample.users()));
    logRow = new int[sample.size()];
    user = new int[logRow.length];
    values = new float[logRow.length * count];
    for (int i = 0; i < sample.users().length; i++) {
      Arrays.fill(user, sample.first()[i], sample.first()[i + 1], i);
      sample.forEachRow(
          i,
          (place, visit, row) -> {
            logRow[place] = row;
            for (int k = 0; k < count; k++) {
              values[place * count + k] = log.outcomes().get(k).value()[row];
            }
          });
    }
    itemEffect = new float[Outcomes.REGRESSIONS * count][0];
    itemError = new float[itemEffect.length][0];
    own = new float[sample.users().length][2 * itemEffect.length];
  }

  /** Refuses outcomes that a model could not report, before any long work. */
  public static void check(Impressions log) {

    for (OutcomeColumn column : log.outcomes()) {
      require(
          !TAKEN.contains(column.name())
              && Metrics.ALL.stream().noneMatch(metric -> metric.name().equals(column.name())),
          "The outcome '%s' has the name of a metric or of a column of simulated logs. Rename its"
              + " column.",
          column.name());
    }
  }

  /** With no effect on returning yet. */
  public Outcomes fit() {
    for (int k = 0; k < count; k++) {
      job.progress().update(STAGE, k, count);
      Outcome bare = describe(k);
      int outcome = k;
      List<Branch> branches = job.workers().map(2, reward -> branch(bare, outcome, reward == 1));
      fitted.add(
          new Outcome(
              bare.name(),
              bare.binary(),
              bare.typical(),
              bare.unit(),
              bare.largest(),
              bare.baseline(),
              branches));
    }
    return new Outcomes(
        List.copyOf(fitted),
        sources,
        itemEffect,
        itemError,
        GaussianWeights.exactly(new double[count]));
  }

  /** The {@link Outcomes#OWN} of the sample's user {@code i}. */
  public float[] own(int i) {
    return own[i];
  }

  private float value(int place, int k) {
    return values[place * count + k];
  }

  private Outcome describe(int k) {
    OutcomeColumn column = log.outcomes().get(k);
    double[] all =
        IntStream.range(0, logRow.length)
            .mapToDouble(place -> value(place, k))
            .filter(value -> !Double.isNaN(value))
            .sorted()
            .toArray();
    double[] above = Arrays.stream(all).filter(value -> value > 0).toArray();
    double typical = above.length == 0 ? 1 : Math.max(1e-20, above[above.length / 2]);
    double unit = Math.scalb(1.0, Math.getExponent(typical) - PRECISION);
    boolean whole = Arrays.stream(above).allMatch(value -> value == Math.rint(value));
    double baseline =
        all.length == 0
            ? 0
            : column.binary() ? (double) above.length / all.length : all[all.length / 2];
    return new Outcome(
        column.name(),
        column.binary(),
        typical,
        whole ? Math.max(1, unit) : unit,
        above.length == 0 ? 0 : above[above.length - 1],
        baseline,
        List.of());
  }

  private Branch branch(Outcome outcome, int k, boolean positive) {
    int[] places =
        IntStream.range(0, logRow.length)
            .filter(
                place ->
                    log.positive().get(logRow[place]) == positive
                        && !Float.isNaN(value(place, k))
                        && Replay.original(log, logRow[place]) < 0)
            .toArray();
    int[] forced = rules(places, k);
    double signal =
        Arrays.stream(places)
            .mapToDouble(place -> outcome.signal(value(place, k)))
            .average()
            .orElse(0);
    Regression chance = Regression.NONE;
    if (forced[0] == Outcome.FREE) {
      int[] open =
          Arrays.stream(places)
              .filter(place -> Outcome.verdict(forced, values, place * count) == Outcome.FREE)
              .toArray();
      chance = keep(regress(true, open, k), Outcomes.regression(k, positive, false));
    }
    if (outcome.binary() || forced[0] == 0) {
      return new Branch(forced, chance, Regression.NONE, new float[0], signal);
    }
    int[] above = Arrays.stream(places).filter(place -> value(place, k) > 0).toArray();
    MixedFit amount = regress(false, above, k).matchMeans();
    return new Branch(
        forced,
        chance,
        keep(amount, Outcomes.regression(k, positive, true)),
        ratios(amount, above, k),
        signal);
  }

  /** As {@link Branch#forced}. */
  private int[] rules(int[] places, int k) {
    // For each condition: its rows, and those in which the outcome is above zero.
    int[] rows = new int[1 + 2 * k];
    int[] above = new int[rows.length];
    for (int place : places) {
      for (int earlier = -1; earlier < k; earlier++) {
        int condition = earlier < 0 ? 0 : 1 + 2 * earlier + (value(place, earlier) > 0 ? 1 : 0);
        rows[condition]++;
        above[condition] += value(place, k) > 0 ? 1 : 0;
      }
    }
    double rate = (double) above[0] / Math.max(1, rows[0]);
    int[] forced = new int[rows.length];
    Arrays.setAll(
        forced,
        c ->
            above[c] == 0 && (c == 0 || rows[c] * rate >= Terms.EXCEPTIONS)
                ? 0
                : above[c] == rows[c] && (c == 0 || rows[c] * (1 - rate) >= Terms.EXCEPTIONS)
                    ? 1
                    : Outcome.FREE);
    return forced;
  }

  private MixedFit regress(boolean logistic, int[] places, int k) {
    float[] context = new float[known.contextWidth()];
    MixedFit.Design design =
        (row, out) -> {
          int place = places[row];
          known.context(logRow[place], context);
          return Outcomes.describe(
              fitted, values, place * count, log.sourceOf(logRow[place]), sources, context, out);
        };
    return new MixedFit(
            logistic ? MixedFit.Family.LOGISTIC : MixedFit.Family.NORMAL,
            Arrays.stream(places)
                .mapToDouble(
                    place -> logistic ? (value(place, k) > 0 ? 1 : 0) : Math.log(value(place, k)))
                .toArray(),
            design,
            Outcomes.covariates(k, sources, context.length),
            new MixedFit.Entities(
                Arrays.stream(places).map(place -> log.item()[logRow[place]]).toArray(),
                log.items().size(),
                itemFeatures),
            new MixedFit.Entities(
                Arrays.stream(places).map(place -> user[place]).toArray(),
                sample.users().length,
                userFeatures))
        .fit();
  }

  private Regression keep(MixedFit fit, int regression) {
    itemEffect[regression] = new float[fit.items.mean.length];
    itemError[regression] = new float[fit.items.mean.length];
    for (int item = 0; item < fit.items.mean.length; item++) {
      itemEffect[regression][item] = (float) fit.items.mean[item];
      itemError[regression][item] = (float) Math.sqrt(fit.items.variance[item]);
    }
    for (int i = 0; i < own.length; i++) {
      own[i][2 * regression] = (float) fit.users.mean[i];
      own[i][2 * regression + 1] = (float) Math.sqrt(fit.users.variance[i]);
    }
    return new Regression(fit.weights, fit.users.spread(), fit.noise);
  }

  /**
   * The residuals' own distribution, widened by what the effects took from them, and scaled so that
   * the log's total comes out.
   */
  private float[] ratios(MixedFit fit, int[] places, int k) {
    double[] residuals =
        IntStream.range(0, places.length).mapToDouble(fit::residual).sorted().toArray();
    double widening =
        Math.min(2, Math.sqrt(fit.noise / (StatUtils.sumSq(residuals) / residuals.length + 1e-6)));
    double[] means = new double[Math.min(RATIOS, residuals.length)];
    Arrays.setAll(
        means,
        bin ->
            Arrays.stream(
                    residuals,
                    (int) ((long) bin * residuals.length / means.length),
                    (int) ((bin + 1L) * residuals.length / means.length))
                .map(residual -> Math.exp(widening * residual))
                .average()
                .orElse(1));
    double predicted =
        StatUtils.mean(means)
            * IntStream.range(0, places.length)
                .mapToDouble(row -> Math.exp(fit.mean(row) + fit.variance(row) / 2))
                .sum();
    double scale = Arrays.stream(places).mapToDouble(place -> value(place, k)).sum() / predicted;
    float[] ratios = new float[means.length];
    IntStream.range(0, ratios.length)
        .forEach(bin -> ratios[bin] = (float) Math.min(1e20, scale * means[bin]));
    return ratios;
  }
}
