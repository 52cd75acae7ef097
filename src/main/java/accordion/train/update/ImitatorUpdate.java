package accordion.train.update;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.posterior.UpdatePriors;
import accordion.model.response.Responder;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.DeferredImitation;
import accordion.replay.Replay;
import accordion.tensor.Loops;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorCalibration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/**
 * Moves one imitator's weights toward what the latest days showed. Each item's ratio of real to
 * expected impressions is shrunk toward one, by how well its share was known and how far shares
 * drift.
 */
final class ImitatorUpdate {
  private static final int ROUNDS = 4;
  private static final int MOST_SLATES = 5000;
  private static final int MOST_ENTRIES = 10_000_000;

  private final TrainingContext job;
  private final NewRows rows;
  private final Impressions log;
  private final int source;
  private final double from;
  private final double[] observed;

  // [items] the day from which each could be shown.
  private final double[] since;
  private final int[] sample;

  /** Impressions in the sample, and the sums of each user's squares. */
  private record Expected(double[] counts, double[] squares) {}

  private ImitatorUpdate(TrainingContext job, NewRows rows, int source, int knownItems) {
    this.job = job;
    this.rows = rows;
    this.source = source;
    log = rows.log();
    from = rows.timeline().end - UpdatePriors.SHOWN_DAYS;
    observed = new double[log.items().size()];
    since = new double[observed.length];
    Arrays.setAll(
        since, item -> item < knownItems ? Double.NEGATIVE_INFINITY : Double.POSITIVE_INFINITY);
    IntStream.Builder users = IntStream.builder();
    int slates = 0;
    for (int user = 0; user < rows.users().size(); user++) {
      int before = slates;
      for (int visit : rows.visits(user)) {
        for (int item :
            Arrays.copyOfRange(log.item(), log.firstRow()[visit], log.firstRow()[visit + 1])) {
          since[item] = Math.min(since[item], rows.timeline().start(visit));
        }
        for (int[] slate : rows.isCapped(user) ? List.<int[]>of() : slates(visit)) {
          Arrays.stream(slate).forEach(item -> observed[item]++);
          slates++;
        }
      }
      if (slates > before) {
        users.add(user);
      }
    }
    int[] all = users.build().toArray();
    double most = Math.min(MOST_SLATES, 1 + MOST_ENTRIES / observed.length);
    sample = TrainingContext.thin(all, (int) Math.ceil(all.length * most / Math.max(most, slates)));
  }

  /**
   * {@code parts} has its users at the start of the rows, with all that is known of them at the
   * end.
   */
  static Parts apply(TrainingContext job, Parts parts, NewRows rows, int knownItems) {
    Parts moved = parts;
    for (int source = 0; source < parts.imitators().size(); source++) {
      job.progress().update("Matching what is shown", source, parts.imitators().size());
      moved = new ImitatorUpdate(job, rows, source, knownItems).fit(moved);
    }
    return moved;
  }

  /** The distinct items of each of the source's slates in a visit of the latest days. */
  private List<int[]> slates(int visit) {
    List<int[]> slates = new ArrayList<>();
    int end = log.firstRow()[visit + 1];
    for (int row = log.firstRow()[visit]; rows.timeline().start(visit) >= from && row < end; ) {
      int next = log.slateStart().nextSetBit(row + 1);
      int to = next < 0 ? end : Math.min(end, next);
      int[] items =
          IntStream.range(row, to)
              .filter(one -> log.sourceOf(one) == source)
              .map(one -> log.item()[one])
              .distinct()
              .toArray();
      if (items.length > 0) {
        slates.add(items);
      }
      row = to;
    }
    return slates;
  }

  private Parts fit(Parts parts) {
    // A new item must not get an even share of a source that never showed it.
    double[] factors = new double[observed.length];
    double total = StatUtils.sum(observed);
    double earlier = Arrays.stream(parts.coverage().shown()).asDoubleStream().sum();
    Arrays.setAll(
        factors,
        item ->
            isNew(item)
                ? observed.length
                    * (observed[item] / (total + 1) + UpdatePriors.PSEUDO_COUNT / (earlier + total))
                : 1);
    Parts raked = scaled(parts, factors);
    if (total == 0) {
      return raked;
    }
    double[] wanted = wanted(expected(raked), parts.coverage().shown());
    for (int round = 0; round < ROUNDS; round++) {
      double[] expected = expected(raked).counts;
      Arrays.setAll(
          factors,
          item -> expected[item] > 0 && wanted[item] > 0 ? wanted[item] / expected[item] : 1);
      raked = scaled(raked, factors);
    }
    return raked;
  }

  private boolean isNew(int item) {
    return since[item] > Double.NEGATIVE_INFINITY;
  }

  private double[] wanted(Expected expected, int[] earlier) {
    double scale = StatUtils.sum(observed) / StatUtils.sum(expected.counts);
    int[] items =
        IntStream.range(0, observed.length).filter(item -> expected.counts[item] > 0).toArray();
    double[] ratio = new double[observed.length];
    // Relative variances: of the ratio by chance, and of the share as the model knew it.
    double[] noise = new double[observed.length];
    double[] doubt = new double[observed.length];
    double excess = 0;
    double weight = 1;
    for (int item : items) {
      double count = scale * expected.counts[item];
      ratio[item] = observed[item] / count;
      double lumpy =
          Math.max(
              0, expected.squares[item] / Math.pow(expected.counts[item], 2) - 1.0 / sample.length);
      noise[item] = 1 / count + lumpy * Math.max(0, 1 - 1 / scale);
      doubt[item] = 1 / (earlier[item] + UpdatePriors.PSEUDO_COUNT);
      if (earlier[item] > 0) {
        // Pearson's terms, held where one item that was hardly expected would outweigh all.
        excess +=
            (Math.min(Math.pow(ratio[item] - 1, 2), 1 + noise[item] * Math.max(1, observed[item]))
                    - noise[item]
                    - doubt[item])
                / noise[item];
        weight += 1 / noise[item];
      }
    }
    double drift = Math.max(0, excess / weight);
    double[] wanted = new double[observed.length];
    for (int item : items) {
      double prior = drift + doubt[item];
      wanted[item] =
          expected.counts[item] * (1 + (ratio[item] - 1) * prior / (prior + noise[item]));
    }
    double sum = StatUtils.sum(wanted) / StatUtils.sum(expected.counts);
    return Arrays.stream(wanted).map(count -> count / sum).toArray();
  }

  private Expected expected(Parts parts) {
    Alignment known = Alignment.ofTraining(log);
    List<Expected> ranges =
        job.inRanges(
            sample.length,
            (first, last) -> {
              Expected sums =
                  new Expected(new double[observed.length], new double[observed.length]);
              Replay replay = new Replay(parts.response(), Responder.Hidden.BELIEVED, known);
              float[] weights = new float[observed.length];
              float[] ofUser = new float[observed.length];
              try (DeferredImitation backlog = new DeferredImitation(parts)) {
                for (int user : Arrays.copyOfRange(sample, first, last)) {
                  UserState state = parts.states().get(user).copy();
                  parts.response().drawHidden(state, Seeds.stream(job.seed("recent slates"), user));
                  for (int visit : rows.visits(user)) {
                    state.time = rows.timeline().start(visit);
                    for (int[] slate : slates(visit)) {
                      backlog.add(
                          state,
                          (then, row) -> {
                            backlog.imitation().weights(row, source, then, weights);
                            for (int item = weights.length - 1; item >= 0 && isNew(item); item--) {
                              weights[item] = since[item] > then.time ? 0 : weights[item];
                            }
                            ImitatorCalibration.addChances(weights, slate, ofUser);
                          });
                    }
                    replay.visit(state, visit, Replay.Listener.NONE);
                  }
                  backlog.add(state, (then, row) -> move(ofUser, sums));
                }
                backlog.finish();
              }
              return sums;
            });
    Expected all = ranges.get(0);
    for (Expected range : ranges.subList(1, ranges.size())) {
      Arrays.setAll(all.counts, item -> all.counts[item] + range.counts[item]);
      Arrays.setAll(all.squares, item -> all.squares[item] + range.squares[item]);
    }
    return all;
  }

  private static void move(float[] ofUser, Expected into) {
    for (int item = 0; item < ofUser.length; item++) {
      into.counts[item] += ofUser[item];
      into.squares[item] += (double) ofUser[item] * ofUser[item];
    }
    Arrays.fill(ofUser, 0);
  }

  private Parts scaled(Parts parts, double[] factors) {
    Imitator was = parts.imitators().get(source);
    float[] offsets = was.offsets().clone();
    ClusterMixture clusters = was.clusters();
    float[] shares = clusters == null ? new float[factors.length] : clusters.share().clone();
    for (int item = 0; item < factors.length; item++) {
      offsets[item] =
          (float) Math.max(-Loops.EXPONENT_LIMIT, offsets[item] + Math.log(factors[item]));
      shares[item] *= (float) factors[item];
    }
    List<Imitator> imitators = new ArrayList<>(parts.imitators());
    imitators.set(
        source,
        was.withOffsets(offsets)
            .withClusters(clusters == null ? null : clusters.with(clusters.cluster(), shares)));
    return parts.withImitators(imitators);
  }
}
