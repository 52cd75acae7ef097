package accordion;

/**
 * Hears how long work is going. Calls may come from any thread. An exception thrown here stops the
 * work, which is how to cancel it.
 */
public interface Progress {
  /** Ignores everything. */
  Progress SILENT = (stage, done, total) -> {};

  /** {@code done} of at most {@code total} steps of {@code stage} are finished. */
  void update(String stage, long done, long total);

  /** Something that the user should know, though the work goes on. */
  default void warn(String message) {}
}
