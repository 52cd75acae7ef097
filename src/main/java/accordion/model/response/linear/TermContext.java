package accordion.model.response.linear;

import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.tensor.Loops;
import java.util.Arrays;

/**
 * What covariates may be computed from.
 *
 * @param directions [items, rank - 1] the loadings after the first, with a mean square length of 1
 */
public record TermContext(Shape shape, ItemTerm items, TasteTerm taste, float[][] directions) {
  /**
   * @param mainSource the logged recommender with the most rows
   * @param randomSource as in {@link accordion.model.response.ResponseModel}
   * @param start the day on which the log began
   * @param remembered the most items that a user's state holds counts for
   */
  public record Shape(
      int sources, int mainSource, int randomSource, double start, double end, int remembered) {
    public Shape remembering(int items) {
      return new Shape(sources, mainSource, randomSource, start, end, items);
    }
  }

  public static TermContext of(Shape shape, ItemTerm items, TasteTerm taste) {
    float[][] directions = new float[taste.loadings().length][];
    Arrays.setAll(directions, item -> Arrays.copyOfRange(taste.loadings()[item], 1, taste.rank()));
    double square =
        Arrays.stream(directions)
            .mapToDouble(row -> Loops.dot(row, row, row.length))
            .average()
            .orElse(0);
    for (float[] row : directions) {
      Loops.scale(row, (float) (1 / Math.sqrt(square + 1e-9)), row.length);
    }
    return new TermContext(shape, items, taste, directions);
  }
}
