package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.log.visits.Impressions;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Random logs, written in each layout with their rows shuffled, read back as the same impressions.
 */
class LayoutsAgreeTest extends LogFiles {
  private static final long START = 1_710_000_000_000L;
  private static final int HOUR = 3_600_000;

  /** {@code delays} are those of its responses, in milliseconds. */
  private record Shown(String item, int position, List<Integer> delays) {
    int reward() {
      return delays.isEmpty() ? 0 : 1;
    }
  }

  private record Request(String id, String user, long time, List<Shown> items) {}

  private final List<Request> requests = new ArrayList<>();
  private Random random = new Random(0);

  static IntStream seeds() {
    return IntStream.range(0, 20);
  }

  /** Few items, so a user sees each again and again. A response comes before the next request. */
  private void generate(int seed) {
    random = new Random(seed);
    List<String> items =
        IntStream.range(0, 3 + random.nextInt(8))
            .mapToObj(i -> "i" + i)
            .collect(Collectors.toList());
    for (int user = seed % 5 == 0 ? 300 : 1 + random.nextInt(6); user > 0; user--) {
      long time = START + random.nextInt(HOUR);
      for (int left = 1 + random.nextInt(8); left > 0; left--) {
        int gap = 1 + random.nextInt(random.nextBoolean() ? HOUR / 4 : 40 * HOUR);
        Collections.shuffle(items, random);
        List<Shown> shown = new ArrayList<>();
        int size = 1 + random.nextInt(3);
        while (shown.size() < size) {
          int responses = requests.isEmpty() ? 1 : Math.max(0, random.nextInt(6) - 3);
          List<Integer> delays =
              random
                  .ints(responses, 0, random.nextInt(4) == 0 ? 1 : Math.min(gap, 24 * HOUR))
                  .boxed()
                  .toList();
          shown.add(new Shown(items.get(shown.size()), shown.size() + 1, delays));
        }
        requests.add(new Request("r" + requests.size(), "u" + user, time, shown));
        time += gap;
      }
    }
  }

  private Stream<String> impressions(BiFunction<Request, Shown, String> row) {
    return requests.stream().flatMap(r -> r.items.stream().map(s -> row.apply(r, s)));
  }

  /** Each response, as a copy of its request at its own time. */
  private Stream<String> responses(BiFunction<Request, Shown, String> row) {
    return requests.stream()
        .flatMap(
            r ->
                r.items.stream()
                    .flatMap(
                        s ->
                            s.delays.stream()
                                .map(
                                    delay ->
                                        row.apply(
                                            new Request(r.id, r.user, r.time + delay, r.items),
                                            s))));
  }

  private Path shuffled(String name, String header, Stream<String> rows) {
    List<String> lines = rows.collect(Collectors.toList());
    Collections.shuffle(lines, random);
    return save(name, header + String.join("\n", lines) + "\n");
  }

  private static String csv(Object... cells) {
    return Arrays.stream(cells).map(String::valueOf).collect(Collectors.joining(","));
  }

  private static String json(Request request, String more, Stream<String> items) {
    return "{\"time\":%s,\"user\":\"%s\",%s\"items\":[%s]}"
        .formatted(request.time, request.user, more, items.collect(Collectors.joining(",")));
  }

  private void addFlatLayouts(Map<String, Path> files) {
    files.put(
        "joined",
        shuffled(
            "joined.csv",
            "time,user,item,position,click\n",
            impressions((r, s) -> csv(r.time, r.user, s.item, s.position, s.reward()))));
    files.put(
        "events by request",
        shuffled(
            "requests.csv",
            "time,user,item,position,request_id,event\n",
            Stream.concat(
                impressions((r, s) -> csv(r.time, r.user, s.item, s.position, r.id, "impression")),
                responses(
                    (r, s) ->
                        csv(
                            r.time,
                            r.user,
                            s.item,
                            "",
                            r.id,
                            random.nextBoolean() ? "click" : "purchase")))));
    files.put(
        "events by time",
        shuffled(
            "events.csv",
            "time,user,item,position,action\n",
            Stream.concat(
                impressions((r, s) -> csv(r.time, r.user, s.item, s.position, "VIEW")),
                responses((r, s) -> csv(r.time, r.user, s.item, "", "CLICK")))));
  }

  private Map<String, Log> layouts(LogOptions options, boolean parquet) throws SQLException {
    Map<String, Path> files = new LinkedHashMap<>();
    addFlatLayouts(files);
    Path shown =
        shuffled(
            "two/impressions.csv",
            "time,user,item,position,request_id\n",
            impressions((r, s) -> csv(r.time, r.user, s.item, s.position, r.id)));
    shuffled(
        "two/clicks.csv",
        "user,item,clicked_at\n",
        responses((r, s) -> csv(r.user, s.item, r.time)));
    files.put("two tables", shown.getParent());
    Path nested =
        shuffled(
            "nested.jsonl",
            "",
            requests.stream()
                .map(
                    r ->
                        json(
                            r,
                            "",
                            r.items.stream()
                                .map(
                                    s ->
                                        "{\"id\":\"%s\"%s}"
                                            .formatted(
                                                s.item,
                                                s.reward() == 1 ? ",\"clicked\":true" : "")))));
    files.put("nested", nested);
    files.put(
        "nested events",
        shuffled(
            "events.jsonl",
            "",
            Stream.concat(
                requests.stream()
                    .map(
                        r ->
                            json(
                                r,
                                "\"event\":\"shown\",",
                                r.items.stream().map(s -> "{\"sku\":\"" + s.item + "\"}"))),
                responses(
                    (r, s) ->
                        json(
                            r, "\"event\":\"tap\",", Stream.of("{\"sku\":\"" + s.item + "\"}"))))));
    if (parquet) {
      files.put("nested Parquet", parquet("nested.parquet", "FROM read_json('" + nested + "')"));
    }
    Map<String, Log> logs = new LinkedHashMap<>();
    files.forEach((name, file) -> logs.put(name, Log.read(file, options)));
    logs.put(
        "responses by request and item",
        Log.read(
            shown,
            options.withResponses(
                shuffled("a.csv", "request_id,item\n", responses((r, s) -> csv(r.id, s.item))))));
    logs.put(
        "responses by request and position",
        Log.read(
            shown,
            options.withResponses(
                shuffled(
                    "b.csv",
                    "request_id,position,time\n",
                    responses((r, s) -> csv(r.id, s.position, r.time))))));
    return logs;
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void everyLayoutGivesTheImpressionsThatWereWritten(int seed) throws SQLException {
    generate(seed);
    // Odd seeds cut the log at two requests, which parts responses from their impressions.
    long from = seed % 2 == 0 ? START : requests.get(random.nextInt(requests.size())).time;
    long until = seed % 2 == 0 ? START + 1000L * HOUR : from + 1 + random.nextInt(30 * HOUR);
    LogOptions options =
        DEFAULTS.withFrom(Instant.ofEpochMilli(from)).withUntil(Instant.ofEpochMilli(until));
    List<String> expected =
        requests.stream()
            .filter(r -> r.time >= from && r.time < until)
            .sorted(Comparator.comparing(Request::user).thenComparing(Request::time))
            .flatMap(
                r ->
                    r.items.stream()
                        .map(s -> csv(r.user, r.time, s.item, s.reward(), s.position == 1)))
            .toList();
    Map<String, Log> logs = layouts(options, seed % 4 == 0);
    logs.forEach(
        (name, log) -> {
          assertThat(rows(log.impressions())).as(name).isEqualTo(expected);
          assertThat(log.hash()).as(name).isEqualTo(logs.get("joined").hash());
          assertThat(log.summary().unmatchedResponses()).as(name).isZero();
        });
  }

  private static List<String> rows(Impressions log) {
    List<String> rows = new ArrayList<>();
    for (int user = 0; user < log.users().size(); user++) {
      int end = log.firstRow()[log.firstVisit()[user + 1]];
      for (int row = log.firstRow()[log.firstVisit()[user]]; row < end; row++) {
        rows.add(
            csv(
                log.users().get(user),
                log.time()[row],
                log.items().get(log.item()[row]),
                log.positive().get(row) ? 1 : 0,
                log.slateStart().get(row)));
      }
    }
    return rows;
  }
}
