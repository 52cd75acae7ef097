package accordion.model.response.bag;

/**
 * How much more readily than others a user gives positives, as log-odds, from their running counts.
 * The priors are counts of positives and of negatives that an average user is assumed to have
 * given.
 */
public record Appetite(double weight, double positivePrior, double negativePrior) {
  public static final Appetite NONE = new Appetite(0, 1, 1);

  public double of(double impressions, double positives, double expected) {
    double liked = (positives + positivePrior) / (expected + positivePrior);
    double passed =
        (impressions - positives + negativePrior)
            / (Math.max(0, impressions - expected) + negativePrior);
    return weight * Math.log(liked / passed);
  }
}
