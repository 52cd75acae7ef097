package accordion.report;

import accordion.Internal;
import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.LogSummary;
import accordion.log.visits.Impressions;
import accordion.report.Page.Tile;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** A log at a glance: when people came, how unequal they are, and what was assumed to read it. */
@Internal
public final class LogReport {
  private static final long DAY = 86_400_000;
  private static final int HOURS = 24;
  private static final int MAX_POINTS = 500;

  private LogReport() {}

  public static Page of(String name, Log log) {
    LogSummary summary = log.summary();
    Impressions rows = log.impressions();
    Page page = new Page("Log " + name, "From " + summary.start() + " to " + summary.end() + ".");
    page.tiles(
        tile("Impressions", summary.rows(), "of " + Figures.of(summary.items()) + " items"),
        tile("Users", summary.users(), ""),
        tile(
            "Visits",
            summary.visits(),
            Figures.of((double) summary.rows() / summary.visits()) + " impressions each"),
        tile(
            "Positives",
            summary.positives(),
            Figures.percent((double) summary.positives() / summary.rows()) + " of impressions"));
    summary.reading().warnings().forEach(page::warning);
    page.section("When people visit")
        .charts(overTime(rows), byHour(rows, log.options().timeZone()));
    int[] visitsOfUser = new int[summary.users()];
    Arrays.setAll(visitsOfUser, user -> rows.firstVisit()[user + 1] - rows.firstVisit()[user]);
    int[] rowsOfItem = new int[summary.items()];
    Arrays.stream(rows.item()).forEach(item -> rowsOfItem[item]++);
    page.section("Users and items")
        .charts(
            ranked("Visits of each user", "Visits", visitsOfUser),
            ranked("Impressions of each item", "Impressions", rowsOfItem));
    List<List<String>> columns = new ArrayList<>();
    summary
        .reading()
        .columns()
        .forEach((role, column) -> columns.add(List.of(role.toString(), column)));
    summary.outcomes().forEach(each -> columns.add(List.of("outcome", each.name() + ": " + each)));
    summary.context().forEach(each -> columns.add(List.of("context", each.name() + ": " + each)));
    LogSummary.Join join = summary.reading().join();
    if (join != null) {
      columns.add(
          List.of(
              "responses",
              "%s matched and %s unmatched: %s"
                  .formatted(
                      Figures.of(join.matched()), Figures.of(join.unmatched()), join.rule())));
    }
    page.section("First impressions, as they were understood")
        .table(
            List.of("Time", "User", "Item", "Positive"),
            summary.sample().stream()
                .map(
                    row ->
                        List.of(
                            row.time().toString(),
                            row.user(),
                            row.item(),
                            row.positive() ? "yes" : "no"))
                .toList());
    return page.section("Columns").table(List.of("Role", "Column"), columns);
  }

  private static Tile tile(String label, int count, String detail) {
    return new Tile(label, Figures.of(count), detail);
  }

  private static Chart overTime(Impressions log) {
    long first = Math.floorDiv(log.start(), DAY) * DAY;
    long width = DAY * (1 + (log.end() - 1 - first) / DAY / MAX_POINTS);
    double[] rate = new double[(int) ((log.end() - 1 - first) / width) + 1];
    for (int visit = 0; visit < log.visits(); visit++) {
      rate[(int) ((log.startOf(visit) - first) / width)] += (double) DAY / width;
    }
    double[] time = new double[rate.length];
    Arrays.setAll(time, bin -> (double) (first + bin * width));
    return new Chart("Visits per day", Axis.date("Day (UTC)"), Axis.linear("Visits"))
        .line("Visits", time, rate)
        .caption("The first and last days may be incomplete.");
  }

  private static Chart byHour(Impressions log, ZoneId zone) {
    double[] share = new double[HOURS];
    for (int visit = 0; visit < log.visits(); visit++) {
      share[Instant.ofEpochMilli(log.startOf(visit)).atZone(zone).getHour()] += 1.0 / log.visits();
    }
    Axis hours =
        Axis.category(
            "Hour (" + (zone.equals(ZoneOffset.UTC) ? "UTC" : zone) + ")",
            IntStream.range(0, HOURS).mapToObj(String::valueOf).toList());
    return new Chart("Visits by hour of day", hours, Axis.percent("Share of visits"))
        .bars("Visits", share);
  }

  private static Chart ranked(String title, String unit, int[] counts) {
    int[] rising = Arrays.stream(counts).sorted().toArray();
    double[] ranks =
        IntStream.rangeClosed(0, MAX_POINTS)
            .mapToDouble(step -> Math.rint(Math.pow(counts.length, (double) step / MAX_POINTS)))
            .filter(rank -> rank >= 1 && rank <= counts.length)
            .distinct()
            .toArray();
    double[] values =
        Arrays.stream(ranks).map(rank -> rising[counts.length - (int) rank]).toArray();
    return new Chart(title, Axis.log("Rank"), Axis.log(unit)).line(unit, ranks, values);
  }
}
