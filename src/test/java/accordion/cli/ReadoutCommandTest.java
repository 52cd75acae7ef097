package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Figures;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ReadoutCommandTest {
  private static final String MODEL = "models/small.model";
  private static final String LOG = "data/log.csv.gz";

  @TempDir Path folder;

  @Test
  void aComparisonNamesItsArmsAndSaysThatScoresAreSampled() throws IOException {
    Path report = folder.resolve("report.html");
    Cli run =
        Cli.run(
            "compare",
            MODEL,
            "--treatment",
            "rank:file=data/scores.csv,name=<b>Mine",
            "--treatment",
            "scores:file=data/scores.csv",
            "--days",
            8,
            "--replicates",
            2,
            "--users",
            200,
            "--segment",
            "activity",
            "--metric",
            "retention",
            "--report",
            report,
            "--json");
    JsonNode result = run.json();
    assertThat(result.get("arms").findValuesAsText("name"))
        .containsExactly("<b>Mine", "scores:file=scores.csv");
    for (String key :
        List.of("lift", "range", "decision", "reasons", "by_week", "segments", "sample_size")) {
      assertThat(result.get(key)).as(key).isNotNull().isEqualTo(result.at("/arms/0/" + key));
    }
    assertThat(result.get("notes").toString()).contains("samples");
    assertThat(run.err()).contains("samples");
    assertThat(Files.readString(report))
        .contains(
            "&lt;b&gt;Mine", "in retention", "samples items", "small.model", "--segment activity")
        .doesNotContain("<b>Mine");
  }

  @Test
  void excludeLeavesOutWhatTheLogAndTheRunHold() throws IOException {
    Path log = folder.resolve("log.csv");
    Path model = folder.resolve("own.model");
    Path out = folder.resolve("rows.csv");
    Cli.run("simulate", MODEL, "--users", 60, "--days", 14, "--out", log).succeeds();
    Cli.run("train", log, "--epochs", 1, "--hidden", 4, "--out", model).succeeds();
    for (String past : List.of("seen", "liked")) {
      Cli.run(
              "simulate",
              model,
              "--policy",
              "rank:file=data/scores.csv,exclude=" + past,
              "--days",
              7,
              "--out",
              out)
          .succeeds();
      Set<String> gone = new HashSet<>();
      Set<String> shown = new HashSet<>();
      int repeats = 0;
      for (Path file : List.of(log, out)) {
        for (String[] row :
            Files.readAllLines(file).stream().skip(1).map(line -> line.split(",")).toList()) {
          String pair = row[1] + " " + row[4];
          assertThat(file == out && gone.contains(pair)).as(pair).isFalse();
          repeats += !shown.add(pair) && file == out ? 1 : 0;
          if (past.equals("seen") || row[5].equals("1")) {
            gone.add(pair);
          }
        }
      }
      assertThat(Files.readAllLines(out)).hasSizeGreaterThan(200);
      assertThat(repeats > 0).isEqualTo(past.equals("liked"));
    }
  }

  @Test
  void mistakesGetPlainWords() {
    Cli.run("evaluate", LOG, MODEL).isRefused("order of the arguments");
    Cli.run("compare", MODEL, "--treatment", "popular", "--segment", "age")
        .isRefused("'age'", "activity");
    Cli.run("compare", MODEL, "--treatment", "popular:exclude=all").isRefused("seen, liked");
    Cli.run("compare", MODEL, "--treatment", "popular:rerank=0").isRefused("1 or more");
    assertThat(Cli.run("compare", "--help").out()).contains("rank:file=F", "rerank=N");
    assertThat(
            Cli.run("query", MODEL, "--user", "user-1", "--no-visit", "--within", 7)
                .succeeds()
                .err())
        .contains("No policy can change");
  }

  @Test
  void progressGivesTheTimeLeftAndWarnsOnceOfALongRun() {
    StringWriter err = new StringWriter();
    double[] now = {0};
    try (ConsoleProgress progress =
        new ConsoleProgress(new PrintWriter(err), null, true, () -> now[0])) {
      progress.update("Learning", 0, 100);
      now[0] = 3;
      progress.update("Learning", 15, 100);
      progress.update("Simulating", 0, 10_000);
      for (int done = 5; done < 8; done++) {
        now[0] = 3 + done;
        progress.update("Simulating", done, 10_000);
      }
    }
    assertThat(err.toString())
        .contains("15% up to 17 s left", "Learning done in 3 s")
        .containsOnlyOnce("takes up to 3 hours more");
  }

  @Test
  void heldOutRowsAreReplayedInJsonTextAndHtml() throws IOException {
    Path report = folder.resolve("replay.html");
    String command =
        "compare "
            + MODEL
            + " --treatment rank:file=data/scores.csv,rerank=12 --treatment random --days 2"
            + " --replicates 2 --users 100 --held-out data/log.csv.gz";
    JsonNode result = Cli.run((Object[]) (command + " --json").split(" ")).json();
    assertThat(result.at("/replay/positives").fieldNames())
        .toIterable()
        .containsExactly("estimate", "low", "high");
    assertThat(result.get("replay")).isEqualTo(result.at("/arms/0/replay"));
    assertThat(result.at("/arms/1").has("replay")).isFalse();
    assertThat(result.at("/arms/1/replay_detail/note").asText()).contains("rerank=N");
    assertThat(result.get("cautions").toString()).contains("hidden causes");
    String shown = Figures.change(result.at("/replay/positives/estimate").asDouble());
    Cli text =
        Cli.run(
                Stream.concat(Arrays.stream(command.split(" ")), Stream.of("--report", report))
                    .toArray())
            .succeeds();
    assertThat(List.of(text.out(), Files.readString(report)))
        .allSatisfy(
            page ->
                assertThat(page).contains("Model on the same rows", shown, "There is no replay"));
  }
}
