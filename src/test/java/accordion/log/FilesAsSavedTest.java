package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.log.table.InputLimits;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.ZoneId;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FilesAsSavedTest extends LogFiles {
  private static final String ROWS =
      """
      2024-03-13 10:00:00,Zoë,007,0.5
      2024-03-13 10:05:00,Zoë,café,0
      2024-03-14 09:00:00,u2,007,1
      """;
  private static final String CLEAN = HEADER + ROWS;
  private static final String JSON =
      """
      {"time": "2024-03-13T10:05:00Z", "user": "Zo\\u00eb", "item": "café", "reward": 0, "tags": [{"a": []}]}
      {"Reward": 0.5, "item": "007", "user": "Zoë", "time": 1710324000}
      {"time": "2024-03-14T09:00:00Z", "user": "u2", "item": "007", "reward": true}
      """;

  private void assertClean(Path path, LogOptions options) {
    Log log = Log.read(path, options);
    assertThat(visits(log)).containsExactly("Zoë: 007+ café", "u2: 007+");
    assertThat(log.summary().start()).isEqualTo("2024-03-13T10:00:00Z");
    assertThat(log.summary().end()).isEqualTo("2024-03-14T09:00:00Z");
    assertThat(log.summary().skippedRows()).isZero();
  }

  static Stream<Arguments> forms() {
    Map<String, String> forms = new LinkedHashMap<>();
    for (String separator : List.of(",", ";", "\t", "|", "::", ", ", " ; ")) {
      forms.put("separated by '" + separator + "'", CLEAN.replace(",", separator));
    }
    forms.put("spaces", CLEAN.replace(' ', 'T').replace(',', ' '));
    forms.put("Windows line ends", CLEAN.replace("\n", "\r\n") + "\u001a");
    forms.put("old Mac line ends", CLEAN.replace('\n', '\r'));
    forms.put("no last line end", CLEAN.strip());
    forms.put("decimal commas", CLEAN.replace(',', ';').replace("0.5", "0,5"));
    forms.put("quoted decimal commas", CLEAN.replace("0.5", "\"0,5\""));
    forms.put("all quoted", CLEAN.replaceAll("[^,\n]+", "\"$0\""));
    forms.put("a title", "Clicks by user, March 2024\nExported today\n\n" + CLEAN);
    forms.put("a padded title", "Clicks,,,\n,,,\n" + CLEAN);
    forms.put("Excel's separator line", "sep=;\n" + CLEAN.replace(',', ';'));
    forms.put("blank rows and comments", CLEAN.replace("\n", "\n\n,,,\n  \n# note\n"));
    forms.put("trailing separators", CLEAN.replace("\n", ",,\n"));
    forms.put(
        "quoted line breaks", "note," + HEADER + ROWS.replaceAll("(?m)^", "\"a,\n\"\"b\"\"\","));
    forms.put("case and spacing", " TimeStamp ,User ID,itemId,RATING\n" + ROWS);
    forms.put("typed names", "timestamp:float,user_id:token,item_id:token,label:float\n" + ROWS);
    forms.put("a pandas index", "," + HEADER + ROWS.replaceAll("(?m)^", "0,"));
    forms.put(
        "R row names",
        HEADER + "1," + ROWS.replaceFirst("\n", "\n2,").replace("\n2024-03-14", "\n3,2024-03-14"));
    forms.put("a repeated header", CLEAN.replace("\n2024-03-14", "\n" + HEADER + "2024-03-14"));
    forms.put("date and time apart", "date," + HEADER + ROWS.replace(' ', ','));
    forms.put("JSON Lines", JSON);
    forms.put("a JSON array", "[\n" + JSON.strip().replace("\n", ",\n") + "\n]");
    forms.put("nested JSON", JSON.replaceAll("\"user\": (\"[^\"]+\")", "\"user\": {\"id\": $1}"));
    return forms.entrySet().stream().map(form -> Arguments.of(form.getKey(), form.getValue()));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("forms")
  void eachFormReadsLikeTheCleanFile(String name, String text) {
    assertClean(save("log.txt", text), DEFAULTS);
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8,true",
    "UTF-16LE,true",
    "UTF-16BE,true",
    "UTF-32LE,true",
    "UTF-16LE,false",
    "UTF-16BE,false",
    "windows-1252,false"
  })
  void encodingsAreDetected(String encoding, boolean marked) {
    for (String text : List.of(CLEAN, JSON)) {
      assertClean(
          save("log", ((marked ? "\ufeff" : "") + text).getBytes(Charset.forName(encoding))),
          DEFAULTS);
    }
  }

  @Test
  void aGuessedCodePageIsReportedAndCanBeStated() {
    Charset cyrillic = Charset.forName("windows-1251");
    Path file = save("log.csv", (HEADER + "2024-03-13,Иван,a,1\n").getBytes(cyrillic));
    assertThat(warnings(Log.read(file, DEFAULTS))).contains("line 2", "--encoding");
    assertThat(visits(Log.read(file, DEFAULTS.withEncoding(cyrillic)))).containsExactly("Иван: a+");
  }

  @Test
  void archivesAndFoldersAreOpened() throws IOException {
    String first = CLEAN.substring(0, CLEAN.indexOf("2024-03-14"));
    String second = "item;user;reward;time\n007;u2;1;2024-03-14T09:00Z\n";
    assertClean(save("packed.csv", gzip(CLEAN)), DEFAULTS);
    assertClean(
        save(
            "log.zip",
            zip(
                Map.of(
                    "a.csv",
                    first,
                    "b/b.csv",
                    second,
                    "__MACOSX/._a.csv",
                    "x",
                    "README.txt",
                    "Hello"))),
        DEFAULTS);
    save("parts/a.csv.gz", gzip(first));
    save("parts/deeper/b.csv", second);
    save("parts/_SUCCESS", "");
    assertClean(folder.resolve("parts"), DEFAULTS);
    save("parts/users.csv", "user,age\nu2,30\n");
    assertThatThrownBy(() -> Log.read(folder.resolve("parts"), DEFAULTS))
        .hasMessageContaining("users.csv");
  }

  @Test
  void joinedGzipFilesAreReadToTheEnd() throws IOException {
    var joined = new ByteArrayOutputStream();
    for (int member = 0; member < 2000; member++) {
      joined.write(gzip(CLEAN));
    }
    assertThat(Log.read(save("all.gz", joined.toByteArray()), DEFAULTS).summary().rows())
        .isEqualTo(6000);
  }

  @Test
  void partitionFoldersAreColumns() {
    save("log/cell=A/part-0", HEADER + "2024-03-13,u1,a,1\n");
    save("log/cell=B%2F2/part-0", HEADER + "2024-03-13,u2,a,1\n");
    assertThat(Log.read(folder.resolve("log"), DEFAULTS).summary().cells())
        .containsExactly("A", "B/2");
  }

  @Test
  void aFileWithNoHeaderNeedsNames() {
    LogOptions named = DEFAULTS.withHeader(List.of("time", "user", "item", "reward"));
    assertClean(save("log", ROWS.replace(",", "::")), named);
    assertClean(save("log", "Clicks\n" + ROWS), named);
    assertClean(save("log", "n," + HEADER + ROWS.replaceAll("(?m)^", "0,")), named);
    assertRefused(ROWS, DEFAULTS, "--columns");
    assertRefused(
        ROWS, DEFAULTS.withHeader(List.of("time", "user", "item")), "3 names", "4 fields");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "1\t10\t4\t881250949\n1\t11\t3\t881250950\n",
        "1::10::4::881250949\n1::11::3::881250950\n",
        "userId,movieId,rating,timestamp\n1,10,4.0,881250949\n1,11,3.5,881250950\n"
      })
  void everyMovieLensReleaseIsOneFormat(String text) {
    assertThat(visits(read(text, DEFAULTS.withFormat(LogFormat.MOVIELENS))))
        .containsExactly("1: 10+ 11");
  }

  @Test
  void parquetFromAnotherWriterKeepsItsTypes() throws SQLException {
    Path file =
        parquet(
            "log.parquet",
            """
            SELECT * FROM (VALUES
              (TIMESTAMP_NS '2024-03-13 10:00:00.123456789', 18446744073709551615::UBIGINT, 7::DOUBLE, true, 0.25::DECIMAL(4,2), {'a': 1}),
              (NULL, 1, 8, false, 0.5, NULL)) t("time", "user", item, click, propensity, "a""; DROP TABLE t")
            """);
    Log log = Log.read(file, DEFAULTS.withTimeZone(ZoneId.of("Asia/Tokyo")));
    assertThat(visits(log)).containsExactly("18446744073709551615: 7+");
    assertThat(log.summary().start()).isEqualTo("2024-03-13T01:00:00.123Z");
    assertThat(log.impressions().propensity()).containsExactly(0.25);
    assertThat(log.summary().skippedRows()).isEqualTo(1);
  }

  @Test
  void damageIsNamed() throws IOException {
    assertRefused("", DEFAULTS, "empty");
    assertRefused(HEADER, DEFAULTS, "no rows");
    assertRefused(CLEAN + "2024-03-15,\"u3,a,1\n", DEFAULTS, "line 5", "never closed");
    assertRefused(CLEAN + "2024-03-15,u3,a,0,5\n", DEFAULTS, "line 5", "5 fields");
    assertRefused(JSON + "{\"time\": ", DEFAULTS, "line 4", "JSON");
    assertRefused(
        "time,user,item,User\n", DEFAULTS.withColumn(Role.USER, "USER"), "2 columns named");
    assertRefused("PAR1 and no more", DEFAULTS, "damaged");
    Path cut = save("cut.gz", Arrays.copyOf(gzip(CLEAN), 60));
    assertThatThrownBy(() -> Log.read(cut, DEFAULTS)).hasMessageContaining("cut off");
    Path workbook = save("log.xlsx", zip(Map.of("[Content_Types].xml", "<a/>")));
    assertThatThrownBy(() -> Log.read(workbook, DEFAULTS)).hasMessageContaining("as CSV");
  }

  @Test
  void limitsAreRefusedByName() {
    assertRefused(CLEAN + "x".repeat(InputLimits.LINE_BYTES + 1), DEFAULTS, "line 5", "16 MiB");
    assertRefused("a,".repeat(InputLimits.COLUMNS) + "a\n", DEFAULTS, "10,000 columns");
    assertRefused("{\"a\":" + "[".repeat(100_000), DEFAULTS, "32 levels");
    assertRefused(HEADER + "2024-03-13," + "u".repeat(5000) + ",a,1\n", DEFAULTS, "4096 bytes");
    assertRefused(
        "time,user,shown\n2024-03-13,u," + "a|".repeat(InputLimits.SLATE + 1),
        DEFAULTS,
        "10,000 entries");
    String sources =
        IntStream.rangeClosed(0, InputLimits.LABELS)
            .mapToObj(n -> "1710324000,u,a," + n + "\n")
            .collect(Collectors.joining());
    assertRefused("time,user,item,source\n" + sources, DEFAULTS, "32,767 sources");
  }
}
