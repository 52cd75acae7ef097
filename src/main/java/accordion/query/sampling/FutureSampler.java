package accordion.query.sampling;

import java.util.List;

/**
 * The source of futures for one question about one history.
 *
 * @param isExact whether every future would say the same
 */
public record FutureSampler(Batches batches, boolean isExact) {
  /** May be called from several threads. */
  public interface Batches {
    /** The futures numbered from {@code first}. Each depends only on the seed and its number. */
    List<Draw> draw(int first, int count);
  }
}
