package accordion.model.posterior;

/** What a figure may be off by beyond chance: an amount, and a share of the larger value. */
public record Tolerance(double absolute, double relative) {
  /** {@code spread} is the standard deviation of the gap by chance. */
  public boolean allows(double a, double b, double spread) {
    double larger = Math.max(Math.abs(a), Math.abs(b));
    return Math.abs(a - b) <= Priors.Checks.BY_CHANCE * spread + absolute + relative * larger;
  }
}
