package accordion.model.features;

import static java.util.Objects.requireNonNull;

import accordion.model.state.FloatTables;
import accordion.tensor.Loops;
import java.nio.FloatBuffer;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;

/**
 * The feature network's weights on the host, and its forward pass as a simulation needs it. {@link
 * FeatureGraph} is the same network in DL4J. It has two towers, so each of its two outputs is a dot
 * product of a visitor's vector with an item's, and the items' are computed once.
 */
public final class FeatureNetwork {
  public static final int HIDDEN = 32;
  public static final int RESPONSE_RANK = 16;
  public static final int EXPOSURE_RANK = 8;

  /** A dense layer, with its number of outputs and whether they go through a softsign. */
  public enum Layer {
    VISITOR(HIDDEN, true),
    RESPONSE_VISITOR(RESPONSE_RANK, true),
    EXPOSURE_VISITOR(EXPOSURE_RANK, true),
    ITEM_HIDDEN(HIDDEN, true),
    RESPONSE_ITEM(RESPONSE_RANK, false),
    EXPOSURE_ITEM(EXPOSURE_RANK, false),
    RESPONSE_SCORE(1, false),
    EXPOSURE_SCORE(1, false);

    final int outputs;
    final boolean squashed;

    Layer(int outputs, boolean squashed) {
      this.outputs = outputs;
      this.squashed = squashed;
    }

    /** Its name in the DL4J graph. */
    public String key() {
      return name().toLowerCase(Locale.ROOT);
    }

    int inputs(FeatureInputs.Widths widths) {
      return switch (this) {
        case VISITOR -> widths.user() + FeatureInputs.HISTORY * FeatureInputs.SUMMARY;
        case RESPONSE_VISITOR -> HIDDEN + widths.context();
        case ITEM_HIDDEN -> widths.item();
        case EXPOSURE_VISITOR, RESPONSE_ITEM, EXPOSURE_ITEM -> HIDDEN;
        case RESPONSE_SCORE -> RESPONSE_RANK;
        case EXPOSURE_SCORE -> EXPOSURE_RANK;
      };
    }
  }

  private final FeatureInputs inputs;
  // For each layer [inputs + 1, outputs]; the last row is its bias.
  private final Map<Layer, float[][]> layers = new EnumMap<>(Layer.class);
  private final float[][] responseItems;
  private final float[][] exposureItems;

  /** {@code flat} is as {@link #flat} gives it. */
  public FeatureNetwork(FeatureInputs inputs, float[] flat) {
    this.inputs = inputs;
    FloatBuffer source = FloatBuffer.wrap(flat);
    for (Layer layer : Layer.values()) {
      float[][] rows = new float[layer.inputs(inputs.widths()) + 1][layer.outputs];
      Arrays.stream(rows).forEach(source::get);
      layers.put(layer, rows);
    }
    responseItems = new float[inputs.items().length][RESPONSE_RANK];
    exposureItems = new float[inputs.items().length][EXPOSURE_RANK];
    float[] hidden = new float[HIDDEN];
    for (int item = 0; item < responseItems.length; item++) {
      addSparse(start(Layer.ITEM_HIDDEN, hidden), inputs.items()[item], hidden);
      Loops.softsign(hidden, HIDDEN);
      itemVector(Layer.RESPONSE_ITEM, Layer.RESPONSE_SCORE, hidden, responseItems[item]);
      itemVector(Layer.EXPOSURE_ITEM, Layer.EXPOSURE_SCORE, hidden, exposureItems[item]);
    }
  }

  /** The number of weights. */
  public static int size(FeatureInputs.Widths widths) {
    return Arrays.stream(Layer.values())
        .mapToInt(layer -> (layer.inputs(widths) + 1) * layer.outputs)
        .sum();
  }

  public FeatureInputs inputs() {
    return inputs;
  }

  /** Layer after layer, each as [inputs + 1, outputs] with its bias last. */
  public float[] flat() {
    return FloatTables.flat(
        layers.values().stream().flatMap(Arrays::stream).toArray(float[][]::new));
  }

  /** The same network with each of its two scores multiplied. */
  public FeatureNetwork scaled(double response, double exposure) {
    float[] flat = flat();
    int exposureFrom = flat.length - (EXPOSURE_RANK + 1);
    for (int i = exposureFrom - (RESPONSE_RANK + 1); i < flat.length; i++) {
      flat[i] *= (float) (i < exposureFrom ? response : exposure);
    }
    return new FeatureNetwork(inputs, flat);
  }

  float[][] weights(Layer layer) {
    return requireNonNull(layers.get(layer));
  }

  private float[][] start(Layer layer, float[] sum) {
    float[][] rows = weights(layer);
    System.arraycopy(rows[rows.length - 1], 0, sum, 0, layer.outputs);
    return rows;
  }

  private static void addSparse(float[][] rows, float[] sparse, float[] sum) {
    for (int i = 0; i < sparse.length; i += 2) {
      Loops.add(sum, sparse[i + 1], rows[(int) sparse[i]], rows[0].length);
    }
  }

  private static void addDense(float[][] rows, int firstRow, float[] values, float[] sum) {
    int width = rows[0].length;
    for (int i = 0; i < values.length; i++) {
      if (values[i] != 0) {
        Loops.add(sum, values[i], rows[firstRow + i], width);
      }
    }
  }

  /** The weights of the score are folded into the item's vector. */
  private void itemVector(Layer layer, Layer score, float[] hidden, float[] vector) {
    addDense(start(layer, vector), 0, hidden, vector);
    for (int k = 0; k < vector.length; k++) {
      vector[k] *= weights(score)[k][0];
    }
  }

  /** The first layer's bias plus what a user's own features add to it, which never changes. */
  public float[] userPart(float[] user) {
    float[] sum = new float[HIDDEN];
    addSparse(start(Layer.VISITOR, sum), user, sum);
    return sum;
  }

  /**
   * The visitor's hidden layer, from a {@link #userPart} and the positives {@code liked[from..to)}.
   */
  public void visitor(float[] userPart, int[] liked, int from, int to, float[] hidden) {
    float[][] rows = weights(Layer.VISITOR);
    System.arraycopy(userPart, 0, hidden, 0, HIDDEN);
    for (int back = 0; back < Math.min(FeatureInputs.HISTORY, to - from); back++) {
      addDense(
          rows,
          inputs.widths().user() + back * FeatureInputs.SUMMARY,
          inputs.summaries()[liked[to - 1 - back]],
          hidden);
    }
    Loops.softsign(hidden, HIDDEN);
  }

  /** The visitor's vector for responses. An empty context counts as zeros. */
  public void responseVector(float[] hidden, float[] context, float[] vector) {
    float[][] rows = start(Layer.RESPONSE_VISITOR, vector);
    addDense(rows, 0, hidden, vector);
    addDense(rows, HIDDEN, context, vector);
    Loops.softsign(vector, RESPONSE_RANK);
  }

  public void exposureVector(float[] hidden, float[] vector) {
    addDense(start(Layer.EXPOSURE_VISITOR, vector), 0, hidden, vector);
    Loops.softsign(vector, EXPOSURE_RANK);
  }

  /** The log-odds of a positive that the network adds. */
  public float response(float[] vector, int item) {
    return Loops.dot(vector, responseItems[item], RESPONSE_RANK) + responseBias();
  }

  float responseBias() {
    return weights(Layer.RESPONSE_SCORE)[RESPONSE_RANK][0];
  }

  /** What it adds to the imitator's logit, but for a constant. */
  public float exposure(float[] vector, int item) {
    return Loops.dot(vector, exposureItems[item], EXPOSURE_RANK);
  }

  /** [items, {@link #RESPONSE_RANK}] */
  float[][] responseItems() {
    return responseItems;
  }

  /** [items, {@link #EXPOSURE_RANK}] */
  public float[][] exposureItems() {
    return exposureItems;
  }
}
