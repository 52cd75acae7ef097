package accordion.train.common;

import accordion.core.Figures;
import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.Bots;
import accordion.model.response.LogisticNormal;
import accordion.replay.LogAdjustments;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Finds users who give far more positives than any person in the log could. One of them would set
 * the spread of liking, and what a positive does to visits, for everyone.
 */
public final class ClickBots {

  private static final int FEWEST_USERS = 30;
  private static final double SPREAD_PER_DEVIATION = 1.4826;

  private ClickBots() {}

  /** The log without them. Adds a note that names them, if there are any. */
  public static Impressions removeFrom(Impressions log, List<String> notes) {
    int users = log.users().size();
    int[] first = Arrays.stream(log.firstVisit()).map(visit -> log.firstRow()[visit]).toArray();
    double[] rows = IntStream.range(0, users).mapToDouble(u -> first[u + 1] - first[u]).toArray();
    double[] positives =
        IntStream.range(0, users)
            .mapToDouble(u -> log.positive().get(first[u], first[u + 1]).cardinality())
            .toArray();
    double all = log.positive().cardinality();
    if (users < FEWEST_USERS || all == 0) {
      return log;
    }
    double spread = spread(rows, positives, all / log.rows());
    IntPredicate isBot =
        u ->
            positives[u] >= Math.max(Bots.FEWEST_POSITIVES, Bots.LEAST_SHARE * all)
                && lowLogOdds(positives[u], rows[u])
                    > logOdds(all - positives[u], log.rows() - rows[u]) + Bots.SPREADS * spread;
    int[] bots = IntStream.range(0, users).filter(isBot).toArray();
    double theirs = Arrays.stream(bots).mapToDouble(u -> positives[u]).sum();
    // Where many users are of this kind, it is how the log's people behave.
    if (bots.length == 0 || bots.length > Math.max(1, Bots.MOST_USERS * users) || theirs == all) {
      return log;
    }
    notes.add(
        "These users may be bots, since nobody else gives positives at near their rate: %s. They are left out of training and of simulations."
            .formatted(
                Arrays.stream(bots)
                    .mapToObj(
                        u ->
                            "'%s' (%s positives in %s rows)"
                                .formatted(
                                    log.users().get(u),
                                    Figures.of(positives[u]),
                                    Figures.of(rows[u])))
                    .collect(Collectors.joining(", "))));
    return LogAdjustments.ofUsers(log, IntStream.range(0, users).filter(isBot.negate()).toArray());
  }

  private static double logOdds(double positives, double rows) {
    return Math.log((positives + 0.5) / (rows - positives + 0.5));
  }

  /** Wilson's lower bound. */
  private static double lowLogOdds(double positives, double rows) {
    double square = Bots.ERRORS * Bots.ERRORS;
    double reach = Bots.ERRORS * Math.sqrt(positives * (rows - positives) / rows + square / 4);
    return LogisticNormal.logit((positives + square / 2 - reach) / (rows + square));
  }

  /** Of users' log-odds, by their median absolute deviation. */
  private static double spread(double[] rows, double[] positives, double rate) {
    double[] levels =
        IntStream.range(0, rows.length)
            .filter(u -> rows[u] * rate >= Bots.INFORMATIVE)
            .mapToDouble(u -> logOdds(positives[u], rows[u]))
            .sorted()
            .toArray();
    if (levels.length < FEWEST_USERS) {
      return Bots.LEAST_SPREAD;
    }
    double median = levels[levels.length / 2];
    double[] deviations =
        Arrays.stream(levels).map(level -> Math.abs(level - median)).sorted().toArray();
    return Math.max(Bots.LEAST_SPREAD, SPREAD_PER_DEVIATION * deviations[levels.length / 2]);
  }
}
