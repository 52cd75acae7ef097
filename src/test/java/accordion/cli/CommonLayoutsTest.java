package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.features.Encoding;
import accordion.features.FeatureTable;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Small made-up files in the layouts that teams and libraries write, each with its known answer.
 */
class CommonLayoutsTest {
  private static final String CASES = "src/test/resources/accordion/cases/";

  @TempDir Path folder;

  /** In {@code line}, an at sign before a path stands for the folder of the files. */
  private static Cli run(String line) {
    return Cli.run((Object[]) (line.replaceAll("@(?=\\w)", CASES) + " --json").split(" +"));
  }

  private static List<Integer> numbers(JsonNode json, String... keys) {
    return Arrays.stream(keys).map(key -> json.required(key).asInt()).toList();
  }

  private static double estimate(JsonNode json, String key) {
    return json.required(key).required("estimate").asDouble();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "avazu/train.csv --user device_id --item C14 --time hour",
        "event-rows/events.csv",
        "event-rows/events.csv --positive click",
        "event-rows/events.csv --event event_type --impression impression --attribution 1h",
        "ga4-nested/events.jsonl",
        "ga4-nested/events.jsonl --format ga4",
        "ga4-nested/events.jsonl --user user_pseudo_id --shown items.item_id --reward event_name"
            + " --positive select_item",
        "kuairec/big.csv --reward watch_ratio --positive >2 --drop-repeats --time timestamp",
        "list-struct/log.jsonl",
        "list-struct/log.parquet",
        "list-struct/log.parquet --shown impressions.item_id --clicked impressions.clicked",
        "../log/nested.arrow",
        "mind/behaviors.tsv --format mind",
        "mind/behaviors.tsv --columns impression_id,user_id,time,history,impressions",
        "otto/train.jsonl --format otto",
        "otto/train.jsonl --user session --time events.ts --item events.aid --reward events.type"
            + " --positive carts,orders",
        "rl4rs/a.csv --user session_id --shown exposed_items --clicked user_feedback",
        "rl4rs/a.csv --user session_id --shown exposed_items --clicked user_feedback --separator=@",
        "time-of-day/log.arrow",
        "two-files/log",
        "two-files/log/impressions.csv --responses @two-files/log/clicks.csv",
        "xing/interactions.csv --impression 0 --positive 1",
        "xlsx/log.xlsx"
      })
  void everyLayoutOfOneLogGivesItsCounts(String arguments) {
    JsonNode log = run("inspect " + CASES + arguments).json();
    assertThat(numbers(log, "rows", "users", "items", "visits", "positives", "unmatched_responses"))
        .containsExactly(240, 12, 20, 60, 43, 0);
    assertThat(log.get("start").asText())
        .isEqualTo(arguments.startsWith("avazu") ? "2014-03-10T07:00:00Z" : "2024-03-10T07:59:02Z");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "count-rows/daily.csv | 3704 | 20 | 103",
        "early-clicks/events.csv | 240 | 20 | 29",
        "ids-all-zero/log.csv --ignore-users 00000000-0000-0000-0000-000000000000 | 312 | 20 | 63",
        "count-rows/daily.csv --count impressions | 3704 | 20 | 103",
        "count-rows/daily.csv --count none | 240 | 20 | 78",
        "event-rows/events.csv --positive click --no-join | 283 | 20 | 43",
        "finn/slates.parquet --clicked click --ignore-items 0,1 | 240 | 20 | 34",
        "otto/train.jsonl --format otto --no-join | 298 | 20 | 58"
      })
  void optionsChangeWhatARowIs(String arguments, int rows, int items, int positives) {
    assertThat(numbers(run("inspect @" + arguments).json(), "rows", "items", "positives"))
        .containsExactly(rows, items, positives);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "finn/slates.parquet --clicked click | '0', '1'. If that is padding",
        "kuairec/big.csv --reward watch_ratio --positive >2 | 60 rows (20.0%) are exact repeats",
        "kuairec/big.csv --reward watch_ratio --positive >2 | disagree, typically by 8 hours",
        "early-clicks/events.csv | 13 responses come just before an impression of their item, and"
            + " did not go to it. If their clock runs behind, give --early 1s",
        "ids-all-zero/log.csv | 000' was read as one user, but looks like a placeholder",
        "ids-float64/log.csv | '1.5000000000000003e+18' looks rounded",
        "ids-float64/log.parquet | looks rounded",
        "xing/interactions.csv | 'interaction_type' seems to hold codes ('0', '1', '4')",
        "xing/interactions.csv --positive 1,2,3 | counted twice: give --impression"
      })
  void whatLooksWrongIsSaid(String arguments, String warning) {
    assertThat(run("inspect @" + arguments).succeeds().err()).contains(warning);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "delta-overwrite/log",
        "early-clicks/events.csv --early 5s",
        "ebnerd/behaviors.parquet",
        "numpy-repr/log.csv",
        "numpy-repr/flags.csv",
        "posthog/events.parquet --user person_id --item properties.item_id",
        "session-minus-one/log.csv --visit session_id",
        "zstd-text/log.jsonl.zst",
        "zstd-text/log.csv.bz2"
      })
  void everyExportOfAnotherLogGivesItsCounts(String arguments) {
    JsonNode log = run("inspect @" + arguments).json();
    assertThat(numbers(log, "rows", "users", "items", "visits", "positives"))
        .containsExactly(240, 12, 20, 60, 40);
    assertThat(log.at("/sample/0/item").asText()).matches("p?\\d+");
  }

  @Test
  void aColumnOfJsonTextIsRefusedWithTheFlagThatReadsIt() {
    run("inspect @posthog/events.parquet --user person_id --item properties")
        .isRefused("--item properties.");
    run("inspect @posthog/events.parquet --user person_id --item properties.itemid")
        .isRefused("the field 'itemid'");
  }

  @Test
  void aLongTableOfFeaturesAndCitiesWithCommasAreRead() {
    FeatureTable items =
        FeatureTable.read(Path.of(CASES, "features-long/items.csv"), FeatureTable.Kind.ITEM);
    assertThat(items.ids()).hasSize(30);
    assertThat(Encoding.fit(items).names().stream().filter(name -> name.startsWith("genre")))
        .hasSize(4);
    assertThat(items.segmentColumns()).containsExactly("length");
    FeatureTable users =
        FeatureTable.read(Path.of(CASES, "city-segment/users_city.csv"), FeatureTable.Kind.USER);
    assertThat(users.segment("city").get(users.row("user-3"))).isEqualTo("Paris, Texas");
  }

  @Test
  void inspectShowsRowsAsTheyWereUnderstood() {
    Cli text = Cli.run("inspect", CASES + "event-rows/events.csv").succeeds();
    assertThat(text.err()).isEmpty();
    assertThat(text.out()).contains("joined by request").containsPattern("'100' +'500' +no");
  }

  @Test
  void eventRowsGiveTheEstimateOfTheJoinedLog() {
    JsonNode events =
        run("estimate @event-rows-estimate/events.csv --positive click --policy random").json();
    assertThat(events)
        .isEqualTo(run("estimate @event-rows-estimate/joined.csv --policy random").json());
    assertThat(estimate(events, "ips")).isCloseTo(43.0 / 240, within(1e-6));
    assertThat(events.get("warnings")).isEmpty();
  }

  @Test
  void aLongLogOfEventsIsJoinedWithoutARequest() {
    assertThat(
            numbers(
                run("inspect @event-rows-lift/events.csv.gz --positive click").json(),
                "rows",
                "positives"))
        .containsExactly(12_528, 1657);
  }

  /** Read as one impression a row, this log gives a lift whose interval ends below 4%. */
  @Test
  @Tag("slow")
  void aModelOfEventRowsSeesTheLift() {
    Path model = folder.resolve("events.model");
    Cli.run(
            "train",
            CASES + "event-rows-lift/events.csv.gz",
            "--positive",
            "click",
            "--hidden",
            16,
            "--epochs",
            5,
            "--out",
            model)
        .succeeds();
    JsonNode lift =
        Cli.run(
                "compare",
                model,
                "--control",
                "logged",
                "--treatment",
                "scores:file=" + CASES + "event-rows-lift/scores.csv",
                "--days",
                28,
                "--replicates",
                100,
                "--json")
            .json()
            .get("lift");
    assertThat(estimate(lift, "positives")).isBetween(0.313, 0.480);
  }

  @Test
  void positionsCountInALogWithNoUsers() {
    JsonNode result =
        run("estimate @obd-position/log.csv --propensity propensity_score --policy"
                + " scores:file=@obd-position/top.csv,inverse-temperature=inf")
            .json();
    assertThat(estimate(result, "ips")).isCloseTo(0.225, within(1e-6));
    assertThat(estimate(result, "snips")).isCloseTo(0.264706, within(1e-6));
  }

  @Test
  void propensitiesPerPositionAreNoticedAndCanBeUsed() {
    String command = "estimate @marginal-propensity/log.csv --policy random";
    assertThat(run(command + " --per-position=false").succeeds().err()).contains("average 1.23");
    assertThat(run(command).succeeds().err()).contains("average 1.23", "--per-position");
    JsonNode result = run(command + " --per-position").json();
    assertThat(estimate(result, "ips")).isCloseTo(0.225, within(1e-6));
    assertThat(result.get("warnings")).isEmpty();
  }

  @Test
  void propensitiesOfOneAreNoticed() {
    Cli result = run("estimate @propensity-ones/ones.csv --policy random");
    assertThat(result.err()).contains("Every propensity is 1", "average 0.333");
    assertThat(estimate(result.json(), "snips")).isCloseTo(0.3, within(1e-6));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "names/lk",
        "names/rec",
        "names/replay",
        "names/replay2",
        "names/replay3",
        "rank/rank"
      })
  void scoresAreReadAsLibrariesWriteThem(String file) {
    JsonNode totals =
        run("simulate models/small.model --days 7 --policy scores:file=@scores-"
                + file
                + ".csv,inverse-temperature=inf")
            .json();
    assertThat(numbers(totals, "users", "visits", "impressions", "positives"))
        .containsExactly(678, 1481, 8886, 1118);
  }

  @Test
  void aFailedTrialIsLeftOutWithAWarning() {
    Cli result =
        run(
            "tune suggest @tune-failed-trial/study.json --observations"
                + " @tune-failed-trial/failed.csv --batch 3");
    assertThat(result.json().get("candidates")).hasSize(3);
    assertThat(result.err()).contains("line 6 has no result");
  }

  @Test
  void aSettingMeasuredWithoutNoiseIsNotSuggestedAgain() {
    JsonNode result =
        run("tune suggest @tune-repeat/study.json --observations @tune-repeat/corner.csv --batch 3")
            .json();
    assertThat(result.get("candidates"))
        .hasSize(3)
        .allSatisfy(
            c -> assertThat(c.get("x").asDouble() + c.get("y").asDouble()).isLessThan(2 - 1e-4));
  }

  @Test
  void aColumnOfTimesIsOneSequenceOfOneType() {
    JsonNode fit =
        Cli.run(
                "fit",
                CASES + "one-sequence/times.csv",
                "--out",
                folder.resolve("model.json"),
                "--json")
            .json();
    assertThat(fit.findValue("events").asInt()).isEqualTo(299);
    assertThat(fit.findValue("log_likelihood").asDouble()).isCloseTo(-10.0623, within(1e-4));
  }
}
