package accordion.replay;

import accordion.model.Term;
import accordion.model.parts.Parts;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;

/**
 * Follows one user through a log, and says how likely each wait was given all before it. The belief
 * about their activity stays a gamma distribution, matched to the exact one's mean and variance
 * after each visit.
 */
public final class VisitFilter {
  /** The terms that add up to the rate. */
  public static final List<Term> TERMS = List.of(Term.GLOBAL, Term.STATE, Term.HAWKES, Term.HABIT);

  public final UserState state;
  private final VisitModel model;
  private final double meanBoost;
  // Only what a bag and satisfaction add to this is put down to the state.
  private final double emptyBagRate;

  /** {@code meanBoost} is the excitation of a positive on an item that the model does not know. */
  public VisitFilter(VisitModel model, UserState state, double meanBoost) {
    this.model = model;
    this.state = state;
    this.meanBoost = meanBoost;
    emptyBagRate = model.baseRate(new UserState());
  }

  /** Someone whose first visit is on this day. */
  public static UserState newcomer(Parts parts, double day) {
    UserState state = new UserState();
    state.time = day;
    VisitModel model = parts.visits();
    if (model.hasActivity()) {
      double late =
          model.clock().warp(day) - model.clock().warp(Days.of(parts.provenance().start()));
      late = parts.arrivals().areKnown() ? parts.arrivals().waited(late) : late;
      state.visiting.shape = model.newcomer()[0];
      state.visiting.rate = state.visiting.shape + model.newcomer()[1] * Math.max(0, late);
    }
    return state;
  }

  private double age(double day) {
    return Math.max(0, model.clock().warp(day) - model.clock().warp(state.time));
  }

  /** The log probability of no visit until this day. */
  public double logSilence(double day) {
    return model.logSilence(state, age(day));
  }

  /** Takes in that there was none. */
  public void waitUntil(double day) {
    double age = age(day);
    model.condition(state, age);
    model.age(state, age);
    state.time = Math.max(state.time, day);
  }

  /** The present rate per day from each of {@link #TERMS}. */
  public double[] rates() {
    double own =
        state.visiting.activity()
            * state.visiting.presence
            * model.mood().factor(state.visiting.mood);
    double base = model.baseRate(state);
    double global = Math.min(base, emptyBagRate);
    double habit = Arrays.stream(state.visiting.excitation, 0, VisitModel.HABITS).sum();
    double hawkes =
        Arrays.stream(state.visiting.excitation, VisitModel.HABITS, VisitModel.CHANNELS).sum();
    double clock = model.clock().at(state.time) * Math.max(1e-12, state.visiting.present);
    return DoubleStream.of(own * global + Double.MIN_NORMAL, own * (base - global), hawkes, habit)
        .map(rate -> rate * clock)
        .toArray();
  }

  /** Takes in a visit that starts now, at these {@link #rates}. */
  public void arrive(double[] rates) {
    if (model.hasActivity()) {
      double own = (rates[0] + rates[1]) / Arrays.stream(rates).sum();
      double mean = state.visiting.shape + own;
      double scale = mean / (mean + own * (1 - own));
      state.visiting.shape = mean * scale;
      state.visiting.rate *= scale;
      Mood mood = model.mood();
      double gain =
          mood.factor(state.visiting.mood + (1 - state.visiting.mood) / Math.max(1, mood.parts()))
              / mood.factor(state.visiting.mood);
      state.visiting.mood = Math.min(1, state.visiting.mood * (own * gain + 1 - own));
    }
    state.visiting.present = 1;
  }

  /**
   * Ends a visit, or the rest of one that had already begun, which stays open until {@code close}.
   */
  public void leave(Visit visit, double close, boolean wholeVisit) {

    if (wholeVisit) {
      model.endVisit(visit, meanBoost);
    } else {
      model.excite(visit, meanBoost);
    }
    state.time = Math.max(state.time, close);
  }
}
