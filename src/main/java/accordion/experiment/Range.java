package accordion.experiment;

/** A lift's 95% interval, widened by what the log cannot tell. */
public record Range(double low, double high) {
  public boolean contains(double value) {
    return low <= value && value <= high;
  }
}
