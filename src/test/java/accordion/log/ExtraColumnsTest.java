package accordion.log;

import static java.lang.Float.NaN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.core.Json;
import accordion.log.visits.ContextColumn;
import accordion.log.visits.OutcomeColumn;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ExtraColumnsTest extends LogFiles {
  private static final String ROWS =
      """
      time,user,item,reward,Liked,seconds,device
      1700000300,b,z,0,no,0,tv
      1700000100,a,y,1,yes,12.5,phone
      1700000000,a,x,0,false,NA,
      1700000200,a,z,1,,3,web
      """;
  private static final String EVENTS =
      """
      time,user,item,event,price,device
      1700000000,a,x,impression,,phone
      1700000001,a,y,impression,,web
      1700000002,a,z,impression,,web
      1700000010,a,x,click,,tv
      1700000020,a,x,purchase,4.5,tv
      1700000030,a,x,Purchase,2,tv
      1700000040,a,y,like,,tv
      """;

  private static LogOptions extras(String outcomes, String context) {
    return DEFAULTS
        .withOutcomes(List.of(outcomes.split(",")))
        .withContext(List.of(context.split(",")));
  }

  private static float[] outcome(Log log, int index) {
    return log.impressions().outcomes().get(index).value();
  }

  private static List<String> context(Log log) {
    ContextColumn column = log.impressions().context().get(0);
    return Arrays.stream(column.code()).mapToObj(c -> c < 0 ? "" : column.values().get(c)).toList();
  }

  @Test
  void valuesFollowTheirRowsThroughTheSort() {
    Log log = read(ROWS, extras("liked,seconds", "device"));
    assertThat(visits(log)).containsExactly("a: x y+ z+", "b: z");
    assertThat(log.impressions().outcomes())
        .extracting(OutcomeColumn::binary)
        .containsExactly(true, false);
    assertThat(outcome(log, 0)).containsExactly(0, 1, NaN, 0);
    assertThat(outcome(log, 1)).containsExactly(NaN, 12.5f, 3, 0);
    assertThat(log.impressions().context().get(0).values()).containsExactly("phone", "tv", "web");
    assertThat(context(log)).containsExactly("", "phone", "web", "tv");
    assertThat(log.summary().outcomes().get(1))
        .isEqualTo(new LogSummary.Outcome("seconds", false, 15.5 / 3, 1));
    assertThat(log.summary().context()).containsExactly(new LogSummary.Context("device", 3, 1));
    assertThat(log.summary().reading().unusedColumns()).isEmpty();
  }

  @Test
  void aPeriodKeepsItsOwnValues() {
    Log log = read(ROWS, extras("seconds", "device"));
    Instant cut = Instant.ofEpochSecond(1_700_000_150);
    assertThat(outcome(log.until(cut), 0)).containsExactly(NaN, 12.5f);
    assertThat(context(log.from(cut))).containsExactly("web", "tv");
    assertThat(log.from(cut).hash())
        .isEqualTo(read(ROWS, extras("seconds", "device").withFrom(cut)).hash());
  }

  @Test
  void theHashCoversThemOnlyIfTheyAreRead() {
    String changed = ROWS.replace("12.5", "13").replace("web", "app");
    assertThat(read(changed).hash()).isEqualTo(read(ROWS).hash());
    for (LogOptions options : List.of(extras("seconds", "none"), extras("none", "device"))) {
      assertThat(read(changed, options).hash()).isNotEqualTo(read(ROWS, options).hash());
    }
    assertThat(extras("none", "none")).isEqualTo(DEFAULTS);
  }

  @Test
  void aColumnMayBeBothSourceAndContext() {
    Log log =
        read(
            ROWS.replace("NA,\n", "NA,tv\n"),
            extras("none", "device").withColumn(Role.SOURCE, "device"));
    assertThat(log.impressions().context().get(0).values())
        .isEqualTo(log.impressions().sources())
        .hasSize(3);
  }

  @Test
  void slatesTakeAListOrOneValueForAll() {
    Log log =
        read(
            """
            time,user,shown,clicked,seconds,badge
            1700000000,a,x|y|z,y,0|7|0,new|old|new
            1700000010,a,"[x, y]",x,"[2.5, null]",sale
            1700000020,a,y|z,,4,"[a, b]"
            """,
            extras("seconds", "badge"));
    assertThat(outcome(log, 0)).containsExactly(0, 7, 0, 2.5f, NaN, 4, 4);
    assertThat(context(log)).containsExactly("new", "old", "new", "sale", "sale", "a", "b");
    assertRefused(
        "time,user,shown,seconds\n1700000000,a,x|y|z,\"[1, 2]\"\n",
        extras("seconds", "none"),
        "each of 3 items");
  }

  @Test
  void fieldsOfListedObjectsAreRead() {
    String line =
        """
        {"time": 1700000000, "user": "a", "page": "home", "items": [{"item_id": 1, "clicked": true, "seconds": 9}, {"item_id": 2}]}
        """;
    Log log = read(line, extras("items.seconds", "page"));
    assertThat(outcome(log, 0)).containsExactly(9, NaN);
    assertThat(context(log)).containsExactly("home", "home");
    assertRefused(line, extras("items", "none"), "list of objects");
  }

  @Test
  void responsesGiveTheirTypesAndAmountsToTheirImpressions() {
    Log log = read(EVENTS, extras("purchase,like,price", "device"));
    assertThat(outcome(log, 0)).containsExactly(1, 0, 0);
    assertThat(outcome(log, 1)).containsExactly(0, 1, 0);
    assertThat(outcome(log, 2)).containsExactly(6.5f, 0, 0);
    assertThat(log.impressions().context().get(0).values()).containsExactly("phone", "web");
  }

  @Test
  void anAmountOfImpressionsStaysTheirsUnlessResponsesHaveItToo() {
    String own = EVENTS.replace("y,impression,", "y,impression,8");
    Log both = read(own, extras("price", "none"));
    assertThat(outcome(both, 0)).containsExactly(6.5f, 0, 0);
    assertThat(warnings(both)).contains("only those of the responses");
    Log alone = read(own.replace(",4.5,", ",,").replace(",2,", ",,"), extras("price", "none"));
    assertThat(outcome(alone, 0)).containsExactly(NaN, 8, NaN);
  }

  @Test
  void tablesOfResponsesAreOutcomesByTheirNames() {
    save(
        "log/impressions.csv", "time,user,item,request_id\n1700000000,a,x,r1\n1700000001,a,y,r2\n");
    save("log/likes.csv", "time,user,item\n1700000005,a,x\n");
    save("log/purchases.csv", "request_id,amount\nr2,3\nr2,4\n");
    Log log = Log.read(folder.resolve("log"), extras("like,purchase,amount", "none"));
    assertThat(outcome(log, 0)).containsExactly(1, 0);
    assertThat(outcome(log, 1)).containsExactly(0, 1);
    assertThat(outcome(log, 2)).containsExactly(0, 7);
  }

  @Test
  void withNoJoinARowsOwnTypeIsItsOutcome() {
    Log log = read(EVENTS, extras("like", "none").withoutJoin().withPositive("click"));
    assertThat(outcome(log, 0)).containsExactly(0, 0, 0, 0, 0, 0, 1);
  }

  @Test
  void storedOptionsReadALaterLogThatLacksAnEventType() throws IOException {
    String stored = read(EVENTS, extras("like", "device")).options().toString();
    String later = EVENTS.replace("like", "click");
    Log log = read(later, Json.MAPPER.readValue(stored, LogOptions.class));
    assertThat(outcome(log, 0)).containsExactly(0, 0, 0);
    assertThat(context(log)).containsExactly("phone", "web", "web");
    assertRefused(later, extras("like", "none"), "no column or event type 'like'", "'purchase'");
  }

  @Test
  void manyNumbersAreRoundedWhateverTheOrderOfTheFile() {
    // Rows that differ only in their extra columns.
    List<String> rows = new ArrayList<>();
    IntStream.range(10_000, 22_000)
        .forEach(i -> rows.add((1_700_000_000 + i / 4) + ",a,x,0," + i % 2 + "," + i + "," + i));
    String header = "time,user,item,reward,liked,length,page_id\n";
    LogOptions options = extras("liked", "length,page_id");
    Log log = read(header + String.join("\n", rows), options);
    assertThat(log.impressions().context().get(0).values()).hasSize(121).contains("12300");
    assertThat(log.impressions().context().get(1).values()).hasSize(12_000);
    Collections.shuffle(rows, new Random(1));
    assertThat(read(header + String.join("\n", rows), options).hash()).isEqualTo(log.hash());
  }

  @Test
  void rowsOfCountsTakeContextButNoOutcomes() {
    String counts = "date,user,item,impressions,clicks,page\n2024-03-13,a,x,3,1,home\n";
    assertThat(context(read(counts, extras("none", "page"))))
        .containsExactly("home", "home", "home");
    assertRefused(counts, extras("clicks", "none"), "--outcomes", "counts");
  }

  @Test
  void badNamesAndValuesAreRefusedWithTheirCause() {
    assertRefused(
        ROWS.replace("12.5", "-2"),
        extras("seconds", "none"),
        "line 3",
        "'-2' is negative",
        "'seconds'");
    assertRefused(ROWS, extras("device", "none"), "'tv' is not a yes, a no or an amount");
    assertRefused(ROWS, extras("none", "page"), "no column 'page' for --context");
    assertThatThrownBy(() -> extras("liked,Liked", "none")).hasMessageContaining("twice");
    save("parts/1.csv", ROWS);
    save("parts/2.csv", HEADER + "1700000400,c,x,1\n");
    assertThatThrownBy(() -> Log.read(folder.resolve("parts"), extras("seconds", "none")))
        .hasMessageContainingAll("2.csv", "'seconds'");
  }
}
