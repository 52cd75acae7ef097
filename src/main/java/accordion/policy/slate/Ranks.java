package accordion.policy.slate;

import accordion.policy.Visitor;
import java.util.Arrays;

/** Arithmetic on a {@link Ranker}'s scores. */
public final class Ranks {
  private Ranks() {}

  static boolean isShown(float score) {
    return score > Float.NEGATIVE_INFINITY;
  }

  static boolean anyShown(float[] scores) {
    for (float score : scores) {
      if (isShown(score)) {
        return true;
      }
    }
    return false;
  }

  /** Keys sort from the best score to the worst, and hold their item in the low half. */
  public static long key(float score, int item) {
    // Adding zero makes the two zeros one.
    int bits = Float.floatToRawIntBits(score + 0f);
    return (long) ~(bits ^ ((bits >> 31) >>> 1)) << 32 | item;
  }

  public static float score(long key) {
    int bits = ~(int) (key >> 32);
    return Float.intBitsToFloat(bits ^ ((bits >> 31) >>> 1));
  }

  static boolean tie(long key, long other) {
    return key >> 32 == other >> 32;
  }

  /**
   * Gives each item the square root of the odds that it beats another. The logs of these weights
   * are about standard normal, and the same for ranks, logits and probabilities. The arrays may be
   * one.
   */
  static void toWeights(float[] scores, float[] weights) {
    toWeights(scores, scores.length, weights);
  }

  /** In place. A visitor with no score keeps the logged recommender's. */
  static void toWeights(float[] scores, Visitor visitor) {
    if (anyShown(scores)) {
      toWeights(scores, scores);
    } else {
      visitor.loggedScores(scores);
    }
  }

  /** For some of a catalogue of this size, whose other items have no score. */
  public static void toWeights(float[] scores, int catalogue, float[] weights) {
    long[] keys = new long[scores.length];
    int count = 0;
    for (int item = 0; item < scores.length; item++) {
      if (isShown(scores[item])) {
        keys[count++] = key(scores[item], item);
      }
    }
    Arrays.sort(keys, 0, count);
    Arrays.fill(weights, 0);
    int to;
    for (int from = 0; from < count; from = to) {
      to = from + 1;
      while (to < count && tie(keys[from], keys[to])) {
        to++;
      }
      double above = (from + to) / 2.0;
      float weight = (float) Math.sqrt((catalogue - above) / above);
      for (int at = from; at < to; at++) {
        weights[(int) keys[at]] = weight;
      }
    }
  }
}
