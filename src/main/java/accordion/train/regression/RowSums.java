package accordion.train.regression;

import accordion.tensor.Gram;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Adds up a {@link Quadratic} from rows in order of their user. The products between features that
 * many rows have are dense linear algebra, and go to a {@link Gram}.
 */
final class RowSums implements AutoCloseable {
  // With fewer common features, a matrix product saves nothing.
  private static final int FEWEST_COMMON = 10;

  private static final float[] NONE = new float[0];

  private final Quadratic sum;
  private final int[] common;
  // [features] the place among the common ones, or -1.
  private final int[] place;
  private final @Nullable Gram gram;
  // [features, features] a rare feature's products with all others.
  private final double[][] ofRare;
  private final double[] shared;
  private final int[] rare;

  RowSums(double[] weights, int[] common) {
    sum = new Quadratic(weights);
    this.common = common.length < FEWEST_COMMON ? new int[0] : common;
    gram = this.common.length == 0 ? null : new Gram(common.length);
    place = new int[weights.length];
    Arrays.fill(place, -1);
    IntStream.range(0, this.common.length).forEach(i -> place[common[i]] = i);
    ofRare = new double[weights.length][weights.length];
    shared = new double[weights.length];
    rare = new int[weights.length];
  }

  /** A row has each feature at most once. */
  void add(SparseDesign.Block block, int row, double residual, double information) {
    int[] index = block.index;
    float[] value = block.value;
    int from = block.first[row];
    int to = block.first[row + 1];
    float[] dense = gram == null ? NONE : gram.add();
    double root = Math.sqrt(information);
    int rares = 0;
    for (int entry = from; entry < to; entry++) {
      int feature = index[entry];
      sum.gradient[feature] += residual * value[entry];
      shared[feature] += information * value[entry];
      if (place[feature] < 0) {
        rare[rares++] = entry;
      } else {
        dense[place[feature]] = (float) (root * value[entry]);
      }
    }
    for (int i = 0; i < rares; i++) {
      double[] line = ofRare[index[rare[i]]];
      double weighted = information * value[rare[i]];
      for (int entry = from; entry < to; entry++) {
        line[index[entry]] += weighted * value[entry];
      }
    }
  }

  /** Profiles out the intercept of the user whose rows these were, which has this information. */
  void endUser(double information) {
    sum.profileOut(shared, information);
    Arrays.fill(shared, 0);
  }

  /** Call it once, at the end. */
  Quadratic total() {
    for (int i = 0; i < place.length; i++) {
      for (int j = 0; j < place.length; j++) {
        sum.half[i][j] += place[j] < 0 ? ofRare[i][j] / 2 : ofRare[i][j];
      }
    }
    double[][] dense = gram == null ? new double[0][] : gram.sums();
    for (int i = 0; i < common.length; i++) {
      for (int j = 0; j < common.length; j++) {
        sum.half[common[i]][common[j]] += dense[i][j] / 2;
      }
    }

    return sum;
  }

  @Override
  public void close() {
    if (gram != null) {
      gram.close();
    }
  }
}
