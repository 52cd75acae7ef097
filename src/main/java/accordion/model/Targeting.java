package accordion.model;

/**
 * How much better an item does when the logged recommender picks it than when another policy does,
 * in log-odds, with its 95% interval. With no evidence it is 0, and the interval is the range that
 * is allowed for.
 *
 * @param evidence random, propensity, past-test, none, or score if logged scores bound it
 */
public record Targeting(double estimate, double low, double high, String evidence) {}
