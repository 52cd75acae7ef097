package accordion.tensor;

import static accordion.tensor.Loops.EXPONENT_LIMIT;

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

  private static FloatVector load(float[] values, int at) {
    return FloatVector.fromArray(SPECIES, values, at);
  }

  @Override
  int vectorBits() {
    return SPECIES.vectorBitSize();
  }

  @Override
  void add(float[] sum, float[] term, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      load(sum, i).add(load(term, i)).intoArray(sum, i);
    }
    for (; i < length; i++) {
      sum[i] += term[i];
    }
  }

  @Override
  void add(float[] sum, float factor, float[] term, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      load(sum, i).add(load(term, i).mul(factor)).intoArray(sum, i);
    }
    for (; i < length; i++) {
      sum[i] += factor * term[i];
    }
  }

  @Override
  void add(float[] sum, float factor, float[] a, float[] b, float[] c, float[] d, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      FloatVector terms = load(a, i).add(load(b, i)).add(load(c, i).add(load(d, i)));
      load(sum, i).add(terms.mul(factor)).intoArray(sum, i);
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
      FloatVector first = load(entries, i);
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
      FloatVector entry = load(entries, from + i);
      entry.intoArray(part, i);
      load(sums, i).add(entry).intoArray(sums, i);
    }
  }

  @Override
  void scale(float[] values, float factor, int length) {
    int i = 0;
    for (int whole = length & -LANES; i < whole; i += LANES) {
      load(values, i).mul(factor).intoArray(values, i);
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
        FloatVector low = load(a, i).mul(load(b, i)).add(load(a, i + 8).mul(load(b, i + 8)));
        FloatVector high =
            load(a, i + 16).mul(load(b, i + 16)).add(load(a, i + 24).mul(load(b, i + 24)));
        lanes = lanes.add(low.add(high));
      }
      lanes = lanes.add(lanes.rearrange(SWAP_ONES));
      lanes = lanes.add(lanes.rearrange(SWAP_TWOS));
      sum += LANES == 8 ? lanes.lane(0) + lanes.lane(4) : lanes.lane(0);
    }
    return whole == length ? sum : dotRest(sum, a, b, whole, length);
  }

  @Override
  void blockProducts(float[] input, float[] table, int first, int count, float[] logits) {
    for (int i = 0; i < count * 8; i += LANES) {
      int at = (first + (i >> 3)) * (input.length + 1) * 8 + (i & 7);
      FloatVector sum = load(table, at);
      for (int k = 0; k < input.length; k += 4) {
        int row = at + 8 + 8 * k;
        FloatVector low =
            load(table, row).mul(input[k]).add(load(table, row + 8).mul(input[k + 1]));
        FloatVector high =
            load(table, row + 16).mul(input[k + 2]).add(load(table, row + 24).mul(input[k + 3]));
        sum = sum.add(low.add(high));
      }
      sum.intoArray(logits, i);
    }
  }

  @Override
  double sum(float[] values, int length) {
    double sum = 0;
    int whole = length & -64;
    for (int block = 0; block < whole; block += 64) {
      for (int first = 0; first < 8; first += LANES) {
        int i = block + first;
        FloatVector low = load(values, i).add(load(values, i + 8));
        low = low.add(load(values, i + 16).add(load(values, i + 24)));
        FloatVector high = load(values, i + 32).add(load(values, i + 40));
        high = high.add(load(values, i + 48).add(load(values, i + 56)));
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
      FloatVector next = load(values, i);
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
      FloatVector x = load(values, i);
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
      FloatVector x = load(values, i).sub(shift);
      x = x.sub(EXPONENT_LIMIT).abs().sub(x.add(EXPONENT_LIMIT).abs()).mul(1f / 128);
      FloatVector tail = x.mul(1f / 5040).add(1f / 720).mul(x).add(1f / 120).mul(x).add(1f / 24);
      tail.mul(x).add(1f / 6).mul(x).add(0.5f).mul(x).add(1f).mul(x).add(1f).intoArray(values, i);
    }
  }

  /** The power -64. */
  private static void power(float[] values, int whole) {
    for (int i = 0; i < whole; i += LANES) {
      FloatVector y = load(values, i);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      y = y.mul(y);
      FloatVector.broadcast(SPECIES, 1f).div(y.mul(y)).intoArray(values, i);
    }
  }
}
