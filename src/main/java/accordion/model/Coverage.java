package accordion.model;

import accordion.Internal;

/**
 * How much the training log says about each item, and about excitation.
 *
 * @param shown [items] impressions
 * @param liked [items] positives
 * @param biasError [items] the standard error of the item's log-odds
 * @param boostError the standard error of the mean visits per positive
 */
@Internal
public record Coverage(int[] shown, int[] liked, float[] biasError, double boostError) {}
