package accordion.log.visits;

/** Milliseconds since 1970 UTC; {@code until} is exclusive. */
public record TimeRange(long from, long until) {
  public boolean contains(long time) {
    return time >= from && time < until;
  }
}
