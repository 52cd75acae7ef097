package accordion.cli;

import accordion.Progress;
import java.io.PrintWriter;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** A progress bar on a terminal's standard error; elsewhere, one line for each stage. */
final class ConsoleProgress implements Progress, AutoCloseable {
  private static final int WIDTH = 78;
  private static final int NAME_WIDTH = 44;
  private static final int BAR_WIDTH = 8;
  private static final double SECONDS_BETWEEN_DRAWS = 0.1;
  private static final double LONG_SECONDS = 30 * 60;
  private static final double SECONDS_TO_JUDGE = 5;

  private final PrintWriter err;
  private final Set<String> warned = new LinkedHashSet<>();
  // It is about the wait, and says nothing of the result.
  private String ofLength = "";
  private final @Nullable Progress listener;
  private final boolean terminal;
  private final DoubleSupplier clock;
  private String stage = "";
  private TimeLeft left = new TimeLeft(0);
  private double share;
  private double drawn = Double.NaN;
  private boolean warnedOfLength;

  /** A {@code listener} hears everything instead. */
  ConsoleProgress(PrintWriter err, @Nullable Progress listener) {
    // Java 17 cannot tell whether standard error is a terminal, so the launcher says.
    this(
        err,
        listener,
        Boolean.getBoolean("accordion.terminal"),
        () -> (double) System.nanoTime() / 1e9);
  }

  /** The clock is in seconds. */
  ConsoleProgress(
      PrintWriter err, @Nullable Progress listener, boolean terminal, DoubleSupplier clock) {
    this.err = err;
    this.listener = listener;
    this.terminal = terminal && listener == null;
    this.clock = clock;
  }

  @Override
  public synchronized void update(String name, long done, long total) {
    double now = clock.getAsDouble();
    double next = Math.min(1, (double) done / (double) Math.max(1, total));
    if (!name.equals(stage) && !terminal && listener == null) {
      err.println(name + "...");
    }
    if (!withoutNews(name).equals(withoutNews(stage))) {
      finish(now);
      left = new TimeLeft(now);
    } else if (next < share / 2 || done == 0) {
      // The stage has begun again, for more runs, or has only now got past its preparations.

      left = new TimeLeft(now);
    }
    stage = name;
    share = next;
    left.update(now, done, total);
    if (!warnedOfLength && left.spent(now) >= SECONDS_TO_JUDGE && left.seconds() > LONG_SECONDS) {
      warnedOfLength = true;
      ofLength =
          "%s: at this pace it takes up to %s more.%s"
              .formatted(
                  withoutNews(name),
                  TimeLeft.words(left.seconds()),
                  name.startsWith("Simulating")
                      ? " Fewer --users, --days or --replicates would be quicker."
                      : "");
      warn(ofLength);
    }
    if (listener != null) {
      listener.update(name, done, total);
    } else if (terminal && !(now - drawn < SECONDS_BETWEEN_DRAWS)) {
      drawn = now;
      int filled = (int) (share * BAR_WIDTH);
      draw(
          "[%s%s] %2d%%%s"
              .formatted(
                  "=".repeat(filled),
                  " ".repeat(BAR_WIDTH - filled),
                  (int) (100 * share),
                  Double.isNaN(left.seconds())
                      ? ""
                      : " up to " + TimeLeft.words(left.seconds()) + " left"));
    }
  }

  /** What follows a semicolon changes within a stage, as an estimate so far does. */
  private static String withoutNews(String name) {
    int end = name.indexOf(';');
    return end < 0 ? name : name.substring(0, end);
  }

  private void draw(String state) {
    String name = stage.length() > NAME_WIDTH ? stage.substring(0, NAME_WIDTH) : stage;
    err.print(("\r%-" + WIDTH + "s").formatted(name + " " + state));
    err.flush();
  }

  /** A stage often ends before its bar is full, so it leaves a line to say that it is done. */
  private void finish(double now) {
    if (!Double.isNaN(drawn)) {
      draw("done in " + TimeLeft.words(left.spent(now)));
      err.println();
      drawn = Double.NaN;
    }
  }

  @Override
  public synchronized void warn(String message) {
    if (!warned.add(message)) {
      return;
    }
    if (listener != null) {
      listener.warn(message);
      return;
    }
    close();
    err.println("warning: " + message);
  }

  /** Those so far that a result should repeat. */
  synchronized List<String> warnings() {
    return warned.stream().filter(message -> !message.equals(ofLength)).toList();
  }

  @Override
  public synchronized void close() {
    if (!Double.isNaN(drawn)) {
      err.print("\r" + " ".repeat(WIDTH) + "\r");
      err.flush();
      drawn = Double.NaN;
    }
  }
}
