package accordion.tensor;

import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * A trained network on the host: a bag of items, one hidden layer, and linear outputs.
 *
 * @param embedding [items + 1, hidden]; the last row is the hidden layer's bias
 * @param output [outputs, hidden]
 */
public record Weights(float[][] embedding, float[][] output) {
  private static final double START_SCALE = 0.1;

  /** A starting point for training, whose outputs are all zero. */
  public static Weights start(int items, int hidden, int outputs, UniformRandomProvider random) {
    float[][] embedding = new float[items + 1][hidden];
    for (float[] row : embedding) {
      for (int unit = 0; unit < hidden; unit++) {
        row[unit] = (float) random.nextDouble(-START_SCALE, START_SCALE);
      }
    }
    return new Weights(embedding, new float[outputs][hidden]);
  }

  /** A network that says nothing. */
  public static Weights none() {
    return new Weights(new float[1][0], new float[0][0]);
  }

  public int hidden() {
    return embedding[0].length;
  }

  public boolean isNone() {
    return hidden() == 0;
  }

  /** The hidden layer for the bag {@code items[from..to)}. */
  public void activate(int[] items, int from, int to, float[] hidden) {
    if (!isNone()) {
      startFromBias(hidden);
      addRows(items, from, to, Kernels.bagWeight(to - from), hidden);
      Loops.softsign(hidden, hidden());
    }
  }

  void startFromBias(float[] hidden) {
    System.arraycopy(embedding[embedding.length - 1], 0, hidden, 0, hidden());
  }

  /** Adds {@code weight} times the embeddings of {@code items[from..to)}. */
  void addRows(int[] items, int from, int to, float weight, float[] sum) {
    int width = hidden();
    int i = from;
    for (; i + 4 <= to; i += 4) {
      Loops.add(
          sum,
          weight,
          embedding[items[i]],
          embedding[items[i + 1]],
          embedding[items[i + 2]],
          embedding[items[i + 3]],
          width);
    }
    for (; i < to; i++) {
      Loops.add(sum, weight, embedding[items[i]], width);
    }
  }

  public float output(float[] hidden, int index) {
    return isNone() ? 0 : Loops.dot(hidden, output[index], hidden());
  }

  /** Both tables in one array, row by row. */
  public float[] flat() {
    FloatBuffer flat = FloatBuffer.allocate((embedding.length + output.length) * hidden());
    Stream.concat(Arrays.stream(embedding), Arrays.stream(output)).forEach(flat::put);
    return flat.array();
  }

  /** The inverse of {@link #flat}. */
  public static Weights of(float[] flat, int items, int outputs) {
    if (flat.length == 0) {
      return none();
    }
    int hidden = flat.length / (items + 1 + outputs);
    Weights weights = new Weights(new float[items + 1][hidden], new float[outputs][hidden]);
    FloatBuffer source = FloatBuffer.wrap(flat);
    Stream.concat(Arrays.stream(weights.embedding), Arrays.stream(weights.output))
        .forEach(source::get);
    return weights;
  }
}
