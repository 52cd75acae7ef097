package accordion.worlds;

import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.SplittableRandom;
import java.util.function.IntFunction;

/**
 * A log that ends in a live test. The cell B gets slates that are clicked more, watched less and
 * worth less, on the same items, so nothing but the test shows that. It shares no code with the
 * model.
 */
public final class TestedWorld {
  public static final Instant START = Instant.parse("2025-01-06T00:00:00Z");
  public static final int BEFORE = 9;
  public static final int DAYS = 16;

  /** Of B over A: the positive rate, and the seconds of a positive. */
  public static final double RATE = 1.2;

  public static final double SECONDS = 0.7;

  private static final double WORTH = -0.45;
  private static final double MEMORY = 0.7;
  private static final int SLATE = 3;
  private static final int ITEMS = 30;

  private TestedWorld() {}

  /** {@code cellOf} gives a user's cell during the test. */
  public static Path write(Path file, int users, IntFunction<String> cellOf) throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write("time,user,position,item,reward,seconds,cell\n");
      for (int user = 0; user < users; user++) {
        double activity = activity(user);
        double feeling = 0;
        for (double day = random.nextExponential() / activity;
            day < DAYS;
            day += 0.03 + random.nextExponential() / activity / Math.exp(feeling)) {
          String cell = day < BEFORE ? "" : cellOf.apply(user);
          boolean treated = cell.equals("B");
          double worth = treated ? WORTH : 0;
          int[] items = random.ints(0, ITEMS).distinct().limit(SLATE).toArray();
          for (int slot = 0; slot < SLATE; slot++) {
            double quality = 0.5 * Math.sin(items[slot]);
            boolean positive = random.nextDouble() < 0.25 * (1 + quality) * (treated ? RATE : 1);
            worth += 2 * quality / SLATE;
            out.write(
                "%d,u%d,%d,i%d,%d,%d,%s\n"
                    .formatted(
                        START.getEpochSecond() + (long) (day * 86_400),
                        user,
                        slot + 1,
                        items[slot],
                        positive ? 1 : 0,
                        positive
                            ? Math.round(random.nextDouble(50, 150) * (treated ? SECONDS : 1))
                            : 0,
                        cell));
          }
          feeling += (1 - MEMORY) * (worth - feeling);
        }
      }
    }
    return file;
  }

  /** Visits a day. Neighbours are alike, so that cells by parity are balanced. */
  private static double activity(int user) {
    return 0.2 + 1.3 * (user / 2 % 10) / 9.0;
  }

  /** The lift in visits once the feeling has settled. */
  public static double lastingLift() {
    return Math.expm1(WORTH);
  }
}
