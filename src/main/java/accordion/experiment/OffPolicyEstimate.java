package accordion.experiment;

import accordion.Estimate;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A policy's positives per impression, estimated from a log of another.
 *
 * @param ips inverse propensity scoring
 * @param snips the same, divided by the mean weight
 * @param dm the direct method: the model's predictions alone
 * @param dr doubly robust
 * @param ess the effective sample size of the weights
 * @param propensities "logged" or "imitator"
 * @param logged the log's own positives per impression
 * @param clipped how many weights were cut down
 * @param meanWeight before clipping; 1 within its error if the propensities are right
 * @param perPosition whether a propensity was taken to be that of the item at its position,
 *     whatever came before
 */
public record OffPolicyEstimate(
    Estimate ips,
    Estimate snips,
    @Nullable Estimate dm,
    @Nullable Estimate dr,
    double ess,
    long rows,
    String propensities,
    Estimate logged,
    double largestWeight,
    long clipped,
    List<String> warnings,
    Estimate meanWeight,
    boolean perPosition) {}
