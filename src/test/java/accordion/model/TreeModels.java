package accordion.model;

import accordion.core.Workers;
import accordion.model.parts.Imitator;
import accordion.tensor.Weights;
import accordion.train.imitator.TreeFit;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.Stream;

/** Imitators over many items, whose logits vary along a few directions of the hidden layer. */
public final class TreeModels {
  public static final int HIDDEN = 12;

  private TreeModels() {}

  /** An item's logit has about the standard deviation {@code spread} over users. */
  public static Imitator flat(int items, int directions, double spread) {
    Random random = new Random(1);
    float[] offsets = new float[items];
    float[][] output = new float[items][HIDDEN];
    for (int item = 0; item < items; item++) {
      offsets[item] = (float) random.nextGaussian(-8, 1.5);
      for (int k = 0; k < directions; k++) {
        output[item][k] = (float) random.nextGaussian(0, 2 * spread / Math.sqrt(directions));
      }
    }
    float[][] embedding = new float[items + 1][];
    Arrays.setAll(embedding, item -> hidden(random));
    return new Imitator("logged", offsets, new Weights(embedding, output), 1);
  }

  public static float[] hidden(Random random) {
    float[] hidden = new float[HIDDEN];
    for (int unit = 0; unit < HIDDEN; unit++) {
      hidden[unit] = (float) random.nextGaussian(0.1, 0.5);
    }
    return hidden;
  }

  public static TreeFit.Result tree(Imitator flat, int threads) {
    Random random = new Random(2);
    float[][] users = Stream.generate(() -> hidden(random)).limit(600).toArray(float[][]::new);
    try (Workers workers = new Workers(threads)) {
      return new TreeFit(flat, flat.network().output(), users, workers, 3).fit();
    }
  }
}
