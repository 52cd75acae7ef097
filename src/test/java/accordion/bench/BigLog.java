package accordion.bench;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import accordion.log.visits.Rows;
import accordion.log.write.RowWriter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.stream.IntStream;

/**
 * {@code BigLog ROWS OUT} writes a log shaped like the Accordion paper's: 16,000 users, 2,211
 * items, 98 days, slates of 20. It prints the time spent writing. {@code BigLog FILE} reads one
 * back, and prints the time and, on Linux, the peak resident memory.
 */
public final class BigLog {
  private static final int USERS = 16_000;

  private static final int SLATE = 20;
  private static final int TASTES = 8;
  private static final long START = Instant.parse("2024-01-01T00:00:00Z").toEpochMilli();
  private static final long SPAN = Duration.ofDays(98).toMillis();

  private final SplittableRandom random = new SplittableRandom(1);
  private final Rows rows = new Rows();
  private final int users;
  private final int catalogue;
  private final long[] lastVisitOfItem;

  private BigLog(int users, int items) {
    this.users = users;
    catalogue = items;
    lastVisitOfItem = new long[items];
  }

  public static void main(String[] args) throws IOException {
    if (args.length == 1) {
      read(Path.of(args[0]));
    } else {
      write(Long.parseLong(args[0]), USERS, Synthetic.ITEMS, Path.of(args[1]));
    }
  }

  static void write(long rows, int users, int items, Path out) {
    new BigLog(users, items).write(rows / SLATE, out);
  }

  /** Visits come in time order, as from a server's log, so a reader has to sort them by user. */
  private void write(long visits, Path out) {
    List<String> items = IntStream.range(0, catalogue).mapToObj(item -> "i" + item).toList();
    long nanos = 0;
    try (RowWriter writer = RowWriter.open(out, user -> "u" + user, items, List.of())) {
      for (long visit = 1; visit <= visits; visit++) {
        addVisit(visit, START + (long) ((visit - random.nextDouble()) / visits * SPAN));
        if (rows.size >= 1 << 14 || visit == visits) {
          long before = System.nanoTime();
          writer.write(rows);
          if (visit == visits) {
            writer.commit();
          }
          nanos += System.nanoTime() - before;
          rows.size = 0;
        }
      }
    }
    long total = visits * SLATE;
    System.out.printf(
        Locale.ROOT,
        "%,d rows written in %.1f s: %.0f ns and %.1f bytes a row%n",
        total,
        nanos / 1e9,
        (double) nanos / total,
        (double) out.toFile().length() / total);
  }

  private void addVisit(long visit, long time) {
    int user = (int) (users * Math.pow(random.nextDouble(), 1.5));
    rows.reserve(SLATE);
    for (int position = 1; position <= SLATE; position++) {
      int item;
      double u;
      do {
        // Popular items first, in a ranking that is rotated by the user's taste.
        u = random.nextDouble();
        item = ((int) (catalogue * u * u * u) + user % TASTES * (catalogue / TASTES)) % catalogue;
      } while (lastVisitOfItem[item] == visit);
      lastVisitOfItem[item] = visit;
      int row = rows.size++;
      rows.time[row] = time;
      rows.user[row] = user;
      rows.visit[row] = visit;
      rows.position[row] = position;
      rows.item[row] = item;
      rows.reward[row] = random.nextDouble() < 0.02 * (1 + item % 4) / Math.sqrt(position);
      rows.propensity[row] = (float) Math.min(1, 1 / (3 * u * u * catalogue));
    }
  }

  private static void read(Path file) throws IOException {
    long before = System.nanoTime();
    LogSummary log = Log.read(file, LogOptions.defaults()).summary();
    System.out.printf(
        Locale.ROOT,
        "%,d rows in %,d visits read in %.1f s%n",
        log.rows(),
        log.visits(),
        (System.nanoTime() - before) / 1e9);
    printPeakMemory();
  }

  static void printPeakMemory() throws IOException {
    Path status = Path.of("/proc/self/status");
    if (Files.exists(status)) {
      Files.readAllLines(status).stream()
          .filter(line -> line.startsWith("VmHWM"))
          .forEach(
              line ->
                  System.out.println(line.replaceFirst("VmHWM:\\s*", "Peak resident memory: ")));
    }
  }
}
