package accordion.model.satisfaction;

import accordion.core.Archive;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.Priors;
import accordion.model.state.CheckedArchive;
import accordion.model.state.GaussianWeights;
import accordion.model.state.SignalSums;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.state.VisitState;
import java.nio.DoubleBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A running mean, over a user's visits, of what their slates were worth. It scales their base rate
 * and shifts their log-odds of leaving. It changes only when a visit ends, so the rate still only
 * falls during a wait, as thinning needs.
 *
 * <p>A visit's signals are means over its slots: for positives and then for each outcome, what was
 * expected of the slot, and the surprise.
 *
 * @param memory the share of the state that outlasts a visit
 * @param weights [2, signals] on the log of the rate, and then on the log-odds of leaving
 * @param usual [signals] their means in the log
 * @param shares [regressions] how far an item's effect in each of {@link Outcomes}' regressions
 *     moves the log of that outcome's mean
 * @param itemEffect [items] on the log of the rate, beyond the signals
 * @param itemError their posterior root mean square errors
 */
public record Satisfaction(
    double memory,
    GaussianWeights weights,
    double[] usual,
    double[] shares,
    float[] itemEffect,
    float[] itemError) {
  /** That of a model that was fitted without it. */
  public static final Satisfaction NONE = ofNoWeight(0, new double[0], 0);

  /** The expected signal of positives: the log-odds that the choice of item gives. */
  public static final int APPEAL = 0;

  public static final int SURPRISE = 1;

  private static final String FOLDER = "visits/satisfaction/";
  private static final String STATES = "users/satisfaction.f64";
  private static final double LARGEST = 1e4;

  /** Only says how to read these signals. */
  public static Satisfaction ofNoWeight(int signals, double[] shares, int items) {
    return new Satisfaction(
        0,
        GaussianWeights.exactly(new double[2 * signals]),
        new double[signals],
        shares,
        new float[items],
        new float[items]);
  }

  /** The place of an outcome's expected signal. Its surprise comes next. */
  public static int ofOutcome(int outcome) {
    return 2 + 2 * outcome;
  }

  public static boolean isSurprise(int signal) {
    return signal % 2 == SURPRISE;
  }

  /** A state as it acts. No log says what lies far beyond its own slates. */
  public static double held(double state) {
    return Math.max(-Priors.Returning.MOST_STATE, Math.min(Priors.Returning.MOST_STATE, state));
  }

  /** The mean share of a lasting change that is felt during the next so many visits. */
  public static double felt(double memory, double visits) {
    return visits < 1e-6 ? 0 : 1 + Math.expm1(-(1 - memory) * visits) / ((1 - memory) * visits);
  }

  public int signals() {
    return usual.length;
  }

  public boolean exists() {
    return signals() > 0;
  }

  public boolean hasItemEffects() {
    return IntStream.range(0, itemEffect.length).anyMatch(item -> itemEffect[item] != 0);
  }

  /** False if the log gave no evidence for any part of it. */
  public boolean isInForce() {
    return Arrays.stream(weights.mean()).anyMatch(weight -> weight != 0) || hasItemEffects();
  }

  /**
   * Whether the log shows that a policy can move it. Surprises only reshape the excitation, and a
   * signal that never varies keeps its prior.
   */
  public boolean followsSlates() {
    return hasItemEffects()
        || IntStream.range(0, weights.size())
            .anyMatch(i -> !isSurprise(i) && Math.abs(weights.mean()[i]) > weights.error(i));
  }

  /** Takes a visit that has ended into its user's state. */
  public void update(Visit visit) {
    SignalSums sums = visit.signals;
    if (sums.slots == 0) {
      return;
    }
    double rate = sums.onRate;
    double leaving = sums.onLeaving;
    for (int signal = 0; signal < signals(); signal++) {
      rate += weights.mean()[signal] * sums.values[signal];
      leaving += weights.mean()[signals() + signal] * sums.values[signal];
    }
    VisitState state = visit.user.visiting;
    state.satisfaction += (1 - memory) * (rate / sums.slots - state.satisfaction);
    state.discontent += (1 - memory) * (leaving / sums.slots - state.discontent);
  }

  public Satisfaction draw(UniformRandomProvider random) {
    return !exists()
        ? this
        : new Satisfaction(
            memory,
            weights.draw(random),
            usual,
            shares,
            GaussianWeights.perturbed(itemEffect, itemError, random),
            itemError);
  }

  /** Writes it with the users' states. */
  public void save(Archive out, List<UserState> users) {
    if (exists()) {
      out.put(FOLDER + "memory.f64", new double[] {memory});
      weights.save(out, FOLDER + "signals");
      out.put(FOLDER + "usual.f64", usual);
      out.put(FOLDER + "shares.f64", shares);
      out.put(FOLDER + "item-effects.f32", itemEffect);
      out.put(FOLDER + "item-errors.f32", itemError);
      out.put(
          STATES,
          users.stream()
              .flatMapToDouble(
                  user -> DoubleStream.of(user.visiting.satisfaction, user.visiting.discontent))
              .toArray());
    }
  }

  /** Also reads the states, into these users. */
  public static Satisfaction load(
      CheckedArchive in, int items, int outcomes, List<UserState> users) {
    if (!in.archive().has(FOLDER + "memory.f64")) {
      return NONE;
    }
    DoubleBuffer states =
        DoubleBuffer.wrap(in.doubles(STATES, 2L * users.size(), -LARGEST, LARGEST));
    for (UserState user : users) {
      user.visiting.satisfaction = states.get();
      user.visiting.discontent = states.get();
    }
    int signals = ofOutcome(outcomes);
    return new Satisfaction(
        in.doubles(FOLDER + "memory.f64", 1, 0, 0.999)[0],
        GaussianWeights.load(in, FOLDER + "signals", 2 * signals),
        in.doubles(FOLDER + "usual.f64", signals, -LARGEST, LARGEST),
        in.doubles(FOLDER + "shares.f64", (long) Outcomes.REGRESSIONS * outcomes, 0, 1),
        in.logits(FOLDER + "item-effects.f32", items),
        in.logits(FOLDER + "item-errors.f32", items));
  }
}
