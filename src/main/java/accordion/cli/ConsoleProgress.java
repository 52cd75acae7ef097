package accordion.cli;

import accordion.Progress;
import java.io.PrintWriter;
import me.tongfei.progressbar.DelegatingProgressBarConsumer;
import me.tongfei.progressbar.ProgressBar;
import me.tongfei.progressbar.ProgressBarBuilder;
import me.tongfei.progressbar.ProgressBarStyle;
import org.jspecify.annotations.Nullable;

/** A progress bar on a terminal's standard error; elsewhere, one line for each stage. */
final class ConsoleProgress implements Progress, AutoCloseable {
  private static final int WIDTH = 78;
  // Java 17 cannot tell whether standard error is a terminal, so the launcher says.
  private static final boolean TERMINAL = Boolean.getBoolean("accordion.terminal");

  private final PrintWriter err;
  private final @Nullable Progress listener;
  private String stage = "";
  private @Nullable ProgressBar bar;

  /** A {@code listener} hears everything instead. */
  ConsoleProgress(PrintWriter err, @Nullable Progress listener) {
    this.err = err;
    this.listener = listener;
  }

  @Override
  public synchronized void update(String name, long done, long total) {
    if (listener != null) {
      listener.update(name, done, total);
      return;
    }
    if (!name.equals(stage)) {
      close();
      stage = name;
      if (!TERMINAL) {
        err.println(name + "...");
      }
    }
    if (TERMINAL) {
      if (bar == null) {
        bar =
            new ProgressBarBuilder()
                .setTaskName(name)
                .setInitialMax(total)
                .setStyle(ProgressBarStyle.ASCII)
                .setUpdateIntervalMillis(100)
                .hideEta()
                .setConsumer(new DelegatingProgressBarConsumer(this::draw, WIDTH))
                .build();
      }
      bar.maxHint(total).stepTo(done);
    }
  }

  private void draw(String line) {
    err.print("\r" + line);
    err.flush();
  }

  @Override
  public synchronized void warn(String message) {
    if (listener != null) {
      listener.warn(message);
      return;
    }
    close();
    err.println("warning: " + message);
  }

  @Override
  public synchronized void close() {
    if (bar != null) {
      bar.close();
      bar = null;
      draw(" ".repeat(WIDTH) + "\r");
    }
  }
}
