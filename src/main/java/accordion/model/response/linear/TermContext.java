package accordion.model.response.linear;

import accordion.model.features.Releases;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;

/**
 * What covariates may be computed from.
 *
 * @param directions [items, any] in which similar items point alike, with a mean square length of 1
 */
public record TermContext(
    Shape shape, ItemTerm items, TasteTerm taste, float[][] directions, Releases releases) {
  /**
   * What the terms must know of the log, as stored with them.
   *
   * @param mainSource the logged recommender with the most rows
   * @param randomSource as in {@link accordion.model.response.ResponseModel}
   * @param start the day on which the log began
   * @param remembered the most items that a user's state holds counts for
   * @param context the width of the encoded context
   */
  public record Shape(
      int sources,
      int mainSource,
      int randomSource,
      double start,
      double end,
      int remembered,
      int context) {
    public Shape endingAt(double day) {
      return new Shape(sources, mainSource, randomSource, start, day, remembered, context);
    }

    public Shape remembering(int items) {
      return new Shape(sources, mainSource, randomSource, start, end, items, context);
    }
  }
}
