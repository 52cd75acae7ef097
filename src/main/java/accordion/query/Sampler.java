package accordion.query;

import java.util.List;

/** Draws futures for one question about one history. It may be called from several threads. */
interface Sampler {
  /** The futures numbered from {@code first}. Each depends only on the seed and its number. */
  List<Draw> draw(int first, int count);

  /** Whether every future would say the same. */
  boolean isExact();
}
