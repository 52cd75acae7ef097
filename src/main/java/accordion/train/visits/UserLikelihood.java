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
  final double[] score;

  final UserEvidence.Integral integral;

  private final VisitData data;
  private final Timeline timeline;
  private final VisitParameters.Values values;
  private final int[] channels;
  private final double[] decaySlopes;
  private final Waits.Decay decay;
  private final UserEvidence evidence = new UserEvidence();

  // [returns, SLOPES] the excitation's derivatives by the log strengths and log decays.
  private double[] slopes = new double[0];

  // The same for the area under it during the last wait, which counts only if the user stayed.
  private final double[] lastSlopes = new double[SLOPES];

  // [waits] minus the derivative of the area under the base rate by the fade.
  private double[] fadeMoment = new double[0];

  UserLikelihood(VisitData data, VisitParameters.Values values, UserEvidence.Integral integral) {
    this.data = data;
    this.values = values;
    this.integral = integral;
    timeline = data.timeline;
    channels = data.channels(values);
    decaySlopes =
        IntStream.range(0, VisitParameters.GROUPS).mapToDouble(values::decaySlope).toArray();
    decay = data.waits.new Decay();
    score = new double[values.x().length];
  }

  /** Also fills in the user's part of {@code posterior}, if given. */
  double of(int user, @Nullable VisitPosterior posterior) {
    int first = timeline.first(user);
    reset(user);
    for (int k = 0; k <= evidence.returns; k++) {
      double base = values.base() * data.stateFactor[first + k];
      decay.over(first + k, values.fade());
      evidence.base[k] = base * Math.max(1e-60, decay.left);
      evidence.area[k] = base * decay.area;
      evidence.exposure += evidence.area[k];
      fadeMoment[k] = base * decay.moment;
    }
    double likelihood = 0;
    for (int channel : channels) {
      likelihood -= excite(channel, first);
    }
    likelihood += integral.integrate(evidence, score);
    for (int k = 0; k <= evidence.returns; k++) {
      score[VisitParameters.BASE] -= evidence.areaWeight[k] * evidence.area[k];
      score[VisitParameters.FADE] += evidence.areaWeight[k] * values.fade() * fadeMoment[k];
    }
    for (int k = 0; k < evidence.returns; k++) {
      double fromBase = fromBase(k);
      score[VisitParameters.BASE] += fromBase;
      score[VisitParameters.FADE] -= fromBase * values.fade() * data.waits.length[first + k];
      for (int i = 0; i < SLOPES; i++) {
        score[VisitParameters.STRENGTH + i] += evidence.inverseRate[k] * slopes[k * SLOPES + i];
      }
    }
    for (int i = 0; i < SLOPES; i++) {
      score[VisitParameters.STRENGTH + i] -= evidence.present * lastSlopes[i];
    }
    for (int group = 0; group < VisitParameters.GROUPS; group++) {
      score[VisitParameters.DECAY + group] *= decaySlopes[group];
    }
    if (posterior != null) {
      report(user, likelihood, posterior);
    }
    return likelihood;
  }

  /**
   * Writes the latest user's derivatives by the log base rate of each wait, and by the log-odds of
   * leaving.
   */
  void byWaits(float[] byRate, float[] byLeaving) {
    for (int k = 0; k <= evidence.returns; k++) {
      byRate[evidence.first + k] =
          (float) (fromBase(k) - evidence.areaWeight[k] * evidence.area[k]);
      if (byLeaving.length > 0) {
        byLeaving[evidence.first + k] = (float) evidence.byLeaving[k];
      }
    }
  }

  private double fromBase(int k) {
    return k == evidence.returns
        ? 0
        : Math.max(0, 1 - evidence.inverseRate[k] * evidence.excited[k]);
  }

  private void report(int user, double likelihood, VisitPosterior posterior) {
    for (int k = 0; k <= evidence.returns; k++) {
      posterior.inverseRate()[evidence.first + k] = evidence.inverseRate[k];
      posterior.fromBase()[evidence.first + k] = (float) fromBase(k);
      posterior.areaWeight()[evidence.first + k] = (float) evidence.areaWeight[k];
      posterior.high()[evidence.first + k] = (float) Math.min(1, evidence.high[k]);
    }
    posterior.mean()[user] = evidence.mean;
    posterior.variance()[user] = evidence.variance;
    posterior.present()[user] = evidence.present;
    posterior.highAtEnd()[user] = evidence.highAtEnd;
    posterior.likelihood()[user] = likelihood;
  }

  private void reset(int user) {
    int first = timeline.first(user);
    int visits = data.visits(user);
    if (visits > fadeMoment.length) {
      fadeMoment = new double[2 * visits];
      slopes = new double[2 * visits * SLOPES];
    }
    Arrays.fill(score, 0);
    Arrays.fill(lastSlopes, 0);
    Arrays.fill(slopes, 0, visits * SLOPES, 0);
    evidence.reset(visits);
    evidence.user = user;
    evidence.first = first;
    evidence.lateness =
        data.shareWaited[user]
            * (data.waits.clock.warp(timeline.start[first])
                - data.waits.clock.warp(timeline.begin));
    evidence.positives = timeline.likedBefore[first + visits] - timeline.likedBefore[first];
    evidence.expectedPositives = data.expectedPositives[user];
    evidence.suited = data.suited(user);
  }

  /** Adds one channel to the rate at each return, and returns the area under it up to the last. */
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
      double part = level * decay.area;
      double agedPart = aged * decay.area + level * decay.moment;
      if (k == evidence.returns) {
        evidence.lastExcitation += part;
        lastSlopes[group] += part;
        lastSlopes[VisitParameters.GROUPS + group] += part - b * agedPart;
        break;
      }
      area += part;
      agedArea += agedPart;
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
