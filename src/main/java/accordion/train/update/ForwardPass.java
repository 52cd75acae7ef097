package accordion.train.update;

import accordion.model.outcomes.Outcome;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.response.Responder;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.replay.VisitFilter;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Follows users through the new rows, each from where they stood, and learns about them on the way.
 */
final class ForwardPass implements Replay.Listener {
  /** Where each user stands at the end. */
  final List<UserState> states = new ArrayList<>();

  /** On the items' biases, and then on each of their loadings after the first. */
  final ItemEvidence[] ofResponses;

  /** For each of the outcomes' regressions. */
  final ItemEvidence[] ofOutcomes;

  /** What was predicted of each row before it was seen. Empty unless asked for. */
  final List<ScoredRows.Row> scored = new ArrayList<>();

  /** Those that follow an earlier visit, and how many of them the model expected. */
  double returns;

  double expectedReturns;

  private final Parts parts;
  private final NewRows rows;
  private final Alignment known;
  private final Replay replay;
  private final TasteTerm taste;
  private final OutcomeResponder further;
  private final float[] values;
  private final double meanBoost;
  private final double scoredFrom;
  private int user;

  private ForwardPass(Parts parts, NewRows rows, Alignment known, double scoredFrom) {
    this.parts = parts;
    this.rows = rows;
    this.known = known;
    this.scoredFrom = scoredFrom;
    replay = new Replay(parts.response(), Responder.Hidden.LEARNED, known);
    taste = parts.response().find(TasteTerm.class).orElseThrow();
    further = new OutcomeResponder(parts.outcomes());
    values = new float[parts.outcomes().size()];
    meanBoost = parts.visitsPerPositive();
    ofResponses = evidence(taste.rank());
    ofOutcomes = evidence(parts.outcomes().itemEffect().length);
  }

  private ItemEvidence[] evidence(int effects) {
    return Stream.generate(() -> new ItemEvidence(parts.items().size()))
        .limit(effects)
        .toArray(ItemEvidence[]::new);
  }

  /**
   * @param parts whose users stand at its end, or at their first visit
   * @param scoredFrom the day from which predictions are kept
   */
  static ForwardPass of(TrainingContext job, Parts parts, NewRows rows, double scoredFrom) {
    Alignment known = new Alignment(parts, rows.log());
    List<ForwardPass> ranges =
        job.inRanges(
            rows.users().size(),
            (from, to) -> {
              ForwardPass pass = new ForwardPass(parts, rows, known, scoredFrom);
              IntStream.range(from, to).forEach(pass::follow);
              return pass;
            });
    ranges.subList(1, ranges.size()).forEach(ranges.get(0)::add);
    return ranges.get(0);
  }

  private void add(ForwardPass later) {
    states.addAll(later.states);
    scored.addAll(later.scored);
    returns += later.returns;
    expectedReturns += later.expectedReturns;
    IntStream.range(0, ofResponses.length).forEach(k -> ofResponses[k].add(later.ofResponses[k]));
    IntStream.range(0, ofOutcomes.length).forEach(k -> ofOutcomes[k].add(later.ofOutcomes[k]));
  }

  private void follow(int next) {
    user = next;
    Timeline timeline = rows.timeline();
    UserState before = parts.states().get(user);
    UserState state = before.copy();
    VisitFilter filter = new VisitFilter(parts.visits(), state, meanBoost);
    double weight = rows.isCapped(user) ? 0 : 1;
    int visits = before.visits;
    for (int visit : rows.visits(user)) {
      boolean whole = !timeline.continues(visit, state.time);
      if (whole && visits > 0) {
        returns += weight;
        expectedReturns -= weight * filter.logSilence(timeline.start(visit));
        filter.waitUntil(timeline.start(visit));
        filter.arrive(filter.rates());
      }
      filter.leave(replay.visit(state, visit, this), timeline.close(visit), whole);
      visits += whole ? 1 : 0;
    }
    expectedReturns -= weight * filter.logSilence(timeline.end);
    filter.waitUntil(timeline.end);
    double waited =
        before.visits == 0
            ? parts.end() - Days.of(parts.provenance().start())
            : before.visits / before.fixedRate;
    state.visits = visits;
    state.fixedRate = visits / (waited + timeline.end - parts.end());
    parts.response().compact(state);
    states.add(state);
  }

  @Override
  public void beforeSlot(int row, int item, Responder responder) {
    if (Replay.original(rows.log(), row) >= 0) {
      return;
    }
    Visit visit = responder.visit();
    boolean positive = rows.log().positive().get(row);
    known.outcomes(row, values);
    if (!rows.isCapped(user)) {
      double p = responder.probability(item);
      float[] belief = visit.user.get(TasteTerm.BELIEF);
      for (int k = 0; k < ofResponses.length; k++) {
        double factor = k == 0 ? 1 : belief.length == 0 ? taste.prior()[k] : belief[k];
        ofResponses[k].add(item, factor * ((positive ? 1 : 0) - p), factor * factor * p * (1 - p));
      }
      if (visit.day >= scoredFrom) {
        scored.add(
            new ScoredRows.Row(
                user,
                item,
                positive ? 1 : 0,
                (float) (visit.day - rows.timeline().end),
                (float) responder.logOdds(),
                (float) responder.variance(),
                (float) taste.preference(visit.user, item)));
      }
      IntStream.range(0, values.length).forEach(k -> addOutcome(visit, k, item, positive));
    }
    further.learn(visit, item, positive, values);
  }

  /** An amount counts by its ratio to the expected one, so that the item's mean is fitted. */
  private void addOutcome(Visit visit, int k, int item, boolean positive) {
    Outcome.Branch branch = parts.outcomes().list().get(k).branch(positive);
    if (!Float.isNaN(values[k]) && branch.verdict(values, 0) == Outcome.FREE) {
      double p = further.chance(visit, k, item, positive, values, 0);
      ofOutcomes[Outcomes.regression(k, positive, false)].add(
          item, (values[k] > 0 ? 1 : 0) - p, p * (1 - p));
    }
    if (values[k] > 0 && branch.amount().weights().length > 0 && branch.amount().noise() > 0) {
      double ratio = values[k] / further.meanAmount(visit, k, item, positive, values, 0);
      double precision = 1 / Math.expm1(branch.amount().noise());
      ofOutcomes[Outcomes.regression(k, positive, true)].add(
          item, precision * (ratio - 1), precision);
    }
  }
}
