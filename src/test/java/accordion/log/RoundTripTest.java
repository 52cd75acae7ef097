package accordion.log;

import static java.nio.charset.StandardCharsets.UTF_16LE;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.core.Json;
import accordion.log.table.Table;
import accordion.log.visits.Impressions;
import accordion.log.visits.Rows;
import accordion.log.write.RowWriter;
import accordion.log.write.TableWriter;
import accordion.log.write.TableWriter.Field;
import accordion.log.write.TableWriter.Type;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RoundTripTest {
  private static final List<String> IDS =
      List.of(
          "007",
          "7",
          "-12",
          "+44",
          "18446744073709551615",
          "1e5",
          "NA",
          "Zoë",
          "用户",
          "😀",
          " padded ",
          "a,b",
          "a;b",
          "say \"hi\"",
          "two\nlines",
          "=1+1",
          "'=x",
          "@SUM(1)",
          "\\N",
          "#1",
          "x'); DROP TABLE t;--");
  private static final List<String> SOURCES = List.of("home", "search");

  @TempDir Path folder;

  /** Visits of 1 to 4 rows, a minute apart, so that only the visit column tells them apart. */
  private static Rows randomRows(long seed, int visits) {
    SplittableRandom random = new SplittableRandom(seed);
    Rows rows = new Rows();
    for (int visit = 0; visit < visits; visit++) {
      int user = random.nextInt(IDS.size());
      long time = 1_700_000_000_000L + 60_000L * visit + random.nextInt(1000);
      int size = 1 + random.nextInt(4);
      rows.reserve(size);
      for (int position = 1; position <= size; position++) {
        int row = rows.size++;
        rows.time[row] = time;
        rows.user[row] = user;
        rows.visit[row] = visit;
        rows.position[row] = position;
        rows.item[row] = random.nextInt(IDS.size());
        rows.reward[row] = random.nextBoolean();
        rows.propensity[row] =
            random.nextInt(50) == 0 ? Float.NaN : (float) Math.exp(-12 * random.nextDouble());
        rows.source[row] = random.nextInt(SOURCES.size());
      }
    }
    return rows;
  }

  private Path write(String name, Rows rows) {
    Path file = folder.resolve(name);
    try (RowWriter writer = RowWriter.open(file, IDS::get, IDS, SOURCES)) {
      writer.write(rows);
      writer.commit();
    }
    return file;
  }

  private static void assertSameRows(Impressions log, Rows rows) {
    int[] expected =
        IntStream.range(0, rows.size)
            .boxed()
            .sorted(Comparator.comparing(row -> IDS.get(rows.user[row])))
            .mapToInt(row -> row)
            .toArray();
    assertThat(log.rows()).isEqualTo(rows.size);
    for (int user = 0; user < log.users().size(); user++) {
      for (int visit = log.firstVisit()[user]; visit < log.firstVisit()[user + 1]; visit++) {
        for (int row = log.firstRow()[visit]; row < log.firstRow()[visit + 1]; row++) {
          int e = expected[row];
          List<Object> read =
              List.of(
                  log.users().get(user),
                  log.time()[row],
                  row - log.firstRow()[visit] + 1,
                  log.items().get(log.item()[row]),
                  log.positive().get(row),
                  (float) log.propensity()[row],
                  log.sources().get(log.sourceOf(row)));
          List<Object> written =
              List.of(
                  IDS.get(rows.user[e]),
                  rows.time[e],
                  rows.position[e],
                  IDS.get(rows.item[e]),
                  rows.reward[e],
                  rows.propensity[e],
                  SOURCES.get(rows.source[e]));
          if (!read.equals(written)) {
            assertThat(read).isEqualTo(written);
          }
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"log.parquet", "log.arrow", "log.csv", "log.csv.gz"})
  void everyFileTypeReadsBackAsWritten(String name) {
    for (int seed = 0; seed < 5; seed++) {
      // The last is longer than a batch, and than a bucket's buffer.
      Rows rows = randomRows(seed, seed < 4 ? 1 + 30 * seed : 60_000);
      assertSameRows(Log.read(write(name, rows), LogOptions.defaults()).impressions(), rows);
    }
  }

  @Test
  void theHashIsTheSameInEveryFileTypeAndInAStream() throws IOException {
    Rows rows = randomRows(1, 300);
    Path stream = folder.resolve("stream");
    try (OutputStream out = Files.newOutputStream(stream);
        RowWriter writer = RowWriter.open(out, IDS::get, IDS, SOURCES, List.of())) {
      writer.write(rows);
      writer.commit();
    }
    String hash = Log.read(stream, LogOptions.defaults()).hash();
    for (String name : List.of("it's [a].parquet", "a.arrow", "a.csv")) {
      assertThat(Log.read(write(name, rows), LogOptions.defaults()).hash()).isEqualTo(hash);
    }
    rows.reward[17] = !rows.reward[17];
    assertThat(Log.read(write("b.csv", rows), LogOptions.defaults()).hash()).isNotEqualTo(hash);
  }

  @Test
  void noCsvCellStartsAFormula() throws IOException {
    String text = Files.readString(write("log.csv", randomRows(2, 300)));
    assertThat(text)
        .contains(",'=1+1,", ",'@SUM(1),", ",-12,")
        .doesNotContain(",=", ",\"=", ",@SUM");
  }

  @Test
  void withoutACommitTheEarlierFileStays() throws IOException {
    Path file = Files.writeString(folder.resolve("log.parquet"), "earlier");
    try (RowWriter writer = RowWriter.open(file, IDS::get, IDS, SOURCES)) {
      writer.write(randomRows(3, 60_000));
    }
    assertThat(file).hasContent("earlier");
    assertThat(folder.toFile().list()).containsExactly("log.parquet");
  }

  @ParameterizedTest
  @ValueSource(strings = {"t.parquet", "t.arrow", "t.csv", "t.csv.gz"})
  void aTypedTableReadsBackAsWritten(String name) {
    Path file = folder.resolve(name);
    Instant time = Instant.parse("2024-02-29T10:00:00.123Z");
    try (TableWriter writer =
        TableWriter.open(
            file,
            new Field("Item \"ID\"", Type.TEXT),
            new Field("when", Type.TIME),
            new Field("score", Type.DOUBLE),
            new Field("n", Type.LONG))) {
      writer.row("007", time, 0.1 + 0.2, Long.MIN_VALUE);
      writer.row("=A1", time.plusMillis(1), Double.NaN, true);
      writer.commit();
    }
    Table table = Table.read(file);
    assertThat(table.rows()).isEqualTo(2);
    assertThat(table.text(0, table.column("item_id"))).isEqualTo("007");
    assertThat(table.text(1, table.find(Role.ITEM))).isEqualTo("=A1");
    assertThat(table.times(1)).containsExactly(time.toEpochMilli(), time.toEpochMilli() + 1);
    assertThat(table.number(0, 2)).isEqualTo(0.1 + 0.2);
    assertThat(table.isMissing(1, 2)).isTrue();
    assertThat(table.text(0, 3)).isEqualTo(String.valueOf(Long.MIN_VALUE));
    assertThat(table.number(1, 3)).isEqualTo(1);
  }

  @Test
  void optionsAsModelFilesStoreThemStayReadable() throws IOException {
    String stored =
"""
{"columns": {"user": "who"}, "found": {"item": "sku"}, "header": ["a", "b"],
 "format": "movielens", "positive": "LIKE", "encoding": "UTF-16LE", "visit_gap": "PT1M30S",
 "time_unit": "HOURS", "time_zone": "Asia/Tokyo", "day_first": false,
 "from": "1970-01-01T00:00:00Z", "until": "1970-01-01T00:00:05Z",
 "min_visits": 1, "min_impressions": 2, "min_positives": 3, "user_optional": true}
""";
    LogOptions options = Json.MAPPER.readValue(stored, LogOptions.class);
    assertThat(Json.MAPPER.readTree(Json.write(options))).isEqualTo(Json.MAPPER.readTree(stored));
    assertThatThrownBy(
            () -> Json.MAPPER.readValue(stored.replace("PT1M30S", "PT0S"), LogOptions.class))
        .hasMessageContaining("--visit-gap");
  }

  @Test
  void optionsSurviveJson() throws IOException {
    LogOptions options =
        LogOptions.defaults()
            .withColumn(Role.USER, "who")
            .withHeader(List.of("a", "b"))
            .withFormat(LogFormat.KUAIRAND)
            .withPositive("LIKE")
            .withEncoding(UTF_16LE)
            .withVisitGap(Duration.ofSeconds(90))
            .withTimeUnit(ChronoUnit.HOURS)
            .withTimeZone(ZoneId.of("Asia/Tokyo"))
            .withFrom(Instant.EPOCH)
            .withUntil(Instant.ofEpochSecond(5))
            .withMinVisits(1)
            .withMinImpressions(2)
            .withMinPositives(3)
            .withUserOptional()
            .withFound(Map.of(Role.ITEM, "sku"))
            .withDayFirst(false);
    LogOptions back = Json.MAPPER.readValue(Json.write(options), LogOptions.class);
    assertThat(back).isEqualTo(options).isNotEqualTo(options.withoutSelection());
    assertThat(back.column(Role.ITEM)).isEqualTo("video_id");
    assertThat(back.timeZone()).isEqualTo(ZoneId.of("Asia/Tokyo"));
    assertThat(Json.MAPPER.readValue("{}", LogOptions.class)).isEqualTo(LogOptions.defaults());
  }
}
