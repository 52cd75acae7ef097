package accordion.core;

import accordion.InputException;
import java.util.function.Supplier;

/** Refuses at once the work that would run out of memory later. */
public final class Heap {
  private static final double MEGABYTE = 1 << 20;

  private Heap() {}

  /** {@code bytes} must be a lower bound, so that nothing which fits is refused. */
  public static void check(double bytes, Supplier<String> work, String smaller) {
    long most = Runtime.getRuntime().maxMemory();
    if (bytes > most) {
      throw new InputException(
          "%s needs at least %s MB of memory, and Java has %s MB. %s, or give Java more, as in ACCORDION_OPTS=-Xmx%sg."
              .formatted(
                  work.get(),
                  Figures.of(Math.round(bytes / MEGABYTE)),
                  Figures.of(Math.round(most / MEGABYTE)),
                  smaller,
                  (long) Math.ceil(3 * bytes / MEGABYTE / 1024)));
    }
  }
}
