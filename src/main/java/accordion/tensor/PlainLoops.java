package accordion.tensor;

import static accordion.tensor.Loops.EXPONENT_LIMIT;

/**
 * {@link Loops} in plain Java, which fixes the order of every rounding. The JIT vectorises a loop
 * only where every array is indexed by the same counter, which is why callers copy rows out.
 */
class PlainLoops {
  /** The width of the registers that these loops ask for. */
  int vectorBits() {
    return 0;
  }

  void add(float[] sum, float[] term, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += term[i];
    }
  }

  void add(float[] sum, float factor, float[] term, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += factor * term[i];
    }
  }

  void add(float[] sum, float factor, float[] a, float[] b, float[] c, float[] d, int length) {
    for (int i = 0; i < length; i++) {
      sum[i] += factor * ((a[i] + b[i]) + (c[i] + d[i]));
    }
  }

  void split(float[] entries, int count, float[][] parts, float[] sums) {
    int width = parts[0].length;
    for (int part = 0; part < parts.length && part * width < count; part++) {
      int from = part * width;
      System.arraycopy(entries, from, parts[part], 0, Math.min(width, count - from));
    }
    System.arraycopy(parts[0], 0, sums, 0, width);
    for (int part = 1; part < parts.length; part++) {
      add(sums, parts[part], width);
    }
  }

  void scale(float[] values, float factor, int length) {
    for (int i = 0; i < length; i++) {
      values[i] *= factor;
    }
  }

  /** Eight running sums, as in the lanes of a vector, over blocks of 32. Then the rest. */
  float dot(float[] a, float[] b, int length) {
    int whole = length & -32;
    float sum = whole == 0 ? 0 : fourLanes(a, b, 0, whole) + fourLanes(a, b, 4, whole);
    return dotRest(sum, a, b, whole, length);
  }

  private static float fourLanes(float[] a, float[] b, int first, int whole) {
    float lane0 = 0;
    float lane1 = 0;
    float lane2 = 0;
    float lane3 = 0;
    for (int i = first; i < whole; i += 32) {
      lane0 += fourProducts(a, b, i);
      lane1 += fourProducts(a, b, i + 1);
      lane2 += fourProducts(a, b, i + 2);
      lane3 += fourProducts(a, b, i + 3);
    }
    return (lane0 + lane1) + (lane2 + lane3);
  }

  private static float fourProducts(float[] a, float[] b, int i) {
    return (a[i] * b[i] + a[i + 8] * b[i + 8]) + (a[i + 16] * b[i + 16] + a[i + 24] * b[i + 24]);
  }

  /** Eight products at a time, since a plain sum would wait for each addition in turn. */
  static float dotRest(float start, float[] a, float[] b, int from, int length) {
    float sum = start;
    int whole = length & -8;
    for (int i = from; i < whole; i += 8) {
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

  /** Each logit has one running sum, to which four products are added at a time. */
  void blockProducts(float[] input, float[] table, int[] blocks, int count, float[] logits) {
    for (int block = 0; block < count; block++) {
      int at = blocks[block] * (input.length + 1) * 8;
      System.arraycopy(table, at, logits, block * 8, 8);
      for (int k = 0; k < input.length; k += 4) {
        float a = input[k];
        float b = input[k + 1];
        float c = input[k + 2];
        float d = input[k + 3];
        int row = at + 8 + 8 * k;
        for (int i = 0; i < 8; i++) {
          logits[block * 8 + i] +=
              (table[row + i] * a + table[row + i + 8] * b)
                  + (table[row + i + 16] * c + table[row + i + 24] * d);
        }
      }
    }
  }

  /** Each product has eight running sums, as in the lanes of a vector. */
  void dots(float[] vector, RowTable table, int[] rows, int from, int count, float[] results) {
    float[] cells = table.cells;
    for (int i = 0; i < count; i++) {
      int at = rows[from + i] * table.stride;
      results[i] =
          fourOfRow(vector, cells, at, 0, table.stride)
              + fourOfRow(vector, cells, at, 4, table.stride);
    }
  }

  private static float fourOfRow(float[] vector, float[] cells, int at, int first, int stride) {
    float lane0 = 0;
    float lane1 = 0;
    float lane2 = 0;
    float lane3 = 0;
    for (int k = first; k < stride; k += 8) {
      lane0 += vector[k] * cells[at + k];
      lane1 += vector[k + 1] * cells[at + k + 1];
      lane2 += vector[k + 2] * cells[at + k + 2];
      lane3 += vector[k + 3] * cells[at + k + 3];
    }
    return (lane0 + lane1) + (lane2 + lane3);
  }

  /**
   * Four rows at a time. The last row stands in for any that are missing, with a factor of zero.
   */
  void addRows(float[] sum, RowTable table, int[] rows, int from, int count, float[] factors) {
    float[] cells = table.cells;
    for (int i = 0; i < count; i += 4) {
      int a = rows[from + i] * table.stride;
      int b = rows[from + Math.min(i + 1, count - 1)] * table.stride;
      int c = rows[from + Math.min(i + 2, count - 1)] * table.stride;
      int d = rows[from + Math.min(i + 3, count - 1)] * table.stride;
      float ofA = factors[i];
      float ofB = i + 1 < count ? factors[i + 1] : 0;
      float ofC = i + 2 < count ? factors[i + 2] : 0;
      float ofD = i + 3 < count ? factors[i + 3] : 0;
      for (int k = 0; k < table.width; k++) {
        sum[k] +=
            (cells[a + k] * ofA + cells[b + k] * ofB) + (cells[c + k] * ofC + cells[d + k] * ofD);
      }
    }
  }

  /** Each half of a block of 64 is summed as floats, down four lanes and then across them. */
  double sum(float[] values, int length) {
    double sum = 0;
    int whole = length & -64;
    for (int block = 0; block < whole; block += 64) {
      for (int i = block; i < block + 8; i += 4) {
        sum +=
            (lane(values, i) + lane(values, i + 1)) + (lane(values, i + 2) + lane(values, i + 3));
      }
    }
    return sumRest(sum, values, whole, length);
  }

  private static float lane(float[] values, int i) {
    return ((values[i] + values[i + 8]) + (values[i + 16] + values[i + 24]))
        + ((values[i + 32] + values[i + 40]) + (values[i + 48] + values[i + 56]));
  }

  static double sumRest(double start, float[] values, int from, int length) {
    double sum = start;
    int i = from;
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

  float max(float[] values, int length) {
    // A new maximum is rare, so this branch predicts well and beats Math.max.
    float max = Float.NEGATIVE_INFINITY;
    for (int i = 0; i < length; i++) {
      if (values[i] > max) {
        max = values[i];
      }
    }
    // Adding zero makes it immaterial which of 0 and -0 came first.
    return max + 0f;
  }

  void softsign(float[] values, int length) {
    for (int i = 0; i < length; i++) {
      values[i] /= 1 + Math.abs(values[i]);
    }
  }

  void exp(float[] values, float shift, int length) {
    expRest(values, shift, 0, length);
  }

  static void expRest(float[] values, float shift, int from, int length) {
    // Three short loops, because the JIT does not vectorise a long body.
    for (int i = from; i < length; i++) {
      // The same as a clamp by min and max, which are slow for floats.
      float x = values[i] - shift;
      values[i] = (Math.abs(x - EXPONENT_LIMIT) - Math.abs(x + EXPONENT_LIMIT)) * (1f / 128);
    }
    for (int i = from; i < length; i++) {
      float x = values[i];
      float tail = 1f / 24 + x * (1f / 120 + x * (1f / 720 + x * (1f / 5040)));
      values[i] = 1 + x * (1 + x * (0.5f + x * (1f / 6 + x * tail)));
    }
    for (int i = from; i < length; i++) {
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
