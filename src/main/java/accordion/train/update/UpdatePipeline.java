package accordion.train.update;

import accordion.core.Version;
import accordion.features.FeatureTable;
import accordion.log.visits.ContentHash;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.Simulator;
import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import accordion.model.parts.RecentRows;
import accordion.model.posterior.Priors;
import accordion.model.response.ResponseTerm;
import accordion.model.response.linear.Covariates;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.Column;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.replay.LogAdjustments;
import accordion.tensor.LazyWeights;
import accordion.train.UpdateResult;
import accordion.train.check.SelfChecks;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorTrees;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** The stages of one update, in order. */
public final class UpdatePipeline {
  /** The key among a model's training options that counts the rows which updates have added. */
  static final String UPDATED_ROWS = "updated_rows";

  private static final int POINTS_PER_BLOCK = 24;

  private UpdatePipeline() {}

  /** The job's timeline is that of the rows. */
  public static UpdateResult run(
      TrainingContext job,
      Parts old,
      NewRows rows,
      @Nullable FeatureTable items,
      @Nullable FeatureTable users) {
    Parts prior = NewUsers.addTo(NewItems.addTo(old, rows, items, job.seed("update")), rows, users);
    job.progress().update("Forecasting the new rows", 0, 1);
    SelfCheck forecast = SelfChecks.ofLaterRows(job, old, prior, rows.inLog(), rows.runs().capped);

    ParameterUpdate fitted = ParameterUpdate.of(job, prior, rows);
    List<UserState> ends = fitted.states();
    ClusterUpdate.apply(fitted.parts(), rows, ends);
    Parts hindsight =
        withHindsight(
            fitted
                .parts()
                .with(fitted.parts().behaviour().with(LayoutUpdate.apply(prior, rows, ends))),
            ends);
    Parts imitating = ImitatorUpdate.apply(job, hindsight, rows, old.items().size());
    if (old.imitators().stream().anyMatch(imitator -> imitator.tree() != null)
        || old.items().size() < LazyWeights.FEWEST_ITEMS) {
      imitating =
          imitating.withImitators(
              ImitatorTrees.addTo(imitating.withUsers(rows.users(), ends), job).imitators());
    }
    job.progress().update("Replaying the last days", 0, 1);
    SelfCheck check =
        SelfChecks.ofLaterRows(job, imitating, imitating, rows.inLog(), rows.runs().capped);

    Parts parts =
        atEnd(
            imitating.with(imitating.behaviour().with(NewUsers.arrivals(old, rows))),
            old,
            rows,
            ends);
    parts = parts.with(coverage(prior, rows, fitted).checked(check));
    return new UpdateResult(
        new Simulator(parts),
        rows.log().rows(),
        rows.users().size() - old.users().size(),
        parts.items().size() - old.items().size(),
        forecast,
        RetrainingAdvice.of(old, parts, rows, forecast));
  }

  /**
   * The users as they stood at the start, with the tastes and habits that all of their rows show.
   */
  private static Parts withHindsight(Parts parts, List<UserState> ends) {
    List<Column> columns = parts.columns();
    return parts.withUsers(
        parts.users(),
        IntStream.range(0, ends.size())
            .mapToObj(user -> parts.states().get(user).copy().knownAs(ends.get(user), columns))
            .toList());
  }

  private static Parts atEnd(Parts parts, Parts old, NewRows rows, List<UserState> ends) {
    double end = rows.timeline().end;
    for (ResponseTerm term : parts.response().terms()) {
      if (term instanceof LinearTerm linear) {
        Covariates covariates = linear.covariates();
        ends.forEach(user -> covariates.moveEnd(user, end - linear.context().shape().end()));
      }
    }
    return parts
        .withUsers(rows.users(), ends)
        .withTermContext(
            was ->
                new TermContext(
                    was.shape().endingAt(end),
                    was.items(),
                    was.taste(),
                    was.directions(),
                    was.releases()))
        .withVisits(parts.visits().with(clock(old, parts.visits().clock(), end)))
        .with(provenance(old.provenance(), rows));
  }

  /**
   * Blocks count back from the end, so they are cut anew. The future is at the recent days' mean.
   */
  private static Clock clock(Parts old, Clock fitted, double end) {
    Clock.Factors was = fitted.factors();
    double future = (Math.floor(end * 24) + 1) / 24;
    double span = end - Days.of(old.provenance().start());
    int blocks = (int) Math.max(1, Math.round(span / was.blockDays()));
    double[] trend = new double[blocks + 1];
    Arrays.setAll(
        trend,
        block ->
            IntStream.range(0, POINTS_PER_BLOCK)
                .mapToDouble(
                    point ->
                        future
                            - was.blockDays() * (blocks - block - (point + 0.5) / POINTS_PER_BLOCK))
                .map(day -> was.trend()[fitted.block(day)])
                .average()
                .orElseThrow());
    double[] earlier = old.visits().clock().factors().trend();
    double share = Math.min(1, (end - old.end()) / Math.min(span, Priors.Visits.RECENT_DAYS));
    trend[blocks] = share * trend[blocks] + (1 - share) * earlier[earlier.length - 1];
    return new Clock(
        new Clock.Factors(was.hours(), was.weekdays(), trend, was.blockDays(), future));
  }

  private static Provenance provenance(Provenance was, NewRows rows) {
    Impressions log = rows.log();
    ObjectNode settings = was.trainOptions().deepCopy();
    settings.put(UPDATED_ROWS, settings.path(UPDATED_ROWS).asLong() + log.rows());
    long added =
        was.assumptions().contains(LogAdjustments.POSITIVES_ONLY)
            ? log.positive().cardinality()
            : log.rows();
    return new Provenance(
        Version.current(),
        ContentHash.chained(was.dataHash(), log),
        was.seed(),
        was.start(),
        Days.instant(rows.timeline().end),
        was.rows() + added,
        rows.users().size(),
        was.visits() + log.visits(),
        was.positives() + log.positive().cardinality(),
        was.logOptions(),
        settings,
        was.assumptions());
  }

  private static Coverage coverage(Parts prior, NewRows rows, ParameterUpdate fitted) {
    Coverage was = prior.coverage();
    Impressions log = rows.log();
    int[] shown = was.shown().clone();
    int[] liked = was.liked().clone();
    Arrays.stream(log.item()).forEach(item -> shown[item]++);
    Arrays.stream(rows.timeline().liked).forEach(item -> liked[item]++);
    Instant end = Days.instant(rows.timeline().end);
    List<OutcomeColumn> outcomes = prior.outcomes().names().stream().map(rows::outcome).toList();
    RecentRows later = RecentRows.of(log.withColumns(outcomes, List.of()), end.toEpochMilli());
    return new Coverage(shown, liked)
        .with(was.rows().followedBy(fitted.scored(), rows.timeline().end - prior.end()))
        .with(
            was.recent()
                .followedBy(
                    later,
                    rows.inLog(),
                    Duration.between(prior.provenance().end(), end).toSeconds(),
                    outcomes.size()));
  }
}
