package accordion.train.check;

import accordion.core.Seeds;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ItemVectors;
import java.util.Arrays;
import java.util.BitSet;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/** The rows after a model's end, as a period to play. */
final class LaterPeriod {
  private LaterPeriod() {}

  /** As {@link SelfChecks#ofLaterRows}. */
  static PlayedPeriod of(
      TrainingContext job, Parts played, Parts reading, int[] inLog, BitSet bots) {
    Timeline timeline = job.timeline();
    IntFunction<IntStream> visitsOf =
        user ->
            inLog[user] < 0
                ? IntStream.empty()
                : IntStream.range(timeline.first(inLog[user]), timeline.first(inLog[user] + 1));
    int[] people =
        IntStream.range(0, played.users().size())
            .filter(user -> inLog[user] < 0 || !bots.get(inLog[user]))
            .toArray();
    int[] users =
        PlayedPeriod.sample(
            people, timeline.log, Arrays.stream(people).flatMap(visitsOf).toArray());
    // Vectors from the sample's own rows would flatter the observed figure.
    BitSet others = new BitSet();
    others.set(0, timeline.users());
    others.andNot(bots);
    Arrays.stream(users).map(user -> inLog[user]).filter(user -> user >= 0).forEach(others::clear);
    var vectors =
        new ItemVectors(
            job,
            others.stream().toArray(),
            row -> true,
            PlayedPeriod.RANK,
            Seeds.stream(job.seed("self-check"), 0));
    Tally observed = new Tally(played.outcomes().names(), vectors.vectors);
    Alignment known = new Alignment(reading, timeline.log);
    Replay replay = new Replay(reading.response(), Responder.Hidden.BELIEVED, known);
    BitSet arriving = new BitSet();
    for (int place = 0; place < users.length; place++) {
      UserState start = played.states().get(users[place]);
      arriving.set(place, start.responses.impressions == 0);
      UserState state = start.copy();
      for (int visit : visitsOf.apply(users[place]).toArray()) {
        if (timeline.continues(visit, start.time)) {
          replay.visit(state, visit, Replay.Listener.NONE);
        } else {
          observed.addLogged(place, state, visit, replay, known);
        }
      }
    }
    return new PlayedPeriod(
        played.withUsers(
            Arrays.stream(users).mapToObj(played.users()::get).toList(),
            Arrays.stream(users).mapToObj(played.states()::get).toList()),
        timeline.end - played.end(),
        arriving,
        observed);
  }
}
