package accordion.policy.slate;

/** A ranking that does not change, and so is searched again only for more of it. Thread safe. */
public final class KeptRanking implements Ranking {
  private final Ranking search;
  private long[] keys = new long[0];
  private boolean complete;

  public KeptRanking(Ranking search) {
    this.search = search;
  }

  @Override
  public synchronized long[] top(int count) {
    if (keys.length < count && !complete) {
      keys = search.top(count);
      complete = keys.length < count;
    }
    return keys;
  }
}
