package accordion.log;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Json;
import accordion.log.cell.IsoTimes;
import java.io.IOException;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.temporal.ChronoUnit;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.SplittableRandom;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class ValuesTest extends LogFiles {
  private static String withTimes(String... times) {
    return HEADER
        + Arrays.stream(times)
            .map(time -> "\"" + time + "\",u,a,1\n")
            .collect(Collectors.joining());
  }

  private List<String> times(LogOptions options, String... times) {
    return Arrays.stream(read(withTimes(times), options).impressions().time())
        .mapToObj(time -> Instant.ofEpochMilli(time).toString())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1710342245",
        "1710342245.0",
        "1710342245000",
        "1710342245000999",
        "1710342245000999999",
        "1.710342245e9",
        "1,710,342,245",
        "2024-03-13T15:04:05Z",
        "2024-03-13 15:04:05",
        "2024-03-13T15:04:05.000999Z",
        "2024-03-13T20:34:05+05:30",
        "2024-03-13 10:04:05 -0500",
        "2024-03-13 16:04:05+01",
        "2024-03-13 15:04:05 UTC",
        "2024-03-13 15:04:05 +0000 UTC",
        "2024-03-13T16:04:05+01:00[Europe/Paris]",
        "2024-03-13 15:04:05,000",
        "2024/3/13 15:04:05",
        "20240313T150405Z",
        "20240313150405",
        "13/03/2024 15:04:05",
        "3/13/24 3:04:05 PM",
        "13.03.2024, 15:04:05",
        "13-Mar-2024 15:04:05",
        "13/Mar/2024:15:04:05 +0000",
        "March 13th, 2024 at 3:04:05\u202fp.m.",
        "Wed, 13 Mar 2024 15:04:05 GMT",
        "Wed Mar 13 15:04:05 UTC 2024",
        "Wed Mar 13 2024 16:04:05 GMT+0100 (Central European Standard Time)",
        "2024年3月13日 15:04:05"
      })
  void spellingsOfOneTimeAgree(String time) {
    assertThat(times(DEFAULTS, time)).containsExactly("2024-03-13T15:04:05Z");
  }

  @ParameterizedTest
  @ValueSource(strings = {"2024-03-13", "20240313", "13 March 2024", "Mar 13, 2024", "13.3.24"})
  void aDateAloneIsMidnight(String date) {
    assertThat(times(DEFAULTS, date)).containsExactly("2024-03-13T00:00:00Z");
  }

  @Test
  void theFastIsoReaderAgreesWithJavaTime() {
    SplittableRandom random = new SplittableRandom(1);
    IsoTimes iso = new IsoTimes();
    for (int trial = 0; trial < 5000; trial++) {
      Instant time =
          Instant.ofEpochSecond(
              random.nextLong(-3_000_000_000L, 9_000_000_000L), random.nextInt(1_000_000_000));
      byte[] text =
          DateTimeFormatter.ISO_OFFSET_DATE_TIME
              .format(time.atOffset(ZoneOffset.ofTotalSeconds(900 * random.nextInt(-48, 56))))
              .getBytes(US_ASCII);
      assertThat(iso.parse(text, text.length)).isTrue();
      assertThat(iso.millis).isEqualTo(time.toEpochMilli());
    }
  }

  @Test
  void anyRowCanSettleDayAndMonth() {
    assertThat(times(DEFAULTS, "01/02/2024", "01/13/2024")).startsWith("2024-01-02T00:00:00Z");
    assertThat(times(DEFAULTS, "01/02/2024", "13/02/2024")).startsWith("2024-02-01T00:00:00Z");
    assertThat(times(DEFAULTS.withTimeFormat("month-first"), "01/02/2024"))
        .containsExactly("2024-01-02T00:00:00Z");
    assertRefused(withTimes("01/02/2024"), DEFAULTS, "01/02/2024", "--time-format");
    assertRefused(withTimes("13/02/2024", "02/13/2024"), DEFAULTS, "day first", "month first");
    assertRefused(withTimes("13/02/2024"), DEFAULTS.withTimeFormat("month-first"), "--time-format");
  }

  @Test
  void storedOptionsReadALaterFile() throws IOException {
    LogOptions first =
        read(withTimes("01/13/2024"), DEFAULTS.withUntil(Instant.parse("2024-01-20T00:00:00Z")))
            .options();
    LogOptions stored =
        Json.MAPPER.readValue(Json.write(first), LogOptions.class).withoutSelection();
    assertThat(stored.column(Role.USER)).isEqualTo("user");
    assertThat(times(stored, "02/03/2024")).containsExactly("2024-02-03T00:00:00Z");
    assertThat(visits(read("ts\tuser_id\tsku\tclick\n1710342245\tu\ta\t0\n", stored)))
        .containsExactly("u: a");
    assertRefused("time,user,item\n1710342245,u,a\n", stored, "reward column");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "dd/MM/yyyy HH:mm|01/02/2024 10:00",
        "%d/%m/%Y %I:%M %p|1/2/2024 10:00 am",
        "%Y%m%d%H|2024020110",
        "yyyyMMddHH|2024020110",
        "%F %T.%f%z|2024-02-01 11:00:00.0+0100",
        "excel|45323.4166666667"
      })
  void aStatedFormatIsFollowed(String format, String time) {
    assertThat(times(DEFAULTS.withTimeFormat(format), time))
        .containsExactly("2024-02-01T10:00:00Z");
  }

  @Test
  void doubtfulTimesAreRefused() {
    assertRefused(withTimes("0", "10", "3600"), DEFAULTS, "--time-unit");
    assertRefused(withTimes("45323.5", "45324"), DEFAULTS, "excel");
    assertRefused(withTimes("1.71034E+12"), DEFAULTS, "rounded");
    assertRefused(withTimes("2024020110", "2024020223"), DEFAULTS, "yyyyMMddHH");
    assertRefused(withTimes("2023-02-29 10:00:00"), DEFAULTS, "line 2", "--time-format");
    assertRefused(withTimes("30/02/2024"), DEFAULTS.withTimeFormat("dd/MM/yyyy"), "does not fit");
    assertRefused(
        withTimes("01/02/2024 03:00"), DEFAULTS.withTimeFormat("dd/MM/yyyy hh:mm"), "does not fit");
    // Four weeks of milliseconds since launch reach into the range of epoch seconds.
    assertRefused(
        withTimes(
            IntStream.range(0, 100).mapToObj(n -> "" + n * 24_000_000L).toArray(String[]::new)),
        DEFAULTS,
        "--time-unit");
  }

  @ParameterizedTest
  @CsvSource({
    "NANOS,28800000000000",
    "MICROS,28800000000",
    "MILLIS,28800000",
    "SECONDS,28800.0",
    "MINUTES,480",
    "HOURS,8",
    "DAYS,0.333333333333"
  })
  void theUnitDoesNotChangeRelativeTimes(ChronoUnit unit, String time) {
    assertThat(times(DEFAULTS.withTimeUnit(unit), "0", time))
        .containsExactly("1970-01-01T00:00:00Z", "1970-01-01T08:00:00Z");
  }

  @Test
  void theZoneAppliesOnlyToTimesWithoutOne() {
    LogOptions paris = DEFAULTS.withTimeZone(ZoneId.of("Europe/Paris"));
    assertThat(
            times(
                paris,
                "2024-01-15 12:00:00",
                "2024-06-15 12:00",
                "2024-07-15T12:00:00Z",
                "1725192000"))
        .containsExactly(
            "2024-01-15T11:00:00Z",
            "2024-06-15T10:00:00Z",
            "2024-07-15T12:00:00Z",
            "2024-09-01T12:00:00Z");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"0", "86400000", "1970-01-01", "2099-12-31T23:59:59Z", "9999-12-31", "2001-01-01"})
  void aStrayDateIsSkippedAndReported(String stray) {
    Log log = read(withTimes("2024-03-13", "2024-03-14", stray, "2024-03-15", "2024-03-16"));
    assertThat(log.summary().rows()).isEqualTo(4);
    assertThat(log.impressions().end())
        .isEqualTo(Instant.parse("2024-03-16T00:00:00.001Z").toEpochMilli());
    assertThat(log.summary().skippedRows()).isEqualTo(1);
    assertThat(warnings(log)).contains("line 4");
  }

  @Test
  void aLongSparseLogHasNoStraysAndABoundKeepsThem() {
    String[] years =
        IntStream.rangeClosed(2004, 2024).mapToObj(year -> year + "-06-01").toArray(String[]::new);
    assertThat(times(DEFAULTS, years)).hasSize(21);
    assertThat(times(DEFAULTS.withFrom(Instant.EPOCH), "1970-01-01", "2024-03-13", "2024-03-14"))
        .hasSize(3);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        ">0|1|0",
        ">0|TRUE|false",
        ">0|Yes|no",
        ">0|0.5|-1",
        ">0|1|",
        ">0|5%|NA",
        ">=4|4.0|3.5",
        "<2|1|2",
        "!=0|-1|0",
        "LIKE, BOOKMARK|bookmark|VIEW",
        "4,5|5.0|3"
      })
  void rewardsFollowTheRule(String rule, String positive, String other) {
    String text =
        HEADER
            + "1710342245,u,a,"
            + positive
            + "\n1710342246,u,b,"
            + Objects.toString(other, "")
            + "\n";
    assertThat(visits(read(text, DEFAULTS.withPositive(rule)))).containsExactly("u: a+ b");
  }

  @Test
  void doubtfulRewardsAreNamed() {
    assertRefused(HEADER + "1710342245,u,a,LIKE\n", DEFAULTS, "LIKE", "--positive");
    assertRefused(HEADER + "1710342245,u,a,\"1,234\"\n", DEFAULTS, "decimal comma");
    assertThat(warnings(read(HEADER + "1710342245,u,a,LIKE\n", DEFAULTS.withPositive("LIKES"))))
        .contains("No reward is 'LIKES'");
    assertThat(warnings(read(HEADER + "1710342245,u,a,3\n"))).contains("Every reward is positive");
    Log purchases = read("time,user,item,paid\n1710342245,u,a,0\n");
    assertThat(visits(purchases)).containsExactly("u: a+");
    assertThat(warnings(purchases)).contains("no reward column", "'paid'");
  }

  @Test
  void idsStayAsWritten() {
    List<String> ids =
        List.of(
            "+7",
            "-7",
            "007",
            "7",
            "7.0",
            "9223372036854775807",
            "9223372036854775808",
            "NA",
            "a",
            "é",
            "用户");
    Log log =
        read(
            HEADER
                + ids.stream()
                    .map(id -> "1710342245," + id + ",a,1\n")
                    .collect(Collectors.joining()));
    assertThat(log.impressions().users()).isEqualTo(ids);
    assertThat(warnings(log)).contains("'NA'", "'7.0'");
    assertThat(visits(read("{\"ts\": 1710342245, \"user\": 9223372036854775809, \"item\": 1.10}")))
        .containsExactly("9223372036854775809: 1.10+");
  }

  @Test
  void skippedRowsAreCountedWithTheirLines() {
    String good = "1710342245,u,a,1\n";
    Log log =
        read(
            HEADER
                + "1710342245,\"two\n"
                + "lines\",a,1\n\n"
                + "1710342245,,a,1\n"
                + "NA,u,a,1\n"
                + ",u,a,1\n"
                + "1710342245,u,,1\n"
                + "soon,u,a,1\n"
                + good.repeat(100));
    assertThat(log.summary().rows()).isEqualTo(101);
    assertThat(log.summary().skippedRows()).isEqualTo(5);
    assertThat(log.summary().reading().skipped())
        .extracting(LogSummary.Skipped::lines)
        .containsExactly(List.of(5L), List.of(6L, 7L), List.of(8L), List.of(9L));
    assertRefused(
        HEADER + "soon,u,a,1\n".repeat(2) + good.repeat(100), DEFAULTS, "line 2", "2 of 102 rows");
  }
}
