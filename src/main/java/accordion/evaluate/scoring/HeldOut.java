package accordion.evaluate.scoring;

import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.UserState;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.replay.VisitFilter;
import java.util.Arrays;
import java.util.stream.IntStream;

/**
 * A log beside a model.
 *
 * @param inLog [trained users] where each stands in the log, or -1
 */
public record HeldOut(
    Parts parts,
    Timeline timeline,
    Alignment known,
    Baselines baselines,
    int[] inLog,
    double meanBoost) {
  public static HeldOut of(Simulator simulator, Impressions log) {
    Parts parts = simulator.parts();
    Alignment known = new Alignment(parts, log);
    int[] inLog = new int[parts.people().anonymous() ? 0 : parts.users().size()];
    Arrays.fill(inLog, -1);
    for (int user = 0; user < log.users().size(); user++) {
      if (known.user(user) >= 0) {
        inLog[known.user(user)] = user;
      }
    }
    return new HeldOut(
        parts,
        new Timeline(log),
        known,
        new Baselines(parts),
        inLog,
        simulator.visitsPerPositive());
  }

  public Impressions log() {
    return timeline.log();
  }

  VisitFilter tracker(UserState state) {
    return new VisitFilter(parts.visits(), state, meanBoost);
  }

  /** The visit's first row after training, or else the row after its last. */
  public int firstNewRow(int visit) {
    int row = log().firstRow()[visit];
    while (row < log().firstRow()[visit + 1]
        && log().time()[row] < parts.provenance().end().toEpochMilli()) {
      row++;
    }
    return row;
  }

  /** Whether this is the rest of a visit that was open when training ended. */
  boolean continues(int visit, UserState state) {
    return timeline.continues(visit, state.time);
  }

  /** Whether the model knows the item only from its table of features. */
  boolean isNew(int item) {
    return parts.coverage().shown()[item] == 0
        && parts
            .response()
            .find(FeatureTerm.class)
            .filter(term -> term.network().inputs().itemEncoding() != null)
            .isPresent();
  }

  /** The visits of a trained user that start after training. */
  public IntStream newVisits(int trained) {
    int user = inLog[trained];
    return user < 0
        ? IntStream.empty()
        : IntStream.range(log().firstVisit()[user], log().firstVisit()[user + 1])
            .filter(
                v ->
                    firstNewRow(v) == log().firstRow()[v]
                        && !continues(v, parts.states().get(trained)));
  }

  Replay replay() {
    return new Replay(parts.response(), Responder.Hidden.LEARNED, known);
  }
}
