package accordion.replay;

import accordion.log.visits.Impressions;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.satisfaction.Signals;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import org.jspecify.annotations.Nullable;

/** The one replay: feeds logged visits to a {@link Responder}, slot by slot. For one thread. */
public final class Replay {
  /** Sees each row as the model did when it was shown. */
  public interface Listener {
    Listener NONE = (row, item, responder) -> {};

    /** The responder's next slot is this row. The item may be {@link Visit#UNKNOWN}. */
    void beforeSlot(int row, int item, Responder responder);

    /** The visit now holds this row. */
    default void afterSlot(int row, Visit visit) {}
  }

  private static final int FARTHEST_COPY = 64;

  private final ResponseModel model;
  private final Responder responder;
  private final Alignment known;
  private final Impressions log;
  private final float[] context;
  private final float[] outcomes;
  private final @Nullable Signals signals;
  private final OutcomeResponder further;

  public Replay(ResponseModel model, Responder.Hidden hidden, Alignment known) {
    this.model = model;
    this.known = known;
    log = known.log();
    context = new float[known.contextWidth()];
    outcomes = new float[known.outcomes().size()];
    responder = new Responder(model, hidden);
    signals =
        known.satisfaction().exists()
            ? new Signals(known.satisfaction(), known.outcomes(), model, responder)
            : null;
    further = new OutcomeResponder(known.outcomes());
  }

  /** Plays a whole visit of the log. The result holds until the next call. */
  public Visit visit(UserState user, int visit, Listener listener) {
    int first = log.firstRow()[visit];
    return rows(user, first, first, log.firstRow()[visit + 1], listener);
  }

  /** Plays the rows {@code from} to {@code to - 1} of a visit that began at row {@code first}. */
  public Visit rows(UserState user, int first, int from, int to, Listener listener) {
    responder.beginVisit(user, Days.of(log.time()[first]));
    Visit visit = responder.visit();
    for (int row = first; row < from; row++) {
      visit.add(Visit.UNKNOWN, false);
    }
    for (int row = from; row < to; row++) {
      if (visit.planned == visit.size) {
        planPart(visit, row, to);
      }
      int item = visit.items[visit.size];
      if (context.length > 0) {
        known.context(row, context);
        visit.setContext(context);
      }
      boolean copy = original(log, row) >= 0;
      known.outcomes(row, outcomes);
      if (signals != null && !copy && item != Visit.UNKNOWN) {
        double probability = responder.probability(item);
        signals.expectByModel(item, 0);
        signals.observe(log.positive().get(row), probability);
        further.addSurprises(visit, item, log.positive().get(row), outcomes);
      }
      listener.beforeSlot(row, item, responder);
      if (!copy) {
        responder.observe(item, log.positive().get(row));
        visit.visitsBrought += known.outcomes().visitsBrought(outcomes, 0, log.positive().get(row));
      } else {
        visit.add(item, log.positive().get(row));
      }
      listener.afterSlot(row, visit);
    }
    responder.endVisit();
    return visit;
  }

  /** A part is what one source shows of one slate. */
  private void planPart(Visit visit, int from, int to) {
    if (log.slateStart().get(from)) {
      visit.beginSlate();
    }
    visit.source = known.source(from);
    visit.loggedShare = model.loggedShare(visit.source);
    int row = from;
    do {
      visit.plan(known.item(row++));
    } while (row < to && !log.slateStart().get(row) && known.source(row) == visit.source);
  }

  /**
   * The earlier row of the same slate that has this row's item and time, or -1. Such a copy is the
   * same impression logged twice. Its response is no news, and no evidence on repeats.
   */
  public static int original(Impressions log, int row) {
    for (int later = row;
        later > row - FARTHEST_COPY
            && later > 0
            && !log.slateStart().get(later)
            && log.time()[later - 1] == log.time()[row];
        later--) {
      if (log.item()[later - 1] == log.item()[row]) {
        return later - 1;
      }
    }
    return -1;
  }
}
