package accordion.train.visits;

import accordion.model.Term;
import accordion.model.posterior.Priors.Normal;
import accordion.model.posterior.Priors.Visits;
import accordion.model.visits.Churn;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The visit model's shared parameters, as the optimiser holds them: most as logarithms, each with a
 * weak normal prior, and some switched off by the options or the structure.
 */
final class VisitParameters {
  static final int BASE = 0;
  static final int SHAPE = 1;
  static final int LATENESS = 2;
  static final int FADE = 3;
  static final int TILT_LEVEL = 4;
  static final int TILT_SLOPE = 5;
  static final int TILT_SHAPE = 6;

  /** Visits brought on: by a visit through each habit channel, and then by a positive. */
  static final int STRENGTH = 7;

  static final int GROUPS = VisitModel.HABITS + 1;
  static final int BOOST = STRENGTH + VisitModel.HABITS;

  /** The decays of the same four. */
  static final int DECAY = STRENGTH + GROUPS;

  /** The slope of liking on {@link VisitData#suited}. Older checkpoints end before it. */
  static final int TILT_TASTE = DECAY + GROUPS;

  /** The parameters from here on are those of {@link HiddenStates}. */
  static final int LIKING_SPREAD = TILT_TASTE + 1;

  static final int MOOD_SWITCHING = LIKING_SPREAD + 1;
  static final int MOOD_SWING = MOOD_SWITCHING + 1;
  static final int MOOD_AMPLITUDE = MOOD_SWING + 1;
  static final int CHURN = MOOD_AMPLITUDE + 1;

  /** Which hidden states the likelihood has, beside activity. */
  record Structure(int moodParts, boolean churn) {}

  private final TrainOptions options;
  private final VisitFit.Form form;
  private final double meanRate;
  private final Timeline timeline;
  private final @Nullable Structure structure;

  // Excitation that outlasts the log cannot be told from its trend, so decays start from this.
  private final double slowest;
  private final Normal[] priors;
  private final boolean[] free;
  private boolean holdsResponses;

  /** With {@link Activity} alone. {@code meanRate} is the log's visits per day of waiting. */
  VisitParameters(TrainOptions options, VisitFit.Form form, double meanRate, Timeline timeline) {
    this(options, form, meanRate, timeline, null);
  }

  private VisitParameters(
      TrainOptions options,
      VisitFit.Form form,
      double meanRate,
      Timeline timeline,
      @Nullable Structure structure) {
    this.options = options;
    this.form = form;
    this.meanRate = meanRate;
    this.timeline = timeline;
    this.structure = structure;
    double span = Math.max(timeline.end - timeline.begin, 1e-3);
    slowest =
        form == VisitFit.Form.PAPER
            ? 1 / span
            : Math.max(1 / span, Math.min(Visits.DECAYS_IN_A_LOG / span, Visits.DECAY_OF_A_WEEK));
    priors =
        Arrays.copyOf(priors(meanRate), structure == null ? LIKING_SPREAD : CHURN + Churn.FEATURES);
    free = new boolean[priors.length];
    free[BASE] = true;
    Arrays.fill(free, SHAPE, STRENGTH, options.has(Term.ACTIVITY));
    for (int group = 0; group < GROUPS; group++) {
      boolean on =
          group < VisitModel.HABITS
              ? options.has(Term.HABIT)
              : options.has(Term.HAWKES) && timeline.liked.length > 0;
      free[STRENGTH + group] = on;
      free[DECAY + group] = on;
    }
    free[TILT_TASTE] = options.has(Term.ACTIVITY) && form != VisitFit.Form.PAPER;
    if (structure != null) {
      free[TILT_SHAPE] = false;
      free[LIKING_SPREAD] = true;
      Arrays.fill(free, MOOD_SWITCHING, CHURN, structure.moodParts > 0);
      Arrays.fill(free, CHURN, free.length, structure.churn);
    }
  }

  private static Normal[] priors(double meanRate) {
    Normal[] priors = new Normal[CHURN + Churn.FEATURES];
    Arrays.fill(priors, Visits.LINEAR);
    priors[BASE] = new Normal(Math.log(meanRate) + Visits.BASE.mean(), Visits.BASE.sd());
    priors[SHAPE] = Visits.ACTIVITY_SHAPE;
    priors[LATENESS] = Visits.LATENESS;
    priors[FADE] = Visits.FADE;
    priors[TILT_SHAPE] = Visits.LIKING_SHAPE;
    priors[LIKING_SPREAD] = Visits.LIKING_SPREAD;
    for (int group = 0; group < GROUPS; group++) {
      priors[STRENGTH + group] = Visits.STRENGTHS.get(group);
      priors[DECAY + group] = Visits.DECAYS.get(group);
    }
    priors[MOOD_SWITCHING] = Visits.MOOD_SWITCHING;
    priors[CHURN] = Visits.LEAVING;
    priors[CHURN + Churn.NO_POSITIVE] = Visits.LEAVING_CAUSE;
    priors[CHURN + Churn.NEWNESS] = Visits.LEAVING_CAUSE;
    return priors;
  }

  VisitParameters with(Structure hidden) {
    return new VisitParameters(options, form, meanRate, timeline, hidden);
  }

  @Nullable Structure structure() {
    return structure;
  }

  int count() {
    return priors.length;
  }

  double[] start() {
    return Arrays.stream(priors).mapToDouble(Normal::mean).toArray();
  }

  /** Where to start, given the optimum of another structure. */
  double[] startFrom(double[] other) {
    double[] x = start();
    for (int i = 0; i < other.length; i++) {
      x[i] = free[i] ? other[i] : x[i];
    }
    if (other.length == LIKING_SPREAD) {
      // Activity's liking is in the log of a count, and that of HiddenStates in log-odds.
      double toLogOdds =
          1 / Math.max(0.4, 1 - (double) timeline.liked.length / timeline.log.rows());
      IntStream.of(TILT_LEVEL, TILT_SLOPE, TILT_TASTE).forEach(i -> x[i] *= toLogOdds);
      x[LIKING_SPREAD] = Math.log(Math.max(0.1, toLogOdds * Math.exp(-other[TILT_SHAPE] / 2)));
    }
    return x;
  }

  boolean isFree(int parameter) {
    return free[parameter] && !isHeld(parameter);
  }

  /** The same, with all that ties visits to responses kept where it is. */
  VisitParameters holdingResponses() {
    VisitParameters copy = new VisitParameters(options, form, meanRate, timeline, structure);
    copy.holdsResponses = true;
    return copy;
  }

  boolean isHeld(int parameter) {
    return holdsResponses
        && (parameter == BOOST
            || parameter == DECAY + VisitModel.HABITS
            || parameter == MOOD_AMPLITUDE);
  }

  double precision(int parameter) {
    return 1 / (priors[parameter].sd() * priors[parameter].sd());
  }

  /** Minus the log prior, whose gradient is added. */
  double penalty(double[] x, double[] gradient) {
    double penalty = 0;
    for (int i = 0; i < priors.length; i++) {
      double distance = (x[i] - priors[i].mean()) / priors[i].sd();
      double beyond = Math.max(0, Math.abs(distance) - Visits.REACH + 1);
      // A wall that no amount of data climbs far.
      double wall = 1e5 * beyond * beyond * beyond;
      penalty += distance * distance / 2 + wall * beyond;
      gradient[i] += (distance + 4 * wall * Math.signum(distance)) / priors[i].sd();
    }
    // A mood that raised visits as it lowered liking would let positives seem to bring more than
    // they plainly do. It is there to take such credit away, so neither of its effects is below
    // zero.
    for (int i = MOOD_SWING; i < Math.min(CHURN, priors.length); i++) {
      double below = free[i] ? Math.min(0, x[i]) : 0;
      penalty += Visits.NEGATIVE_MOOD_PRECISION * below * below / 2;
      gradient[i] += Visits.NEGATIVE_MOOD_PRECISION * below;
    }
    IntStream.range(0, priors.length).filter(this::isHeld).forEach(i -> gradient[i] = 0);
    return penalty;
  }

  static int group(int channel) {
    return Math.min(channel, VisitModel.HABITS);
  }

  /** The parameters on their natural scale, with zero for what is switched off. */
  Values values(double[] x) {
    double[] strength = new double[GROUPS];
    double[] decay = new double[VisitModel.CHANNELS];
    Arrays.setAll(strength, g -> free[STRENGTH + g] ? Math.exp(x[STRENGTH + g]) : 0);
    Arrays.setAll(
        decay,
        c ->
            Math.scalb(
                slowest + Math.exp(x[DECAY + group(c)]),
                c < VisitModel.HABITS ? 0 : c - VisitModel.MIDDLE_CHANNEL));
    int parts = structure == null ? 0 : structure.moodParts;
    boolean moody = parts > 0;
    return new Values(
        x,
        Math.exp(x[BASE]),
        free[SHAPE] ? Visits.LEAST_SHAPE + Math.exp(x[SHAPE]) : 0,
        Math.exp(x[LATENESS] + x[BASE]),
        free[FADE] ? Math.exp(x[FADE]) : 0,
        strength,
        decay,
        moody ? new Mood(Math.exp(x[MOOD_SWITCHING]), Math.tanh(x[MOOD_SWING]), parts) : Mood.NONE,
        moody ? x[MOOD_AMPLITUDE] : 0,
        structure != null && structure.churn
            ? Arrays.copyOfRange(x, CHURN, x.length)
            : new double[0]);
  }

  /**
   * {@code shape} is 0 if all users are alike, and {@code amplitude} is the mood's in log-odds. The
   * rest is as in {@link VisitModel}.
   */
  record Values(
      double[] x,
      double base,
      double shape,
      double lateness,
      double fade,
      double[] strength,
      double[] decay,
      Mood mood,
      double amplitude,
      double[] churn) {
    /** The liking of a user of average activity, whose impressions are this well suited. */
    double tiltLevel(double suited) {
      return x[TILT_LEVEL] + x[TILT_TASTE] * suited;
    }

    /** The derivative of a group's log decay by its parameter. */
    double decaySlope(int group) {
      return Math.exp(x[DECAY + group])
          / decay[group < VisitModel.HABITS ? group : VisitModel.MIDDLE_CHANNEL];
    }

    /** The rate that one unit of input adds to a channel. */
    double jump(int channel) {
      return strength[group(channel)] * decay[channel];
    }
  }
}
