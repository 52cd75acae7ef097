package accordion.train.visits;

import accordion.replay.Timeline;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The log-likelihood of one user's visits after their first, and its gradient by the shared
 * parameters: the sum of the log rates, minus the area under the rate. For one thread.
 */
final class UserLikelihood {
  private static final int SLOPES = 2 * VisitParameters.GROUPS;

  /** The gradient for the latest user. */
  final double[] score = new double[VisitParameters.COUNT];

  final Activity activity;

  private final VisitData data;
  private final Timeline timeline;
  private final VisitParameters.Values values;
  private final int[] channels;
  private final double[] decaySlopes;
  private final Waits.Decay decay;
  private final Activity.Evidence evidence = new Activity.Evidence();
  // [returns, SLOPES] the excitation's derivatives by the log strengths and log decays.
  private double[] slopes = new double[evidence.base.length * SLOPES];

  UserLikelihood(VisitData data, VisitParameters.Values values) {
    this.data = data;
    this.values = values;
    timeline = data.timeline;
    channels = data.channels(values);
    decaySlopes =
        IntStream.range(0, VisitParameters.GROUPS).mapToDouble(values::decaySlope).toArray();
    decay = data.waits.new Decay();
    activity = new Activity(values);
  }

  /** Also fills in the user's part of {@code posterior}, if given. */
  double of(int user, @Nullable VisitPosterior posterior) {
    int first = timeline.first(user);
    reset(user);
    double fadeMoment = 0;
    for (int k = 0; k <= evidence.returns; k++) {
      double base = values.base() * data.stateFactor[first + k];
      decay.over(first + k, values.fade());
      evidence.base[k] = base * Math.max(1e-60, decay.left);
      evidence.exposure += base * decay.area;
      fadeMoment += base * decay.moment;
    }
    double likelihood = 0;
    for (int channel : channels) {
      likelihood -= excite(channel, first);
    }
    likelihood += activity.integrate(evidence, score);
    score[VisitParameters.BASE] -= activity.mean * evidence.exposure;
    score[VisitParameters.FADE] += activity.mean * values.fade() * fadeMoment;
    for (int k = 0; k < evidence.returns; k++) {
      double inverse = activity.inverseRate(evidence.base[k], evidence.excited[k]);
      double fromBase = Math.max(0, 1 - inverse * evidence.excited[k]);
      score[VisitParameters.BASE] += fromBase;
      score[VisitParameters.FADE] -= fromBase * values.fade() * data.waits.length[first + k];
      for (int i = 0; i < SLOPES; i++) {
        score[VisitParameters.STRENGTH + i] += inverse * slopes[k * SLOPES + i];
      }
      if (posterior != null) {
        posterior.inverseRate()[first + k] = inverse;
        posterior.fromBase()[first + k] = (float) fromBase;
      }
    }
    for (int group = 0; group < VisitParameters.GROUPS; group++) {
      score[VisitParameters.DECAY + group] *= decaySlopes[group];
    }
    if (posterior != null) {
      posterior.mean()[user] = activity.mean;
      posterior.variance()[user] = activity.variance;
      posterior.likelihood()[user] = likelihood;
    }
    return likelihood;
  }

  private void reset(int user) {
    int first = timeline.first(user);
    int visits = data.visits(user);
    if (visits > evidence.base.length) {
      evidence.base = new double[2 * visits];
      evidence.excited = new double[2 * visits];
      slopes = new double[2 * visits * SLOPES];
    }
    Arrays.fill(score, 0);
    Arrays.fill(evidence.excited, 0, visits, 0);
    Arrays.fill(slopes, 0, visits * SLOPES, 0);
    evidence.returns = visits - 1;
    evidence.exposure = 0;
    evidence.lateness =
        data.waits.clock.warp(timeline.start[first]) - data.waits.clock.warp(timeline.begin);
    evidence.positives = timeline.likedBefore[first + visits] - timeline.likedBefore[first];
    evidence.expectedPositives = data.expectedPositives[user];
  }

  /** Adds one channel to the rate at each return, and returns the area under it. */
  private double excite(int channel, int first) {
    int group = VisitParameters.group(channel);
    double b = values.decay()[channel];
    double jump = values.jump(channel);
    // The channel's rate, and the same with each part weighted by its age.
    double level = 0;
    double aged = 0;
    double area = 0;
    double agedArea = 0;
    for (int k = 0; k <= evidence.returns; k++) {
      level += jump * data.input(channel, first + k);
      if (level < 1e-100) {
        continue;
      }
      decay.over(first + k, b);
      area += level * decay.area;
      agedArea += aged * decay.area + level * decay.moment;
      aged = (aged + level * data.waits.length[first + k]) * decay.left;
      level *= decay.left;
      evidence.excited[k] += level;
      slopes[k * SLOPES + group] += level;
      slopes[k * SLOPES + VisitParameters.GROUPS + group] += level - b * aged;
    }
    score[VisitParameters.STRENGTH + group] -= area;
    score[VisitParameters.DECAY + group] -= area - b * agedArea;
    return area;
  }
}
