package accordion.experiment.heldout;

import accordion.Estimate;

/**
 * One response's lift per impression on held-out rows.
 *
 * @param observed from the rows' own responses
 * @param predicted from the model's predictions for the same rows
 * @param modelError log(1 + observed) - log(1 + predicted)
 * @param noise the standard error of that
 */
public record ReplayedLift(Estimate observed, double predicted, double modelError, double noise) {}
