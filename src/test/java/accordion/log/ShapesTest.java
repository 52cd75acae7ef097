package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.log.table.Table;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.ZoneId;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Nested lists, counts, separators, comments, compact dates and workbooks. */
class ShapesTest extends LogFiles {
  private static final Path FILES = Path.of("src/test/resources/accordion/log");
  private static final String TABLE = "time user item click\n1710000000 u a 0\n1710000001 u bb 1\n";

  @ParameterizedTest
  @ValueSource(strings = {"@", "^", "~", "\u00a7", "\u00fe", "\u2502", "\u001f", "   ", " \t "})
  void anySeparatorIsFoundOrNamed(String separator) {
    String text = TABLE.replace(" ", separator);
    String name = separator.length() > 1 ? "blank" : separator;
    assertThat(visits(read(text))).containsExactly("u: a bb+");
    assertThat(visits(read(text, DEFAULTS.withSeparator(name)))).containsExactly("u: a bb+");
    assertThat(
            visits(
                read(
                    text.substring(text.indexOf('\n') + 1),
                    DEFAULTS.withHeader(List.of("time", "user", "item", "click")))))
        .containsExactly("u: a bb+");
  }

  @Test
  void aSeparatorOfSeveralBytesMayStraddleTheBuffer() {
    String rows =
        IntStream.range(0, 30_000)
            .mapToObj(i -> (1_710_000_000 + i) + " u \u2500" + i % 101 + " 1\n")
            .collect(Collectors.joining("", "time user item click\n", ""));
    assertThat(read(rows.replace(' ', '\u2502')).hash()).isEqualTo(read(rows).hash());
  }

  @Test
  void linedUpColumnsAreRead() {
    assertThat(
            visits(
                read(
                    "      time  user item click\n"
                        + "1710000000  u       a     0\n"
                        + "1710000001  u      bb     1\n")))
        .containsExactly("u: a bb+");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "# time user item click",
        "#Fields: time, user, item, click",
        "% an \"export\n%\n% time\tuser\titem\tclick",
        "# time, user and item, in UTC\ntime user item click"
      })
  void theHeaderMayBeInOrAfterComments(String header) {
    String rows = TABLE.substring(TABLE.indexOf('\n'));
    assertThat(visits(read(header + rows))).containsExactly("u: a bb+");
    assertThat(
            visits(
                read(
                    header.replace("\ntime user item click", "\ntime,user,item,click")
                        + rows.replace(' ', ','))))
        .containsExactly("u: a bb+");
  }

  @Test
  void listsInsideListsTakeTheFieldsAroundThem() throws SQLException {
    Path json =
        save(
            "log.jsonl",
            """
            {"user": "u", "events": [\
            {"ts": 1710000000, "type": "impression", "items": [{"id": "a"}, {"id": "b"}]}, \
            {"ts": 1710000001, "type": "scroll", "items": []}, \
            {"ts": 1710000002, "type": "click", "items": [{"id": "b"}]}]}
            """);
    assertThat(visits(Log.read(json, DEFAULTS))).containsExactly("u: a b+");
    assertThat(visits(Log.read(parquet("log.parquet", "FROM read_json('" + json + "')"), DEFAULTS)))
        .containsExactly("u: a b+");
  }

  @Test
  void aStructNeverBecomesAnId() throws SQLException {
    Path unnamed =
        parquet("a.parquet", "SELECT 1710000000 AS ts, 'u' AS uid, [{'code': 1}] AS items");
    assertThatThrownBy(() -> Log.read(unnamed, DEFAULTS))
        .hasMessageContainingAll("list of objects", "'items.code'");
    assertThat(visits(Log.read(unnamed, DEFAULTS.withColumn(Role.SHOWN, "items.code"))))
        .containsExactly("u: 1+");
    Path struct = parquet("b.parquet", "SELECT 1710000000 AS ts, 'u' AS uid, {'code': 1} AS item");
    assertThatThrownBy(() -> Log.read(struct, DEFAULTS)).hasMessageContaining("'item.code'");
    assertRefused(
        "time,user,items\n1710000000,u,\"[{'id': 1, 'click': 0}]\"\n", DEFAULTS, "not an id");
    assertRefused("time,user,item\n1710000000,u,{'id': 1}\n", DEFAULTS, "objects");
  }

  @Test
  void objectsWithKeysOfTheirOwnPassALimit() {
    String objects =
        IntStream.range(0, 5000)
            .mapToObj(i -> "{\"k" + i + "\":1}")
            .collect(Collectors.joining(","));
    assertRefused("{\"items\": [" + objects + "]}", DEFAULTS, "limit of 10,000,000");
  }

  @Test
  void countsAreCheckedBeforeTheyAreExpanded() {
    String header = "time,user,item,impressions,clicks\n";
    assertThat(
            visits(read(header + "1710000000,u,a,2,0\n1710000001,u,b,1,1\n1710000002,u,c,0,0\n")))
        .containsExactly("u: a a b+");
    assertRefused(header + "1710000000,u,a,2,3\n", DEFAULTS, "'3'", "among 2 impressions");
    assertRefused(header + "1710000000,u,a,1e12,0\n", DEFAULTS, "limit of 10,000,000");
    assertRefused(
        header + "1710000000,u,a,9999999,0\n".repeat(300), DEFAULTS, "2,999,999,700 impressions");
    assertThat(warnings(read("time,user,item,views,clicks\n1710000000,u,a,2,0\n")))
        .contains("'views'", "--count");
  }

  @Test
  void onlyRowsEqualInEveryColumnAreRepeats() {
    String rows = "time,user,item,note\n" + "1710000000,u,a,x\n".repeat(2) + "1710000000,u,a,y\n";
    LogSummary summary = read(rows, DEFAULTS.withoutRepeats()).summary();
    assertThat(summary.rows()).isEqualTo(2);
    assertThat(summary.filteredRows()).isEqualTo(1);
  }

  @Test
  void sourcesThatDifferOnlyInCaseAreNoticed() {
    assertThat(warnings(read("time,user,item,source\n1710000000,u,a,Home\n1710000001,u,b,home\n")))
        .contains("'Home' and 'home'");
  }

  @Test
  void compactDatesThatFitSeveralPatternsAreRefusedWithThem() {
    String rows = "time,user,item\n240310,u,a\n240311,u,a\n";
    assertRefused(rows, DEFAULTS, "ddMMyy or yyMMdd");
    assertThat(read(rows, DEFAULTS.withTimeFormat("yyMMdd")).summary().start())
        .isEqualTo("2024-03-10T00:00:00Z");
  }

  @Test
  void int96TimesAreInstantsInAnyZone() {
    LogOptions tokyo = DEFAULTS.withTimeZone(ZoneId.of("Asia/Tokyo"));
    for (LogOptions options :
        List.of(
            tokyo,
            tokyo
                .withColumn(Role.ITEM, "events.item")
                .withColumn(Role.TIME, "events.ts")
                .withColumn(Role.REWARD, LogOptions.NONE))) {
      assertThat(Log.read(FILES.resolve("int96.parquet"), options).summary().start())
          .isEqualTo("2024-03-10T08:00:00Z");
    }
  }

  /** It has notes, a title, dates from 1904 beside times of day, rich text and a hidden sheet. */
  @Test
  void theSheetsOfAWorkbookAreItsFiles() {
    Log log = Log.read(FILES.resolve("sheets.xlsx"), DEFAULTS);
    assertThat(visits(log)).containsExactly("007: a 12+", "7: bold");
    assertThat(log.summary().end()).isEqualTo("2024-03-10T08:02:00Z");
    assertThat(warnings(log)).contains("left out: 'Notes'");
  }

  private static byte[] workbook(String sheet) throws IOException {
    return zip(
        Map.of(
            "xl/workbook.xml", "<workbook><sheet name='a' id='1'/></workbook>",
            "xl/_rels/workbook.xml.rels",
                "<all><one Id='1' Type='/worksheet' Target='a.xml'/></all>",
            "xl/a.xml", sheet));
  }

  /** Rewrites the size that the archive's directory gives for its largest part. */
  private static byte[] declaring(byte[] zip, int actual, int declared) {
    ByteBuffer bytes = ByteBuffer.wrap(zip).order(ByteOrder.LITTLE_ENDIAN);
    IntStream.range(0, zip.length - 4)
        .filter(at -> bytes.getInt(at) == actual)
        .forEach(at -> bytes.putInt(at, declared));
    return zip;
  }

  /** From Java 24 on, the parser's own limits count each escaped sign. */
  @Test
  void aWorkbookMayHoldManyAmpersands() throws IOException {
    String cell = "<c t='inlineStr'><is><t>%s</t></is></c>";
    String rows =
        "<row>"
            + cell.formatted("id")
            + "</row>"
            + ("<row>" + cell.formatted("&amp;".repeat(1000)) + "</row>").repeat(200);
    Table table =
        Table.read(
            save(
                "log.xlsx",
                workbook("<worksheet><sheetData>" + rows + "</sheetData></worksheet>")));
    assertThat(table.text(199, 0)).isEqualTo("&".repeat(1000));
  }

  private void assertWorkbookRefused(byte[] content, String words) {
    assertThatThrownBy(() -> Log.read(save("log.xlsx", content), DEFAULTS))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(words);
  }

  @Test
  void workbooksPastALimitAreRefused() throws IOException {
    String rows = "<s>" + "<row/>".repeat((1 << 20) + 1) + "</s>";
    assertWorkbookRefused(workbook(rows), "1,048,576 rows");
    assertWorkbookRefused(declaring(workbook(rows), rows.length(), Integer.MAX_VALUE), "1 GiB");
    assertWorkbookRefused(declaring(workbook(rows), rows.length(), 1000), "more than it declares");
    assertWorkbookRefused(
        workbook("<s><row><c><v>" + "1".repeat(17 << 20) + "</v></c></row></s>"), "16 MiB");
    assertWorkbookRefused(workbook("<s>".repeat(200)), "nested too deeply");
    assertWorkbookRefused(workbook("<s><row><c t='s'><v>9</v></c></row></s>"), "row 1 is damaged");
    assertWorkbookRefused(
        workbook("<!DOCTYPE s [<!ENTITY e 'x'>]><s><row><c><v>&e;</v></c></row></s>"),
        "XML is damaged");
  }
}
