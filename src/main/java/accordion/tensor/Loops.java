package accordion.tensor;

/**
 * Loops over float arrays that the JIT turns into vector code. It does so only where every array is
 * indexed by the same counter, which is why callers copy rows out before they work on them.
 */
public final class Loops {
  private static final float LOWEST_EXPONENT = -60;

  private Loops() {}

  public static void add(float[] sum, float[] term, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += term[i];
    }
  }

  public static void add(float[] sum, float factor, float[] term, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += factor * term[i];
    }
  }

  public static void scale(float[] values, float factor, int length) {
    for (int i = 0; i < length; i++) {
      values[i] *= factor;
    }
  }

  /** Four running sums, since one would wait for each addition in turn. */
  public static float dot(float[] a, float[] b, int length) {
    float s0 = 0;
    float s1 = 0;
    float s2 = 0;
    float s3 = 0;
    int i = 0;
    for (; i + 3 < length; i += 4) {
      s0 += a[i] * b[i];
      s1 += a[i + 1] * b[i + 1];
      s2 += a[i + 2] * b[i + 2];
      s3 += a[i + 3] * b[i + 3];
    }
    for (; i < length; i++) {
      s0 += a[i] * b[i];
    }
    return (s0 + s1) + (s2 + s3);
  }

  public static double sum(float[] values, int length) {
    double sum = 0;
    int i = 0;
    for (; i + 7 < length; i += 8) {
      sum +=
          ((values[i] + values[i + 1]) + (values[i + 2] + values[i + 3]))
              + ((values[i + 4] + values[i + 5]) + (values[i + 6] + values[i + 7]));
    }
    for (; i < length; i++) {
      sum += values[i];
    }
    return sum;
  }

  public static float max(float[] values, int length) {
    // A new maximum is rare, so this branch predicts well and beats Math.max.
    float max = Float.NEGATIVE_INFINITY;
    for (int i = 0; i < length; i++) {
      if (values[i] > max) {
        max = values[i];
      }
    }
    return max;
  }

  /** x / (1 + |x|). */
  static void softsign(float[] values, int length) {
    for (int i = 0; i < length; i++) {
      values[i] /= 1 + Math.abs(values[i]);
    }
  }

  /**
   * Replaces x by exp(x - shift), for x at most {@code shift}, to about five digits. Results below
   * exp(-60) are raised to it, which keeps slow denormal numbers away.
   */
  public static void exp(float[] values, float shift, int length) {
    // Three short loops, because the JIT does not vectorise a long body.
    for (int i = 0; i < length; i++) {
      values[i] = Math.max(values[i] - shift, LOWEST_EXPONENT) * (-1f / 64);
    }
    for (int i = 0; i < length; i++) {
      float x = values[i];
      float tail = 1f / 24 + x * (1f / 120 + x * (1f / 720 + x * (1f / 4800)));
      values[i] = 1 + x * (1 + x * (0.5f + x * (1f / 6 + x * tail)));
    }
    for (int i = 0; i < length; i++) {
      float y = values[i];
      y *= y;
      y *= y;
      y *= y;
      y *= y;
      y *= y;
      values[i] = 1 / (y * y);
    }
  }
}
