package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.core.Json;
import accordion.log.table.InputLimits;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class JoinTest extends LogFiles {
  private static final String EVENTS = "time,user,item,event";

  /** Each row starts with its hour, counted from the start of March 2024. */
  private static String table(String header, String... rows) {
    return Arrays.stream(rows)
        .map(row -> row.split(",", 2))
        .map(row -> 1_709_251_200L + 3600 * Long.parseLong(row[0]) + "," + row[1] + "\n")
        .collect(Collectors.joining("", header + "\n", ""));
  }

  private static String many(String header, IntFunction<String> rows) {
    return table(
        header,
        IntStream.range(0, 12)
            .mapToObj(rows)
            .flatMap(Pattern.compile(" ")::splitAsStream)
            .toArray(String[]::new));
  }

  @Test
  void aResponseGoesToTheLatestImpressionWithinTheWindow() {
    String events =
        table(
            EVENTS,
            "0,u,a,impression",
            "2,u,a,impression",
            "3,u,a,click",
            "4,u,a,impression",
            "5,u,b,impression",
            "30,u,b,click",
            "6,v,a,click");
    Log log = read(events);
    assertThat(visits(log)).containsExactly("u: a", "u: a+", "u: a", "u: b");
    assertThat(log.summary().unmatchedResponses()).isEqualTo(2);
    assertThat(warnings(log)).contains("2 of 3 responses", "'a' by 'v' at 2024-03-01T06:00:00Z");
    assertThat(visits(read(events, DEFAULTS.withAttribution(Duration.ofHours(25)))))
        .endsWith("u: b+");
  }

  @Test
  void aRequestOutranksTimeUnlessAWindowIsGiven() {
    String events =
        table(
            EVENTS + ",request_id",
            "1,u,a,impression,r1",
            "2,u,a,impression,r2",
            "40,u,a,click,r1",
            "5,u,b,impression,r3",
            "4,u,b,click,r3",
            "6,u,b,click,r9");
    assertThat(visits(read(events))).containsExactly("u: a+", "u: a", "u: b+");
    assertThat(read(events).summary().unmatchedResponses()).isEqualTo(1);
    assertThat(visits(read(events, DEFAULTS.withAttribution(Duration.ofHours(1)))))
        .startsWith("u: a", "u: a");
  }

  @Test
  void aVisitOutranksTime() {
    assertThat(
            visits(
                read(
                    table(
                        EVENTS + ",visit",
                        "1,u,a,impression,v1",
                        "2,u,a,impression,v2",
                        "3,u,a,click,v1"))))
        .containsExactly("u: a+", "u: a");
  }

  @Test
  void anIdOfEachEventIsNotTakenForARequest() {
    Log log =
        read(
            many(
                EVENTS + ",request_id",
                i -> i + ",u,a,impression,r" + i + " " + i + ",u,a,click,c" + i));
    assertThat(visits(log)).hasSize(12).containsOnly("u: a+");
    assertThat(warnings(log)).contains("ignores that column");
  }

  @Test
  void aLogThatIsAlreadyJoinedKeepsItsClicks() {
    for (String word : List.of("view", "impression")) {
      String rows = many(EVENTS, i -> i + ",u,a," + word + " " + i + ",u,b,click");
      Log log = read(rows, DEFAULTS.withPositive("click"));
      assertThat(log.summary().positives()).isEqualTo(12);
      assertThat(warnings(log)).contains("Every row was read as an impression", "--impression");
      assertRefused(rows, DEFAULTS, "--positive");
    }
  }

  @Test
  void unknownWordsAreNeverMisreadInSilence() {
    String rows = many(EVENTS, i -> i + ",u,a,vu " + i + ",u,b,vu " + i + ",u,a,clic");
    assertRefused(rows, DEFAULTS, "--positive", "--impression");
    assertThat(warnings(read(rows, DEFAULTS.withPositive("clic")))).contains("counted twice");
    assertRefused(rows, DEFAULTS.withColumn(Role.EVENT, "event"), "'clic', 'vu'", "--impression");
    assertRefused(rows, DEFAULTS.withImpressionTypes(List.of("seen")), "'seen'", "'clic', 'vu'");
    Log log = read(rows, DEFAULTS.withImpressionTypes(List.of("VU")));
    assertThat(List.of(log.summary().rows(), log.summary().positives())).containsExactly(24, 12);
  }

  @Test
  void severalResponsesMakeOneRowAndOnlyPositiveOnesCount() {
    String events =
        table(
            EVENTS,
            "0,u,a,impression",
            "1,u,b,impression",
            "2,u,a,click",
            "2,u,a,click",
            "3,u,a,purchase",
            "3,u,b,dismiss");
    assertThat(visits(read(events))).containsExactly("u: a+", "u: b");
    assertThat(warnings(read(events)))
        .contains("'click', 'purchase' count as positive, and 'dismiss' do not");
    assertThat(visits(read(events, DEFAULTS.withPositive("dismiss"))))
        .containsExactly("u: a", "u: b+");
  }

  @Test
  void theRewardMayBeAnotherColumnOfTheResponses() {
    String events =
        table(
            EVENTS + ",rating",
            "0,u,a,impression,",
            "1,u,b,impression,",
            "2,u,a,rated,5",
            "2,u,b,rated,2");
    assertThat(visits(read(events, DEFAULTS.withPositive(">=4")))).containsExactly("u: a+", "u: b");
    Path ratings = save("r.csv", table("time,user,item,stars", "2,u,a,5", "2,u,b,2"));
    LogOptions options =
        DEFAULTS.withResponses(ratings).withColumn(Role.REWARD, "stars").withPositive(">=4");
    assertThat(visits(read(table("time,user,item", "0,u,a", "1,u,b"), options)))
        .containsExactly("u: a+", "u: b");
  }

  @Test
  void aClickMayNameOnlyItsImpressionOrAnItemOfAList() {
    assertThat(
            visits(
                read(
                    table(
                        EVENTS + ",impression_id",
                        "0,u,a,impression,1",
                        "1,u,b,impression,2",
                        "2,,,click,2"))))
        .containsExactly("u: a", "u: b+");
    assertThat(
            visits(read(table("time,user,type,item,items", "1,u,click,b,", "0,u,impression,,a|b"))))
        .containsExactly("u: a b+");
  }

  @Test
  void aFolderIsJoinedByItsNamesOrSaysWhyNot() {
    String header = "time,user,item";
    save("a/impressions/part-0.csv", table(header, "0,u,a", "1,u,b", "2,u,c"));
    save("a/clicks-03.csv", table(header, "3,u,a"));
    save("a/purchases.csv", table(header, "3,u,b"));
    assertThat(visits(Log.read(folder.resolve("a"), DEFAULTS)))
        .containsExactly("u: a+", "u: b+", "u: c");
    assertThat(visits(Log.read(folder.resolve("a"), DEFAULTS.withPositive("purchase"))))
        .containsExactly("u: a", "u: b+", "u: c");
    Path other = save("a/klicks.csv", table(header, "3,u,c"));
    assertThatThrownBy(() -> Log.read(folder.resolve("a"), DEFAULTS))
        .hasMessageContainingAll("klicks.csv", "--responses");

    save("b/north.csv", table(header, "0,u,a"));
    save("b/south.csv", table(header, "0,v,a"));
    assertThat(warnings(Log.read(folder.resolve("b"), DEFAULTS))).contains("different names");
    assertThat(
            Log.read(folder.resolve("b"), DEFAULTS.withResponses(other))
                .summary()
                .unmatchedResponses())
        .isEqualTo(1);
  }

  @Test
  void responsesKeepTheirOwnHeaderWhenTheLogHasNone() {
    LogOptions options =
        DEFAULTS
            .withHeader(List.of("time", "user", "item"))
            .withResponses(save("r.csv", table("time,item,user", "1,b,u")));
    assertThat(visits(read(table("", "0,u,a", "1,u,b"), options))).containsExactly("u: a", "u: b+");
  }

  @Test
  void storedOptionsNameNoFileAndAskForTheResponses() throws IOException {
    String shown = table("time,user,item", "0,u,a", "1,u,b");
    String stored =
        read(shown, DEFAULTS.withResponses(save("secret.csv", table("time,user,item", "1,u,a"))))
            .options()
            .toString();
    assertThat(stored).doesNotContain("secret");
    assertRefused(shown, Json.MAPPER.readValue(stored, LogOptions.class), "--responses");
  }

  @Test
  void tooManyTypesAreRefused() {
    String[] rows =
        IntStream.rangeClosed(0, InputLimits.EVENT_TYPES)
            .mapToObj(i -> "0,u,a,t" + i)
            .toArray(String[]::new);
    assertRefused(
        table(EVENTS, rows), DEFAULTS.withImpressionTypes(List.of("t0")), "2,000 event types");
  }
}
