package accordion.tensor;

import static accordion.tensor.Loops.EXPONENT_LIMIT;
import static jdk.incubator.vector.FloatVector.fromArray;

import jdk.incubator.vector.FloatVector;
import jdk.incubator.vector.VectorOperators;
import jdk.incubator.vector.VectorShuffle;
import jdk.incubator.vector.VectorSpecies;

/**
 * {@link PlainLoops} in the Vector API, rounding for rounding: no fused multiply-add, and no sum
 * whose order follows the vector's width. No method takes or returns a computed vector, which would
 * be allocated wherever the JIT did not inline the call. Only {@link VectorProvider} names this
 * class.
 */
final class VectorLoops extends PlainLoops {
  private static final VectorSpecies<Float> SPECIES =
      FloatVector.SPECIES_PREFERRED.length() >= 8
          ? FloatVector.SPECIES_256
          : FloatVector.SPECIES_128;
  private static final int LANES = SPECIES.length();
  private static final VectorShuffle<Float> SWAP_ONES = VectorShuffle.fromOp(SPECIES, i -> i ^ 1);
  private static final VectorShuffle<Float> SWAP_TWOS = VectorShuffle.fromOp(SPECIES, i -> i ^ 2);

  @Override
  int vectorBits() {
    return SPECIES.vectorBitSize();
  }

  @Override
  void add(float[] sum, float[] term, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      fromArray(SPECIES, sum, i).add(fromArray(SPECIES, term, i)).intoArray(sum, i);
    }
    for (; i < length; i++) {
      sum[i] += term[i];
    }
  }

  @Override
  void add(float[] sum, float factor, float[] term, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      fromArray(SPECIES, sum, i).add(fromArray(SPECIES, term, i).mul(factor)).intoArray(sum, i);
    }
    for (; i < length; i++) {
      sum[i] += factor * term[i];
    }
  }

  @Override
  void add(float[] sum, float factor, float[] a, float[] b, float[] c, float[] d, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      FloatVector terms =
          fromArray(SPECIES, a, i)
              .add(fromArray(SPECIES, b, i))
              .add(fromArray(SPECIES, c, i).add(fromArray(SPECIES, d, i)));
      fromArray(SPECIES, sum, i).add(terms.mul(factor)).intoArray(sum, i);
    }
    for (; i < length; i++) {
      sum[i] += factor * ((a[i] + b[i]) + (c[i] + d[i]));
    }
  }

  @Override
  void split(float[] entries, int count, float[][] parts, float[] sums) {
    int width = parts[0].length;
    int whole = Math.max(0, count - 7 * width) & -LANES;
    for (int i = 0; i < whole; i += LANES) {
      FloatVector first = fromArray(SPECIES, entries, i);
      first.intoArray(parts[0], i);
      first.intoArray(sums, i);
    }
    for (int part = 1; part < 8; part++) {
      copyAndAdd(entries, part * width, parts[part], sums, whole);
    }
    for (int i = whole; i < width; i++) {
      float sum = entries[i];
      parts[0][i] = sum;
      for (int part = 1; part < 8; part++) {
        float entry = part * width + i < count ? entries[part * width + i] : 0;
        parts[part][i] = entry;
        sum += entry;
      }
      sums[i] = sum;
    }
  }

  private static void copyAndAdd(float[] entries, int from, float[] part, float[] sums, int whole) {
    for (int i = 0; i < whole; i += LANES) {
      FloatVector entry = fromArray(SPECIES, entries, from + i);
      entry.intoArray(part, i);
      fromArray(SPECIES, sums, i).add(entry).intoArray(sums, i);
    }
  }

  @Override
  void scale(float[] values, float factor, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      fromArray(SPECIES, values, i).mul(factor).intoArray(values, i);
    }
    for (; i < length; i++) {
      values[i] *= factor;
    }
  }

  @Override
  float dot(float[] a, float[] b, int length) {
    int whole = length & -32;
    float sum = 0;
    for (int first = 0; first < 8 && whole > 0; first += LANES) {
      FloatVector lanes = FloatVector.zero(SPECIES);
      for (int i = first; i < whole; i += 32) {
        FloatVector low =
            fromArray(SPECIES, a, i)
                .mul(fromArray(SPECIES, b, i))
                .add(fromArray(SPECIES, a, i + 8).mul(fromArray(SPECIES, b, i + 8)));
        FloatVector high =
            fromArray(SPECIES, a, i + 16)
                .mul(fromArray(SPECIES, b, i + 16))
                .add(fromArray(SPECIES, a, i + 24).mul(fromArray(SPECIES, b, i + 24)));
        lanes = lanes.add(low.add(high));
      }
      lanes = lanes.add(lanes.rearrange(SWAP_ONES));
      lanes = lanes.add(lanes.rearrange(SWAP_TWOS));
      sum += LANES == 8 ? lanes.lane(0) + lanes.lane(4) : lanes.lane(0);
    }
    return whole == length ? sum : dotRest(sum, a, b, whole, length);
  }

  @Override
  void blockProducts(float[] input, float[] table, int[] blocks, int count, float[] logits) {
    int stride = (input.length + 1) * 8;
    for (int i = 0; i < count * 8; i += LANES) {
      fromArray(SPECIES, table, blocks[i >> 3] * stride + (i & 7)).intoArray(logits, i);
    }
    // The blocks are the inner loop, so that their loads wait for memory together.
    for (int k = 0; k < input.length; k += 4) {
      FloatVector a = FloatVector.broadcast(SPECIES, input[k]);
      FloatVector b = FloatVector.broadcast(SPECIES, input[k + 1]);
      FloatVector c = FloatVector.broadcast(SPECIES, input[k + 2]);
      FloatVector d = FloatVector.broadcast(SPECIES, input[k + 3]);
      for (int i = 0; i < count * 8; i += LANES) {
        int row = blocks[i >> 3] * stride + (i & 7) + 8 + 8 * k;
        FloatVector low =
            fromArray(SPECIES, table, row).mul(a).add(fromArray(SPECIES, table, row + 8).mul(b));
        FloatVector high =
            fromArray(SPECIES, table, row + 16)
                .mul(c)
                .add(fromArray(SPECIES, table, row + 24).mul(d));
        fromArray(SPECIES, logits, i).add(low.add(high)).intoArray(logits, i);
      }
    }
  }

  @Override
  void dots(float[] vector, RowTable table, int[] rows, int from, int count, float[] results) {
    for (int first = 0; first < 8; first += LANES) {
      laneSums(vector, table, rows, from, count, results, first);
    }
    for (int i = 0; i < count; i++) {
      int at = 8 * i;
      results[i] =
          ((results[at] + results[at + 1]) + (results[at + 2] + results[at + 3]))
              + ((results[at + 4] + results[at + 5]) + (results[at + 6] + results[at + 7]));
    }
  }

  private static void laneSums(
      float[] vector, RowTable table, int[] rows, int from, int count, float[] sums, int first) {
    float[] cells = table.cells;
    int stride = table.stride;
    for (int i = 0; i < count; i += 4) {
      int a = rows[from + i] * stride;
      int b = rows[from + Math.min(i + 1, count - 1)] * stride;
      int c = rows[from + Math.min(i + 2, count - 1)] * stride;
      int d = rows[from + Math.min(i + 3, count - 1)] * stride;
      FloatVector ofA = FloatVector.zero(SPECIES);
      FloatVector ofB = ofA;
      FloatVector ofC = ofA;
      FloatVector ofD = ofA;
      for (int k = first; k < stride; k += 8) {
        FloatVector own = fromArray(SPECIES, vector, k);
        ofA = ofA.add(own.mul(fromArray(SPECIES, cells, a + k)));
        ofB = ofB.add(own.mul(fromArray(SPECIES, cells, b + k)));
        ofC = ofC.add(own.mul(fromArray(SPECIES, cells, c + k)));
        ofD = ofD.add(own.mul(fromArray(SPECIES, cells, d + k)));
      }
      ofA.intoArray(sums, 8 * i + first);
      ofB.intoArray(sums, 8 * i + first + 8);
      ofC.intoArray(sums, 8 * i + first + 16);
      ofD.intoArray(sums, 8 * i + first + 24);
    }
  }

  @Override
  void addRows(float[] sum, RowTable table, int[] rows, int from, int count, float[] factors) {
    float[] cells = table.cells;
    int stride = table.stride;
    for (int i = 0; i < count; i += 4) {
      int a = rows[from + i] * stride;
      int b = rows[from + Math.min(i + 1, count - 1)] * stride;
      int c = rows[from + Math.min(i + 2, count - 1)] * stride;
      int d = rows[from + Math.min(i + 3, count - 1)] * stride;
      FloatVector ofA = FloatVector.broadcast(SPECIES, factors[i]);
      FloatVector ofB = FloatVector.broadcast(SPECIES, i + 1 < count ? factors[i + 1] : 0);
      FloatVector ofC = FloatVector.broadcast(SPECIES, i + 2 < count ? factors[i + 2] : 0);
      FloatVector ofD = FloatVector.broadcast(SPECIES, i + 3 < count ? factors[i + 3] : 0);
      for (int k = 0; k < stride; k += LANES) {
        FloatVector low =
            fromArray(SPECIES, cells, a + k)
                .mul(ofA)
                .add(fromArray(SPECIES, cells, b + k).mul(ofB));
        FloatVector high =
            fromArray(SPECIES, cells, c + k)
                .mul(ofC)
                .add(fromArray(SPECIES, cells, d + k).mul(ofD));
        fromArray(SPECIES, sum, k).add(low.add(high)).intoArray(sum, k);
      }
    }
  }

  @Override
  double sum(float[] values, int length) {
    double sum = 0;
    int whole = length & -64;
    for (int block = 0; block < whole; block += 64) {
      for (int first = 0; first < 8; first += LANES) {
        int i = block + first;
        FloatVector low = fromArray(SPECIES, values, i).add(fromArray(SPECIES, values, i + 8));
        low = low.add(fromArray(SPECIES, values, i + 16).add(fromArray(SPECIES, values, i + 24)));
        FloatVector high =
            fromArray(SPECIES, values, i + 32).add(fromArray(SPECIES, values, i + 40));
        high = high.add(fromArray(SPECIES, values, i + 48).add(fromArray(SPECIES, values, i + 56)));
        FloatVector lanes = low.add(high);
        lanes = lanes.add(lanes.rearrange(SWAP_ONES));
        lanes = lanes.add(lanes.rearrange(SWAP_TWOS));
        sum += lanes.lane(0);
        if (LANES == 8) {
          sum += lanes.lane(4);
        }
      }
    }
    return sumRest(sum, values, whole, length);
  }

  @Override
  float max(float[] values, int length) {
    FloatVector most = FloatVector.broadcast(SPECIES, Float.NEGATIVE_INFINITY);
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      // A comparison passes over NaN, as the plain loop does.
      FloatVector next = fromArray(SPECIES, values, i);
      most = most.blend(next, next.compare(VectorOperators.GT, most));
    }
    float max = most.reduceLanes(VectorOperators.MAX);
    for (; i < length; i++) {
      if (values[i] > max) {
        max = values[i];
      }
    }
    return max + 0f;
  }

  @Override
  void softsign(float[] values, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      FloatVector x = fromArray(SPECIES, values, i);
      x.div(x.abs().add(1)).intoArray(values, i);
    }
    for (; i < length; i++) {
      values[i] /= 1 + Math.abs(values[i]);
    }
  }

  @Override
  void exp(float[] values, float shift, int length) {
    int whole = length & -LANES;
    series(values, shift, whole);
    power(values, whole);
    if (whole < length) {
      expRest(values, shift, whole, length);
    }
  }

  /** exp(-(value - shift) / 64). */
  private static void series(float[] values, float shift, int whole) {
    for (int i = 0; i < whole; i += LANES) {
      FloatVector x = fromArray(SPECIES, values, i).sub(shift);
      x = x.sub(EXPONENT_LIMIT).abs().sub(x.add(EXPONENT_LIMIT).abs()).mul(1f / 128);
      FloatVector tail = x.mul(1f / 5040).add(1f / 720).mul(x).add(1f / 120).mul(x).add(1f / 24);
      tail.mul(x).add(1f / 6).mul(x).add(0.5f).mul(x).add(1f).mul(x).add(1f).intoArray(values, i);
    }
  }

  /** The power -64. */
  private static void power(float[] values, int whole) {
    for (int i = 0; i < whole; i += LANES) {
      FloatVector y = fromArray(SPECIES, values, i);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      FloatVector.broadcast(SPECIES, 1f).div(y.mul(y)).intoArray(values, i);
    }
  }
}
