package accordion.train.visits;

import accordion.model.Term;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import java.util.Arrays;
import java.util.stream.DoubleStream;

/**
 * The visit model's shared parameters, as the optimiser holds them: most as logarithms, each with a
 * weak normal prior, and some switched off by the options.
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

  static final int COUNT = DECAY + GROUPS;

  static final double LEAST_SHAPE = 0.5;

  private static final double[] SPREAD = {3, 2.5, 1.5, 3, 1, 1, 2, 4, 4, 4, 4, 1.2, 1.2, 1.2, 1.5};
  // No parameter may go further from its prior's centre, in units of its spread.
  private static final double REACH = 4.5;

  // Excitation that outlasts the log cannot be told from its trend, so decays start from this.
  private final double slowest;
  private final double[] centre;
  private final boolean[] free = new boolean[COUNT];

  /** {@code meanRate} is the log's visits per day of waiting. */
  VisitParameters(TrainOptions options, double meanRate, Timeline timeline) {
    slowest = 1 / Math.max(timeline.end - timeline.begin, 1e-3);
    boolean hasPositives = timeline.liked.length > 0;
    centre =
        DoubleStream.of(
                meanRate / 2, 2, 0.5, 0.003, 1, 1, 20, 0.05, 0.1, 0.05, 0.1, 15, 1.5, 0.15, 0.7)
            .map(Math::log)
            .toArray();
    free[BASE] = true;
    Arrays.fill(free, SHAPE, STRENGTH, options.has(Term.ACTIVITY));
    for (int group = 0; group < GROUPS; group++) {
      boolean on =
          group < VisitModel.HABITS
              ? options.has(Term.HABIT)
              : options.has(Term.HAWKES) && hasPositives;
      free[STRENGTH + group] = on;
      free[DECAY + group] = on;
    }
  }

  double[] start() {
    return centre.clone();
  }

  boolean isFree(int parameter) {
    return free[parameter];
  }

  double precision(int parameter) {
    return 1 / (SPREAD[parameter] * SPREAD[parameter]);
  }

  /** Minus the log prior, whose gradient is added. */
  double penalty(double[] x, double[] gradient) {
    double penalty = 0;
    for (int i = 0; i < COUNT; i++) {
      double distance = (x[i] - centre[i]) / SPREAD[i];
      double beyond = Math.max(0, Math.abs(distance) - REACH + 1);
      // A wall that no amount of data climbs far.
      double wall = 1e5 * beyond * beyond * beyond;
      penalty += distance * distance / 2 + wall * beyond;
      gradient[i] += (distance + 4 * wall * Math.signum(distance)) / SPREAD[i];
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
    return new Values(
        x,
        Math.exp(x[BASE]),
        free[SHAPE] ? LEAST_SHAPE + Math.exp(x[SHAPE]) : 0,
        Math.exp(x[LATENESS] + x[BASE]),
        free[FADE] ? Math.exp(x[FADE]) : 0,
        strength,
        decay);
  }

  /** {@code shape} is 0 if all users are alike. The rest is as in {@link VisitModel}. */
  record Values(
      double[] x,
      double base,
      double shape,
      double lateness,
      double fade,
      double[] strength,
      double[] decay) {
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
