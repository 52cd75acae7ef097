package accordion.model.visits;

import accordion.core.FastExp;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.tensor.Weights;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * When people visit: equation 1 of McInerney et al. (2021), with a clock, habit and activity. Ages
 * and rates here are on the clock's warped axis, and time stands still during a visit.
 *
 * <p>Each item's decay is one of five that are a factor of two apart. Excitation is then a few
 * running sums that hold the whole history exactly, with no window.
 *
 * @param base the base rate when the state network says nothing
 * @param stateShare the part of it that the network scales; the rest is the global term
 * @param fade how fast the base rate fades during a silence; this is how users leave for good
 * @param habit [HABITS] the visits that one visit brings on, through each of its channels
 * @param decay [CHANNELS] the habit's decays, and then those that items can have
 * @param boost [items] the visits that a positive brings on directly, a / b
 * @param channel [items] where each item's b stands in {@code decay}
 * @param ceiling the most excitation that a user can hold, which bounds an explosive process
 * @param newcomer for a user's first visit: the gamma shape of activity, and how much its rate has
 *     grown with each day that the log has run without them. Empty if all users are alike
 */
public record VisitModel(
    Clock clock,
    double base,
    double stateShare,
    Weights state,
    double fade,
    double[] habit,
    double[] decay,
    double[] boost,
    int[] channel,
    double ceiling,
    double[] newcomer,
    Mood mood,
    Churn churn,
    Satisfaction satisfaction) {
  public static final int HABITS = 3;
  public static final int CHANNELS = HABITS + 5;

  /** The channel of an item whose decay is the shared one. */
  public static final int MIDDLE_CHANNEL = HABITS + 2;

  /** The state network's output is held within this of zero. */
  public static final double STATE_LIMIT = 5;

  // A fading rate is not constant, so a long silence is taken in this many pieces.
  private static final int PIECES = 8;

  /** With no mood, churn or satisfaction, as in format 1. */
  public VisitModel(
      Clock clock,
      double base,
      double stateShare,
      Weights state,
      double fade,
      double[] habit,
      double[] decay,
      double[] boost,
      int[] channel,
      double ceiling,
      double[] newcomer) {
    this(
        clock,
        base,
        stateShare,
        state,
        fade,
        habit,
        decay,
        boost,
        channel,
        ceiling,
        newcomer,
        Mood.NONE,
        Churn.NONE,
        Satisfaction.NONE);
  }

  public static double stateFactor(double share, double output) {
    return 1 - share + share * Math.exp(Math.max(-STATE_LIMIT, Math.min(STATE_LIMIT, output)));
  }

  /** The integral of exp(-decay * age) from 0 to {@code age}. */
  public static double area(double decay, double age) {
    return decay == 0 ? age : -Math.expm1(-decay * age) / decay;
  }

  public boolean hasActivity() {
    return newcomer.length > 0;
  }

  /** It changes only when a visit ends. */
  public double baseRate(UserState user) {
    return rateOfBag(user) * Math.exp(Satisfaction.held(user.visiting.satisfaction));
  }

  /** global + state(x). */
  public double rateOfBag(UserState user) {
    if (state.isNone()) {
      return base;
    }
    float[] hidden = new float[state.hidden()];
    state.activate(user.responses.bag, 0, user.responses.bagSize, hidden);
    return base * stateFactor(stateShare, state.output(hidden, 0));
  }

  /** Equation 1 before the clock, where {@code own} is activity * {@link #baseRate}. */
  public double rate(UserState user, double own) {
    double rate = own * user.visiting.presence;
    for (double level : user.visiting.excitation) {
      rate += level;
    }
    return rate;
  }

  /** The integral of {@link #rate} over the next {@code age}, if no visit comes. */
  public double area(UserState user, double own, double age) {
    double area = own * user.visiting.presence * area(fade, age);
    for (int c = 0; c < CHANNELS; c++) {
      area +=
          user.visiting.excitation[c] == 0 ? 0 : user.visiting.excitation[c] * area(decay[c], age);
    }
    return area;
  }

  /** Lets {@code age} pass without a visit. The caller sets the user's time. */
  public void age(UserState user, double age) {
    user.visiting.presence *= FastExp.of(-fade * age);
    for (int c = 0; c < CHANNELS; c++) {
      if (user.visiting.excitation[c] != 0) {
        user.visiting.excitation[c] *= FastExp.of(-decay[c] * age);
      }
    }
  }

  /**
   * Advances the user to their next visit by thinning, or to {@code until} if there is none before.
   * The rate only falls while they wait, so its present value, in the better mood, is the bound.
   *
   * @return whether a visit starts at the user's new time
   */
  public boolean awaitVisit(
      UserState user, double own, double until, UniformRandomProvider random) {
    if (user.time >= until) {
      return false;
    }
    double now = clock.warp(user.time);
    double end = clock.warp(until);
    double most = own * (1 + Math.abs(mood.swing()));
    double bound = rate(user, most);
    while (true) {
      double wait = -Math.log(1 - random.nextDouble()) / bound;
      if (!(now + wait < end)) {
        age(user, end - now);
        user.time = until;
        return false;
      }
      now += wait;
      age(user, wait);
      mood.advance(user, wait, random);
      double rate = rate(user, own * mood.factor(user.visiting.drawnMood));
      if (random.nextDouble() * bound < rate) {
        user.time = Math.max(user.time, clock.unwarp(now));
        return true;
      }
      bound = mood.exists() ? rate(user, most) : rate;
    }
  }

  /** The log chance of no visit during {@code age}, averaged over the beliefs about the user. */
  public double logSilence(UserState user, double age) {
    return condition(user.withoutColumns(), age);
  }

  /** The same, and updates those beliefs by the silence. It does not {@link #age} the user. */
  public double condition(UserState user, double age) {
    double rate = baseRate(user) * user.visiting.presence;
    double exposure = rate * area(fade, age);
    double silence = -area(user, 0, age);
    if (mood.exists() && age > 0) {
      double[] pieces = new double[fade * age > 0.1 ? PIECES : 1];
      double length = age / pieces.length;
      Arrays.setAll(pieces, i -> rate * Math.exp(-fade * length * i) * area(fade, length));
      silence += mood.condition(user, pieces, age);
    } else if (hasActivity()) {
      silence -= user.visiting.shape * Math.log1p(exposure / user.visiting.rate);
      user.visiting.rate += exposure;
    } else {
      silence -= exposure;
    }
    if (user.visiting.present == 1) {
      return silence;
    }
    double staying = user.visiting.present * Math.exp(silence);
    double total = 1 - user.visiting.present + staying;
    user.visiting.present = staying / total;
    return Math.log(total);
  }

  /** Settles, for one simulated future, whether the user has left and what their mood is. */
  public void drawHidden(UserState user, UniformRandomProvider random) {
    user.visiting.present = random.nextDouble() < user.visiting.present ? 1 : 0;
    mood.draw(user, random);
    // The belief is not kept up in a simulation, and must not go stale where a policy reads it.
    user.visiting.mood = 0.5;
  }

  /**
   * Takes in a whole visit: its excitation, its satisfaction, and the chance that the user stays
   * after it.
   *
   * @param otherwise as in {@link #excite(Visit, double)}
   */
  public void endVisit(Visit visit, double otherwise) {
    excite(visit, otherwise);
    endVisit(visit.user);
    bringOn(visit.user, visit.visitsBrought);
    satisfaction.update(visit);
    visit.user.visiting.present = churn.stays(visit);
  }

  /**
   * Adds this many visits to the user's future. A loss comes out of their excitation first. The
   * rest lowers the base rate until they return, which lengthens that wait by as many visits'
   * worth.
   */
  private void bringOn(UserState user, double visits) {
    if (visits >= 0) {
      user.visiting.excitation[MIDDLE_CHANNEL] += visits * decay[MIDDLE_CHANNEL];
      return;
    }
    double owed = -visits;
    for (int c = CHANNELS - 1; c >= 0; c--) {
      double taken = Math.min(owed, user.visiting.excitation[c] / decay[c]);
      user.visiting.excitation[c] = Math.max(0, user.visiting.excitation[c] - taken * decay[c]);
      owed -= taken;
    }
    user.visiting.presence = 1 / (1 + owed);
  }

  /** Adds the excitation of a positive. */
  public void excite(UserState user, int item) {
    user.visiting.excitation[channel[item]] += boost[item] * decay[channel[item]];
  }

  /**
   * Adds the excitation of a visit's positives.
   *
   * @param otherwise the visits per positive of an item that the model does not know
   */
  public void excite(Visit visit, double otherwise) {
    for (int slot = 0; slot < visit.size; slot++) {
      if (visit.positive[slot] && visit.items[slot] == Visit.UNKNOWN) {
        visit.user.visiting.excitation[MIDDLE_CHANNEL] += otherwise * decay[MIDDLE_CHANNEL];
      } else if (visit.positive[slot]) {
        excite(visit.user, visit.items[slot]);
      }
    }
  }

  /** Adds the excitation of a visit, after that of its positives. */
  public void endVisit(UserState user) {
    user.visiting.presence = 1;
    for (int c = 0; c < HABITS; c++) {
      user.visiting.excitation[c] += habit[c] * decay[c];
    }
    double total = rate(user, 0);
    for (int c = 0; c < CHANNELS && total > ceiling; c++) {
      user.visiting.excitation[c] *= ceiling / total;
    }
  }

  public VisitModel withCeiling(double most) {
    return new VisitModel(
        clock,
        base,
        stateShare,
        state,
        fade,
        habit,
        decay,
        boost,
        channel,
        most,
        newcomer,
        mood,
        churn,
        satisfaction);
  }

  /** The mean of {@link #boost} over positives, of which each item has these. */
  public double meanBoost(int[] liked) {
    double sum = 0;
    for (int item = 0; item < liked.length; item++) {
      sum += liked[item] * boost[item];
    }
    return sum / Math.max(1, Arrays.stream(liked).asLongStream().sum());
  }

  public VisitModel with(Mood otherMood, Churn otherChurn) {
    return new VisitModel(
        clock,
        base,
        stateShare,
        state,
        fade,
        habit,
        decay,
        boost,
        channel,
        ceiling,
        newcomer,
        otherMood,
        otherChurn,
        satisfaction);
  }

  public VisitModel with(Clock other) {
    return new VisitModel(
        other,
        base,
        stateShare,
        state,
        fade,
        habit,
        decay,
        boost,
        channel,
        ceiling,
        newcomer,
        mood,
        churn,
        satisfaction);
  }

  public VisitModel with(Satisfaction other) {
    return new VisitModel(
        clock,
        base,
        stateShare,
        state,
        fade,
        habit,
        decay,
        boost,
        channel,
        ceiling,
        newcomer,
        mood,
        churn,
        other);
  }
}
