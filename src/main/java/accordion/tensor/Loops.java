package accordion.tensor;

/**
 * Loops over float arrays that the JIT turns into vector code. It does so only where every array is
 * indexed by the same counter, which is why callers copy rows out before they work on them.
 */
public final class Loops {
  public static final float EXPONENT_LIMIT = 60;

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

  /**
   * Four terms in one pass: a short loop costs more to enter than to run, and its loads overlap.
   */
  static void add(
      float[] sum, float factor, float[] a, float[] b, float[] c, float[] d, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += factor * ((a[i] + b[i]) + (c[i] + d[i]));
    }
  }

  public static void scale(float[] values, float factor, int length) {
    for (int i = 0; i < length; i++) {
      values[i] *= factor;
    }
  }

  /** Eight products at a time, since a plain sum would wait for each addition in turn. */
  public static float dot(float[] a, float[] b, int length) {
    float sum = 0;
    int whole = length & -8;
    for (int i = 0; i < whole; i += 8) {
      float low = (a[i] * b[i] + a[i + 1] * b[i + 1]) + (a[i + 2] * b[i + 2] + a[i + 3] * b[i + 3]);
      float high =
          (a[i + 4] * b[i + 4] + a[i + 5] * b[i + 5]) + (a[i + 6] * b[i + 6] + a[i + 7] * b[i + 7]);
      sum += low + high;
    }
    for (int i = whole; i < length; i++) {
      sum += a[i] * b[i];
    }
    return sum;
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
   * Replaces x by exp(x - shift), to about five digits. The exponent is held within {@link
   * #EXPONENT_LIMIT} of zero, which keeps overflow and slow denormal numbers away. It must be
   * within a million of zero to begin with.
   */
  public static void exp(float[] values, float shift, int length) {
    // Three short loops, because the JIT does not vectorise a long body.
    for (int i = 0; i < length; i++) {
      // The same as a clamp by min and max, which are slow for floats.
      float x = values[i] - shift;
      values[i] = (Math.abs(x - EXPONENT_LIMIT) - Math.abs(x + EXPONENT_LIMIT)) * (1f / 128);
    }
    for (int i = 0; i < length; i++) {
      float x = values[i];
      float tail = 1f / 24 + x * (1f / 120 + x * (1f / 720 + x * (1f / 5040)));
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
