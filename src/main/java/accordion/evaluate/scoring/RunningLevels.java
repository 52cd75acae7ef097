package accordion.evaluate.scoring;

import static java.util.Objects.requireNonNull;

import accordion.log.visits.Impressions;
import accordion.model.parts.Coverage;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.replay.Replay;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * What needs the scored rows in order of time: the baseline of running user and item means, and the
 * model's own levels of items and priors of users, which keep learning as the baseline's do.
 */
public final class RunningLevels {
  // The variance, in log-odds, that an item's level gains in a day.
  private static final double DRIFT = 0.001;

  private RunningLevels() {}

  /** The groups share their items' counts. */
  public static void apply(HeldOut data, Scores... groups) {
    Impressions log = data.log();
    List<ScoredRow> rows =
        Arrays.stream(groups)
            .flatMap(group -> group.rows.stream())
            .sorted(
                Comparator.<ScoredRow>comparingLong(row -> log.time()[row.row])
                    .thenComparingInt(row -> row.row))
            .toList();
    Map<Integer, ScoredRow> byRow =
        rows.stream().collect(Collectors.toMap(row -> row.row, row -> row));
    Map<Boolean, List<ScoredRow>> copies =
        rows.stream()
            .collect(
                Collectors.partitioningBy(row -> byRow.containsKey(Replay.original(log, row.row))));
    List<ScoredRow> originals = requireNonNull(copies.get(false));
    runMeans(data, originals);
    Optional<ItemTerm> levels = data.parts().response().find(ItemTerm.class);
    levels.ifPresent(items -> followLevels(data, items, originals));
    // A copy of a row must not be predicted from that row.
    for (ScoredRow copy : requireNonNull(copies.get(true))) {
      ScoredRow original = requireNonNull(byRow.get(Replay.original(log, copy.row)));
      copy.runningReward = original.runningReward;
      copy.outcomes = original.outcomes;
      copy.reward = levels.isPresent() ? original.reward : copy.reward;
    }
  }

  private static void runMeans(HeldOut data, List<ScoredRow> rows) {
    Coverage coverage = data.parts().coverage();
    int[] shown = coverage.shown().clone();
    int[] liked = coverage.liked().clone();
    Map<Integer, UserState> counts = new HashMap<>();
    for (ScoredRow row : rows) {
      int trained = data.known().user(row.user);
      UserState user =
          counts.computeIfAbsent(
              row.user,
              absent ->
                  trained < 0
                      ? new UserState()
                      : data.parts().states().get(trained).withoutColumns());
      row.runningReward =
          (float) data.baselines().running.probability(user, liked[row.item], shown[row.item]);
      user.responses.impressions++;
      user.responses.positives += row.outcome();
      shown[row.item]++;
      liked[row.item] += row.positive ? 1 : 0;
    }
  }

  /** A Kalman filter on each item's log-odds, beside {@link RunningPartners}. */
  private static void followLevels(HeldOut data, ItemTerm items, List<ScoredRow> rows) {
    Impressions log = data.log();
    RunningPartners partners =
        data.parts()
            .response()
            .find(TasteTerm.class)
            .map(taste -> new RunningPartners(data.parts(), items, taste))
            .orElse(null);
    double[] change = new double[items.bias().length];
    double[] variance = new double[change.length];
    double[] updated = new double[change.length];
    Arrays.setAll(variance, item -> items.error()[item] * items.error()[item]);
    LogisticNormal link = new LogisticNormal();
    for (ScoredRow row : rows) {
      int item = row.item;
      double day = Days.of(log.time()[row.row] - log.time()[rows.get(0).row]);
      variance[item] += DRIFT * (day - updated[item]);
      updated[item] = day;
      int user = data.known().user(row.user);
      double moved = partners != null && user >= 0 ? partners.show(user, item) : 0;
      double p =
          link.at(
                  row.logOdds + change[item] + moved,
                  row.variance + variance[item] - items.error()[item] * items.error()[item])
              .probability;
      row.reward = (float) p;
      double gain = link.slope / Math.max(1e-12, p * (1 - p));
      change[item] += variance[item] * gain * (row.outcome() - p);
      variance[item] *= Math.max(0.01, 1 - variance[item] * gain * link.slope);
      if (partners != null && user >= 0) {
        partners.learn(user, link.slope);
      }
    }
  }
}
