package accordion.log.ingest;

/** Counts tens of millions of well-mixed hashes in two arrays, by open addressing. */
public final class HashCounter {
  private long[] hashes = new long[64];
  private int[] counts = new int[64];
  private int size;

  /** Counts one more, and returns how many came before. */
  public int count(long hash) {
    if (4L * size > 3L * hashes.length) {
      grow();
    }
    int slot = slot(hash);
    hashes[slot] = hash;
    size += counts[slot] == 0 ? 1 : 0;
    return counts[slot]++;
  }

  private int slot(long hash) {
    int mask = hashes.length - 1;
    int slot = (int) hash & mask;
    while (counts[slot] != 0 && hashes[slot] != hash) {
      slot = (slot + 1) & mask;
    }
    return slot;
  }

  private void grow() {
    long[] oldHashes = hashes;
    int[] oldCounts = counts;
    hashes = new long[2 * oldHashes.length];
    counts = new int[hashes.length];
    for (int old = 0; old < oldHashes.length; old++) {
      if (oldCounts[old] != 0) {
        int slot = slot(oldHashes[old]);
        hashes[slot] = oldHashes[old];
        counts[slot] = oldCounts[old];
      }
    }
  }
}
