package accordion.cli;

/** Projects a stage's remaining time from its pace so far. */
final class TimeLeft {
  // Before this, the pace is mostly that of the compiler warming up.
  private static final double FIRST_SECONDS = 2;

  private final double start;
  private double seconds = Double.NaN;

  /** Times are in seconds. */
  TimeLeft(double start) {
    this.start = start;
  }

  void update(double now, long done, long total) {
    seconds =
        done > 0 && spent(now) >= FIRST_SECONDS
            ? spent(now) * (double) Math.max(0, total - done) / (double) done
            : Double.NaN;
  }

  double spent(double now) {
    return now - start;
  }

  /** NaN until there is a pace to go by. A stage may end early, so it is an upper figure. */
  double seconds() {
    return seconds;
  }

  static String words(double seconds) {
    if (seconds < 100) {
      return Math.round(seconds) + " s";
    }
    return seconds < 100 * 60
        ? Math.round(seconds / 60) + " min"
        : Math.round(seconds / 3600) + " hours";
  }
}
