package accordion.train.check;

import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Checks;
import accordion.model.response.Responder;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.replay.VisitFilter;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ItemVectors;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/**
 * The last days of a log: where a sample of its users stood before them, and what they then did.
 */
final class RecentPast {

  final PlayedPeriod period;

  private final Tally observed;
  private final Timeline timeline;
  private final Parts parts;
  private final Alignment known;
  private final Replay replay;
  private final double cut;

  /** The model's users are those of the job's log. */
  RecentPast(TrainingContext job, Parts parts, BitSet bots) {
    this.parts = parts;
    timeline = job.timeline();
    Impressions log = timeline.log;
    double days = Math.min(Checks.MOST_DAYS, Checks.MOST_SHARE * (timeline.end - timeline.begin));
    cut = timeline.end - days;
    known =
        Alignment.ofTraining(
            log,
            job.side().context(),
            parts.outcomes(),
            parts.visits().satisfaction().isInForce()
                ? parts.visits().satisfaction()
                : Satisfaction.NONE);
    replay = new Replay(parts.response(), Responder.Hidden.BELIEVED, known);
    int[] people = IntStream.range(0, timeline.users()).filter(user -> !bots.get(user)).toArray();
    float[][] vectors =
        new ItemVectors(
                job,
                people,
                row -> Days.of(log.time()[row]) < cut,
                PlayedPeriod.RANK,
                Seeds.stream(job.seed("self-check"), 0))
            .vectors;
    int[] late =
        IntStream.range(0, log.visits())
            .filter(v -> timeline.start(v) >= cut && !bots.get(timeline.user[v]))
            .toArray();
    int[] users = PlayedPeriod.sample(people, log, late);
    observed = new Tally(parts.outcomes().names(), vectors);
    BitSet arriving = new BitSet();
    List<UserState> states = new ArrayList<>();
    for (int user : users) {
      arriving.set(states.size(), timeline.start(timeline.first(user)) >= cut);
      states.add(follow(user));
    }
    Parts before =
        parts
            .withUsers(Arrays.stream(users).mapToObj(parts.users()::get).toList(), states)
            .with(parts.provenance().endingAt(Days.instant(cut)));
    period = new PlayedPeriod(before, days, arriving, observed);
  }

  /** Returns the user's state at the cut, and counts what they did after it. */
  private UserState follow(int user) {
    VisitFilter filter = new VisitFilter(parts.visits(), atFirstVisit(user), 0);
    int visit = timeline.first(user);
    for (; visit < timeline.first(user + 1) && timeline.start(visit) < cut; visit++) {
      if (visit > timeline.first(user)) {
        filter.waitUntil(timeline.start(visit));
        filter.arrive(filter.rates());
      }
      filter.leave(
          replay.visit(filter.state, visit, Replay.Listener.NONE), timeline.close(visit), true);
    }
    if (visit > timeline.first(user)) {
      filter.waitUntil(cut);
    }
    UserState later = filter.state.copy();
    for (; visit < timeline.first(user + 1); visit++) {
      observed.addLogged(user, later, visit, replay, known);
    }
    return filter.state;
  }

  /** With the tastes and habits that all of their rows show, since there is no second fit. */
  private UserState atFirstVisit(int user) {
    return VisitFilter.newcomer(parts, timeline.start(timeline.first(user)))
        .knownAs(parts.states().get(user), parts.columns());
  }
}
