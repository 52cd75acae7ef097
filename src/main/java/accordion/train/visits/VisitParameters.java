package accordion.train.visits;

import accordion.model.Term;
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

  static final double LEAST_SHAPE = 0.5;

  // No parameter may go further from its prior's centre, in units of its spread.
  private static final double REACH = 4.5;

  // A slow habit under a falling trend is the same process as users who differ, but forecasts far
  // more. So a habit has to fade this many times over within a log of some weeks.
  private static final double DECAYS_IN_A_LOG = 5;
  private static final double DECAY_OF_A_WEEK = 0.1;

  private static final double ONE_SIDED_PRECISION = 1e5;

  /** Which hidden states the likelihood has, beside activity. */
  record Structure(int moodParts, boolean churn) {}

  private record Prior(double centre, double spread) {
    /** On the logarithm of a parameter. */
    static Prior around(double usual, double spread) {
      return new Prior(Math.log(usual), spread);
    }
  }

  private final TrainOptions options;
  private final double meanRate;
  private final Timeline timeline;
  private final @Nullable Structure structure;

  // Excitation that outlasts the log cannot be told from its trend, so decays start from this.
  private final double slowest;
  private final Prior[] priors;
  private final boolean[] free;

  /** With {@link Activity} alone. {@code meanRate} is the log's visits per day of waiting. */
  VisitParameters(TrainOptions options, double meanRate, Timeline timeline) {
    this(options, meanRate, timeline, null);
  }

  private VisitParameters(
      TrainOptions options, double meanRate, Timeline timeline, @Nullable Structure structure) {
    this.options = options;
    this.meanRate = meanRate;
    this.timeline = timeline;
    this.structure = structure;
    double span = Math.max(timeline.end - timeline.begin, 1e-3);
    slowest =
        options.isFirstFormat()
            ? 1 / span
            : Math.max(1 / span, Math.min(DECAYS_IN_A_LOG / span, DECAY_OF_A_WEEK));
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
    free[TILT_TASTE] = options.has(Term.ACTIVITY) && !options.isFirstFormat();
    if (structure != null) {
      free[TILT_SHAPE] = false;
      free[LIKING_SPREAD] = true;
      Arrays.fill(free, MOOD_SWITCHING, CHURN, structure.moodParts > 0);
      Arrays.fill(free, CHURN, free.length, structure.churn);
    }
  }

  private static Prior[] priors(double meanRate) {
    Prior[] priors = new Prior[CHURN + Churn.FEATURES];
    // Excitation usually explains about half of all visits.
    priors[BASE] = Prior.around(meanRate / 2, 3);
    // Activity is skewed, but may also be nearly the same for all.
    priors[SHAPE] = Prior.around(2, 2.5);
    // Of the silence before a first visit, about half says that the user is slow; the rest, late.
    priors[LATENESS] = Prior.around(0.5, 1.5);
    // A base rate that lasts a year of silence, unless the log shows otherwise.
    priors[FADE] = Prior.around(0.003, 3);
    // Users like as much as the response model expects, however active they are.
    priors[TILT_LEVEL] = new Prior(0, 1);
    priors[TILT_SLOPE] = new Prior(0, 1);
    priors[TILT_TASTE] = new Prior(0, 1);
    // Their liking differs by about a fifth.
    priors[TILT_SHAPE] = Prior.around(20, 2);
    priors[LIKING_SPREAD] = Prior.around(0.3, 1.2);
    // Habit acts over hours, a day and a week. The strengths are wide, so that each can vanish.
    priors[STRENGTH] = Prior.around(0.05, 4);
    priors[STRENGTH + 1] = Prior.around(0.1, 4);
    priors[STRENGTH + 2] = Prior.around(0.05, 4);
    priors[DECAY] = Prior.around(15, 1.2);
    priors[DECAY + 1] = Prior.around(1.5, 1.2);
    priors[DECAY + 2] = Prior.around(0.15, 1.2);
    // A positive brings a tenth of a visit within a day or two.
    priors[BOOST] = Prior.around(0.1, 4);
    priors[DECAY + VisitModel.HABITS] = Prior.around(0.7, 1.5);
    // A mood lasts from hours to weeks, and has no effect unless the log shows one.
    priors[MOOD_SWITCHING] = Prior.around(0.4, 1.5);
    priors[MOOD_SWING] = new Prior(0, 1);
    priors[MOOD_AMPLITUDE] = new Prior(0, 1);
    // Few leave after any one visit. A visit with no positive may be all that makes them.
    Arrays.fill(priors, CHURN, priors.length, new Prior(0, 1));
    priors[CHURN] = new Prior(-5, 2.5);
    priors[CHURN + 1] = new Prior(0, 2.5);
    // So may being new.
    priors[CHURN + 5] = new Prior(0, 2.5);
    return priors;
  }

  VisitParameters with(Structure hidden) {
    return new VisitParameters(options, meanRate, timeline, hidden);
  }

  @Nullable Structure structure() {
    return structure;
  }

  int count() {
    return priors.length;
  }

  double[] start() {
    return Arrays.stream(priors).mapToDouble(Prior::centre).toArray();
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
    return free[parameter];
  }

  double precision(int parameter) {
    return 1 / (priors[parameter].spread * priors[parameter].spread);
  }

  /** Minus the log prior, whose gradient is added. */
  double penalty(double[] x, double[] gradient) {
    double penalty = 0;
    for (int i = 0; i < priors.length; i++) {
      double distance = (x[i] - priors[i].centre) / priors[i].spread;
      double beyond = Math.max(0, Math.abs(distance) - REACH + 1);
      // A wall that no amount of data climbs far.
      double wall = 1e5 * beyond * beyond * beyond;
      penalty += distance * distance / 2 + wall * beyond;
      gradient[i] += (distance + 4 * wall * Math.signum(distance)) / priors[i].spread;
    }
    // A mood that raised visits as it lowered liking would let positives seem to bring more than
    // they plainly do. It is there to take such credit away, so neither of its effects is below
    // zero.
    for (int i = MOOD_SWING; i < Math.min(CHURN, priors.length); i++) {
      double below = free[i] ? Math.min(0, x[i]) : 0;
      penalty += ONE_SIDED_PRECISION * below * below / 2;
      gradient[i] += ONE_SIDED_PRECISION * below;
    }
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
        free[SHAPE] ? LEAST_SHAPE + Math.exp(x[SHAPE]) : 0,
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
