package accordion.policy.slate;

/** Items in order, best first, of which only the top need ever be found. */
@FunctionalInterface
public interface Ranking {
  Ranking EMPTY = count -> new long[0];

  /**
   * The sorted {@link Ranks#key keys} of at least this many of the best items, or of all that there
   * are. No tie is cut. Do not change them.
   */
  long[] top(int count);
}
