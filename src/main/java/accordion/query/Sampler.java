package accordion.query;

import java.util.List;

/**
 * The source of futures for one question about one history.
 *
 * @param isExact whether every future would say the same
 */
record Sampler(Batches batches, boolean isExact) {
  /** May be called from several threads. */
  interface Batches {
    /** The futures numbered from {@code first}. Each depends only on the seed and its number. */
    List<Draw> draw(int first, int count);
  }
}
