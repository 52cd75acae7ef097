package accordion.train.imitator;

import accordion.model.features.Releases;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.Showing;
import accordion.model.response.LogisticNormal;
import accordion.tensor.Loops;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.RecentSlates.Slate;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * Fits an imitator's factor for seen items, and rakes its offsets, so that over the latest slates
 * it shows as many repeats as the log, and each item at its share. A share is no weight: it
 * understates an item that many users have used up or that fills a slot of every slate, and the
 * personal terms move it too.
 */
public final class ImitatorCalibration {
  private static final int ROUNDS = 8;
  private static final int PARTS = 4;
  private static final int NEWTON_STEPS = 12;

  private static final double LEAST_MASS = 1e-12;
  // Floats cannot tell what is left of a sum below this share of it.
  private static final double LEAST_LEFT = 1e-6;

  private final TrainingContext job;
  private final List<Slate> slates;
  private final float[] factors;
  private double again = 1;

  private ImitatorCalibration(TrainingContext job, List<Slate> slates, int items) {
    this.job = job;
    this.slates = slates;
    factors = new float[items];
    Arrays.fill(factors, 1);
  }

  /** The whole of what the imitators learn once the users' tastes are known. */
  public static Parts apply(
      Parts parts, TrainingContext job, SlateExamples runs, List<ImitatorFit.Fitted> fitted) {
    List<Imitator> imitators = new ArrayList<>(parts.imitators());
    for (int source = 0; source < imitators.size(); source++) {
      job.progress().update("Matching what is shown", source, imitators.size());
      if (source != parts.response().randomSource()) {
        var calibration =
            new ImitatorCalibration(
                job, RecentSlates.of(job, parts, runs, source), parts.items().size());
        imitators.set(
            source, calibration.raked(imitators.get(source), fitted.get(source), parts.releases()));
      }
    }
    Parts mixed =
        ClusterMixtureFit.addTo(
            parts.withImitators(imitators),
            job,
            fitted.stream().map(ImitatorFit.Fitted::present).toList());
    for (int source = 0; source < imitators.size(); source++) {
      Imitator imitator = mixed.imitators().get(source);
      if (imitator.clusters() != null) {
        var calibration =
            new ImitatorCalibration(
                job, RecentSlates.of(job, mixed, runs, source), parts.items().size());
        imitators.set(source, imitator.with(calibration.fitAgain(), imitator.pickup()));
      }
    }
    return mixed.withImitators(imitators);
  }

  private Imitator raked(Imitator imitator, ImitatorFit.Fitted popularity, Releases releases) {
    float[] logShares = popularity.present();
    for (int round = 0; round < ROUNDS && !slates.isEmpty(); round++) {
      again = fitAgain();
      logShares = round == ROUNDS / 2 ? withDrift(popularity) : logShares;
      rake(wanted(logShares, imitator.pickup(), releases));
    }
    float[] offsets = imitator.offsets().clone();

    for (int item = 0; item < offsets.length; item++) {

      offsets[item] =
          (float) Math.max(-Loops.EXPONENT_LIMIT, offsets[item] + Math.log(factors[item]));
    }
    return imitator.withOffsets(offsets).with(again, imitator.pickup());
  }

  /**
   * The log shares, moved toward the coming ones as far as their drift outweighs what seen items do
   * to them. Items that people use up fade in a simulation too, and must not fade twice.
   */
  private float[] withDrift(ImitatorFit.Fitted popularity) {
    float[] present = popularity.present();
    float[] coming = popularity.imitator().offsets();
    double[][] chances = {chances(again)[0], chances(1)[0]};
    double drift = LEAST_MASS;
    double bySeen = 0;
    for (int item = 0; item < present.length; item++) {
      drift += Math.exp(present[item]) * Math.pow(coming[item] - present[item], 2);
      bySeen +=
          Math.exp(present[item])
              * Math.pow(
                  Math.log((chances[0][item] + LEAST_MASS) / (chances[1][item] + LEAST_MASS)), 2);
    }
    float[] moved = present.clone();
    Loops.scale(moved, (float) (bySeen / (drift + bySeen)), moved.length);
    Loops.add(moved, (float) (drift / (drift + bySeen)), coming, moved.length);
    return moved;
  }

  /** [items] impressions in the slates, by these log shares. */
  private double[] wanted(float[] logShares, float[] pickup, Releases releases) {
    float[] shares = logShares.clone();
    Loops.exp(shares, 0, shares.length);
    float[] wanted = new float[shares.length];
    float[] weights = new float[shares.length];
    // Slates of one period of releases have the same shares.
    for (List<Slate> alike :
        slates.stream()
            .collect(
                Collectors.groupingBy(
                    slate -> releases.period(slate.day()), TreeMap::new, Collectors.toList()))
            .values()) {
      double day = alike.get(0).day();
      double slots = alike.stream().mapToDouble(slate -> slate.shown().length).sum();
      System.arraycopy(shares, 0, weights, 0, weights.length);
      releases.weigh(day, pickup, weights);
      releases.hide(day, weights, 0);
      Loops.add(
          wanted,
          (float) (slots / (Loops.sum(weights, weights.length) + LEAST_MASS)),
          weights,
          weights.length);
    }
    return IntStream.range(0, wanted.length).mapToDouble(item -> wanted[item]).toArray();
  }

  private void weigh(Slate slate, double ofSeen, float[] weights) {
    float[] own = slate.weights();
    for (int item = 0; item < weights.length; item++) {
      weights[item] = own[item] * factors[item];
    }
    if (ofSeen != 1) {
      slate.seen().stream().forEach(item -> weights[item] *= (float) ofSeen);
    }
  }

  /**
   * A logistic regression of whether a slot is a repeat, on the odds that the weights give that.
   */
  private double fitAgain() {
    DoubleStream.Builder found = DoubleStream.builder();
    int repeats = 0;
    int slots = 0;
    float[] weights = new float[factors.length];
    for (Slate slate : slates) {
      weigh(slate, 1, weights);
      double seen = slate.seen().stream().mapToDouble(item -> weights[item]).sum();
      double total = Loops.sum(weights, weights.length);
      double unseen = total - seen;
      for (int item : slate.shown()) {
        boolean isRepeat = slate.seen().get(item);
        if (seen > LEAST_LEFT * total && unseen > LEAST_LEFT * total) {
          found.add(Math.log(seen / unseen));
          repeats += isRepeat ? 1 : 0;
        }
        slots++;
        seen -= isRepeat ? weights[item] : 0;
        unseen -= isRepeat ? 0 : weights[item];
      }
    }
    double[] logOdds = found.build().toArray();
    double shift = 0;
    for (int step = 0; step < NEWTON_STEPS; step++) {
      double gradient = repeats;
      double information = LEAST_MASS;
      for (double own : logOdds) {
        double chance = LogisticNormal.sigmoid(own + shift);
        gradient -= chance;
        information += chance * (1 - chance);
      }
      shift += Math.max(-1, Math.min(1, gradient / information));
      shift = Math.max(-Showing.MOST_LOG_OF_SEEN, Math.min(Showing.MOST_LOG_OF_SEEN, shift));
    }
    double gain = repeats * shift;
    for (double own : logOdds) {
      gain -= Math.log1p(Math.exp(own + shift)) - Math.log1p(Math.exp(own));
    }
    return gain > Math.max(Showing.LOG_ODDS_AGAINST_SEEN, Showing.SEEN_NATS_PER_ROW * slots)
        ? Math.exp(shift)
        : 1;
  }

  /**
   * One step of proportional fitting, shrunk by the noise that the sample of slates leaves in it.
   */
  private void rake(double[] wanted) {
    double[][] sums = chances(again);
    double[] expected = sums[0];
    double[] squares = sums[1];
    int[] items =
        IntStream.range(0, wanted.length)
            .filter(item -> wanted[item] > LEAST_MASS && expected[item] > LEAST_MASS)
            .toArray();
    double users = (double) slates.stream().mapToInt(Slate::user).distinct().count();
    // Of each item's log factor: what this round would make it, and the variance of that.
    double[] full = new double[wanted.length];
    double[] noise = new double[wanted.length];
    double signal = 0;
    for (int item : items) {
      full[item] =
          Math.log(factors[item])
              + Math.max(-1, Math.min(1, Math.log(wanted[item] / expected[item])));
      noise[item] =
          Math.max(LEAST_MASS, squares[item] / (expected[item] * expected[item]) - 1 / users);
      signal += wanted[item] * (full[item] * full[item] - noise[item]);
    }
    signal = Math.max(0, signal / (Arrays.stream(wanted).sum() + LEAST_MASS));
    for (int item : items) {
      factors[item] = (float) Math.exp(full[item] * signal / (signal + noise[item]));
    }
  }

  /** [2, items] the sum of each item's chances, and that of their squares user by user. */
  private double[][] chances(double ofSeen) {
    double[][] total = new double[2][factors.length];
    for (double[][] part : job.workers().map(PARTS, part -> chances(ofSeen, part))) {
      for (int kind = 0; kind < total.length; kind++) {
        double[] sum = total[kind];
        double[] own = part[kind];
        Arrays.setAll(sum, item -> sum[item] + own[item]);
      }
    }
    return total;
  }

  private double[][] chances(double ofSeen, int part) {
    double[] expected = new double[factors.length];
    double[] squares = new double[factors.length];
    float[] weights = new float[factors.length];
    float[] ofUser = new float[factors.length];
    for (int s = 0; s < slates.size(); s++) {
      Slate slate = slates.get(s);
      if (slate.user() % PARTS != part) {
        continue;
      }
      weigh(slate, ofSeen, weights);
      addChances(weights, slate.shown(), ofUser);
      if (s + 1 == slates.size() || slates.get(s + 1).user() != slate.user()) {
        for (int item = 0; item < ofUser.length; item++) {
          expected[item] += ofUser[item];
          squares[item] += (double) ofUser[item] * ofUser[item];
        }
        Arrays.fill(ofUser, 0);
      }
    }
    return new double[][] {expected, squares};
  }

  /**
   * Adds each item's chance in each slot, given the real slate up to there. It changes the weights.
   */
  public static void addChances(float[] weights, int[] shown, float[] sums) {
    double total = Loops.sum(weights, weights.length);
    double left = total;
    double perWeight = 0;
    for (int item : shown) {
      perWeight += 1 / Math.max(LEAST_LEFT * total + LEAST_MASS, left);
      sums[item] += (float) (perWeight * weights[item]);
      left -= weights[item];
      weights[item] = 0;
    }
    Loops.add(sums, (float) perWeight, weights, weights.length);
  }
}
