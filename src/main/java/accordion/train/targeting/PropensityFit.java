package accordion.train.targeting;

import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.posterior.OneSidedEffect;
import accordion.model.posterior.Priors.Knowledge;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.response.RowSample;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * What logged propensities say about the premium. Weighing each row by its item's share of the
 * impressions over its propensity gives the rows of a recommender that knows nobody. The premium is
 * how far the other terms overrate those, beside the log's own.
 */
final class PropensityFit {
  // Shares are counted apart in this many parts of the log, since items come and go.
  private static final int PERIODS = 4;
  private static final int STEPS = 12;

  private final Timeline timeline;
  private final Impressions log;
  private final Parts parts;
  private final double[] propensity;
  // By source and period.
  private final Map<Integer, Shares> shares = new HashMap<>();

  /** The items' impressions, and their running sums. */
  private record Shares(int[] counts, int[] cumulative) {
    int total() {
      return cumulative[cumulative.length - 1];
    }

    int draw(UniformRandomProvider random) {
      int found = Arrays.binarySearch(cumulative, 1 + random.nextInt(total()));
      int item = found < 0 ? -found - 1 : found;
      while (counts[item] == 0) {
        item--;
      }
      return item;
    }
  }

  /**
   * A row's prediction, and its weight.
   *
   * @param favour what the user's fitted taste gives the item over an impersonal pick. That taste
   *     was fitted to this very pick, so no weight undoes it
   */
  private record Row(
      boolean positive, double logOdds, double variance, double weight, double favour) {
    Row unweighted() {
      return new Row(positive, logOdds, variance, 1, 0);
    }

    LogisticNormal at(double shift, LogisticNormal link) {
      return link.at(logOdds - favour + shift, variance);
    }
  }

  PropensityFit(Timeline timeline, Parts parts, double[] propensity) {
    this.timeline = timeline;
    this.parts = parts;
    this.propensity = propensity;
    log = timeline.log;
    Map<Integer, int[]> counts = new HashMap<>();
    for (int visit = 0; visit < log.visits(); visit++) {
      for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
        counts
            .computeIfAbsent(key(visit, row), absent -> new int[timeline.items()])[
            log.item()[row]]++;
      }
    }
    counts.forEach(
        (key, own) -> {
          int[] cumulative = own.clone();
          Arrays.parallelPrefix(cumulative, Integer::sum);
          shares.put(key, new Shares(own, cumulative));
        });
  }

  private int key(int visit, int row) {
    double share = (timeline.start(visit) - timeline.begin) / (timeline.end - timeline.begin);
    return PERIODS * log.sourceOf(row) + (int) Math.min(PERIODS - 1, PERIODS * share);
  }

  /** The model with that estimate, or with a note on why there is none. */
  Parts apply(TrainingContext job, RowSample sample, IntFunction<UserState> starts) {
    ResponseModel response = TargetingFit.withoutMood(parts.response());
    List<Row> rows =
        job
            .inRanges(
                sample.users().length,
                (from, to) -> {
                  Replay replay = new Replay(response, Responder.Hidden.BELIEVED, job.alignment());
                  List<Row> found = new ArrayList<>();
                  IntStream.range(from, to)
                      .forEach(
                          i ->
                              read(
                                  sample.users()[i],
                                  starts.apply(i),
                                  replay,
                                  sample.fromRow(i),
                                  Seeds.stream(job.seed("propensities"), i),
                                  found));
                  return found;
                })
            .stream()
            .flatMap(List::stream)
            .toList();
    double sum = rows.stream().mapToDouble(Row::weight).sum();
    double effective = sum * sum / rows.stream().mapToDouble(row -> row.weight * row.weight).sum();
    double mean = sum / rows.size();
    double missing = Math.max(0, Math.abs(1 - mean) - 2 * mean / Math.sqrt(effective));
    if (!(effective >= Knowledge.FEWEST_WEIGHTED_ROWS
        && missing <= Knowledge.MOST_MISSING_SUPPORT)) {
      return rows.size() < Knowledge.FEWEST_WEIGHTED_ROWS
          ? parts
          : parts.noting(
              List.of(
                  "The logged propensities cannot show what the recommender knew: against the items' shares they give weights with a mean of %s, not 1, and an effective size of %s rows. They should be each item's chance in its slot, above zero for every item."
                      .formatted(Figures.of(mean), Figures.of(effective))));
    }
    double plain = shift(rows.stream().map(Row::unweighted).toList(), rows.size());
    double weighted = shift(rows, effective);
    // What the recommender never shows may be as much worse as is allowed for with no evidence.
    double unsupported = mean < 1 ? missing * TargetingTerm.MOST_UNKNOWN / 2 : 0;
    double error =
        Math.hypot(
            Math.hypot(differenceError(rows, (plain + weighted) / 2), unsupported),
            Knowledge.LEAST_PREMIUM_ERROR);
    OneSidedEffect premium =
        OneSidedEffect.of(plain - weighted, error, Knowledge.NO_PREMIUM, Knowledge.PREMIUM_SCALE);
    return parts.withResponse(
        parts
            .response()
            .with(
                parts
                    .targeting()
                    .combinedWith(
                        premium.median(), premium.error(), TargetingTerm.Evidence.PROPENSITY)));
  }

  private void read(
      int user,
      UserState state,
      Replay replay,
      int fromRow,
      UniformRandomProvider random,
      List<Row> into) {
    TasteTerm taste = parts.response().find(TasteTerm.class).orElseThrow();
    Set<Integer> seen = new HashSet<>();
    for (int v = timeline.first(user); v < timeline.first(user + 1); v++) {
      int visit = v;
      Impersonal[] reference = new Impersonal[1];
      replay.visit(
          state,
          visit,
          (row, item, responder) -> {
            int source = log.sourceOf(row);
            if (reference[0] == null
                || log.slateStart().get(row)
                || source != log.sourceOf(row - 1)) {
              reference[0] =
                  new Impersonal(
                      requireNonNull(shares.get(key(visit, row))),
                      parts.imitators().get(source).again(),
                      seen);
            }
            int other = reference[0].draw(random);
            double chance = reference[0].take(item);
            if (row >= fromRow
                && source != parts.response().randomSource()
                && Replay.original(log, row) < 0
                && propensity[row] > 0
                && propensity[row] <= 1) {
              responder.probability(item);
              into.add(
                  new Row(
                      log.positive().get(row),
                      responder.logOdds(),
                      responder.variance(),
                      chance / propensity[row],
                      taste.preference(state, item) - taste.preference(state, other)));
            }
          });
    }
  }

  /**
   * One slate by the items' counts, without replacement, and with the imitator's factor for seen
   * items.
   */
  private static final class Impersonal {
    private static final int MOST_TRIES = 100;

    private final Shares shares;
    private final int[] counts;
    private final double again;
    private final Set<Integer> seen;
    private final Set<Integer> taken = new HashSet<>();
    private double left;

    Impersonal(Shares shares, double again, Set<Integer> seen) {
      this.shares = shares;
      counts = shares.counts;
      this.again = again;
      this.seen = seen;
      left = shares.total() + (again - 1) * seen.stream().mapToDouble(item -> counts[item]).sum();
    }

    /** For the next slot, by rejection. */
    int draw(UniformRandomProvider random) {
      for (int tries = 1; ; tries++) {
        int item = shares.draw(random);
        double factor = taken.contains(item) ? 0 : seen.contains(item) ? again : 1;
        if (tries == MOST_TRIES || random.nextDouble() * Math.max(1, again) < factor) {
          return item;
        }
      }
    }

    /** The item's chance in the next slot, by the other rows alone. */
    double take(int item) {
      if (!taken.add(item)) {
        return 0;
      }
      double factor = again == 1 || seen.add(item) ? 1 : again;
      double chance = factor * (counts[item] - 1) / Math.max(1, left - factor);
      left -= factor * counts[item];
      return chance;
    }
  }

  /** Under the model at this shift, since a few positives of great weight would understate it. */
  private static double differenceError(List<Row> rows, double shift) {
    LogisticNormal link = new LogisticNormal();
    double plain =
        rows.stream().mapToDouble(row -> link.at(row.logOdds + shift, row.variance).slope).sum();
    double weighted =
        rows.stream()
            .mapToDouble(row -> row.weight * link.at(row.logOdds + shift, row.variance).slope)
            .sum();
    return Math.sqrt(
        rows.stream()
            .mapToDouble(
                row -> {
                  double chance = link.at(row.logOdds + shift, row.variance).probability;
                  return chance * (1 - chance) * Math.pow(1 / plain - row.weight / weighted, 2);
                })
            .sum());
  }

  /**
   * What must be added to every row's log-odds for their weighted sum to be the positives', which
   * start from half of an effective row.
   */
  private static double shift(List<Row> rows, double effective) {
    LogisticNormal link = new LogisticNormal();
    double prior = rows.stream().mapToDouble(Row::weight).sum() / effective / 2;
    double wanted = rows.stream().filter(Row::positive).mapToDouble(Row::weight).sum() + prior;
    double shift = 0;
    for (int step = 0; step < STEPS; step++) {
      double sum = prior * Math.exp(shift);
      double slope = sum;
      for (Row row : rows) {
        row.at(shift, link);
        sum += row.weight * link.probability;
        slope += row.weight * link.slope;
      }
      shift += Math.max(-1, Math.min(1, (wanted - sum) / slope));
    }
    return shift;
  }
}
