package accordion.bench;

import accordion.cli.Main;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.Writer;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/**
 * {@code TrainingStages LAUNCHER LOG [FLAG...]} prints each stage's share of the time that {@code
 * train} takes. Unless the launcher is {@code none}, it then times the command here and in that
 * checkout, in turns.
 */
public final class TrainingStages {
  private static final int TURNS = 2;

  private TrainingStages() {}

  public static void main(String[] args) throws IOException {
    String[] words =
        Stream.concat(
                Stream.of("train", "--out", Command.scratch(".model").toString()),
                Arrays.stream(args).skip(1))
            .toArray(String[]::new);
    StageTimes times = new StageTimes();
    if (Main.run(new PrintWriter(Writer.nullWriter()), times, words) != 0) {
      throw new IllegalStateException("Training failed.");
    }
    times.println("...");
    double total = times.seconds.values().stream().mapToDouble(seconds -> seconds).sum();
    times.seconds.forEach(
        (stage, seconds) ->
            System.out.printf(Locale.ROOT, "%3.0f%% %s%n", 100 * seconds / total, stage));
    System.out.printf(Locale.ROOT, "%.1f s in all%n", total);
    for (int turn = 0; turn < TURNS && !args[0].equals("none"); turn++) {
      double here = Command.accordion((Object[]) words).seconds();
      double there = Command.launched(args[0], (Object[]) words).seconds();
      System.out.printf(
          Locale.ROOT,
          "%.1f s here and %.1f s there: %.2f of the time%n",
          here,
          there,
          here / there);
    }
  }

  /** Reads the line that the command prints as each stage begins. */
  private static final class StageTimes extends PrintWriter {
    final Map<String, Double> seconds = new LinkedHashMap<>();
    private String stage = "Reading the log";
    private long since = System.nanoTime();

    StageTimes() {
      super(Writer.nullWriter());
    }

    @Override
    public void println(String line) {
      if (!line.endsWith("...")) {
        System.err.println(line);
        return;
      }
      long now = System.nanoTime();
      seconds.merge(stage, (now - since) / 1e9, Double::sum);
      stage = line.replaceAll("^Step .*?: |\\.\\.\\.$", "");
      since = now;
    }
  }
}
