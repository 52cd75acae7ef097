package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The stored observations are of positives = 5 - ln(t / 0.3)² - 4(w - 0.6)² and impressions = 50 +
 * 20w.
 */
class TuneCommandTest {
  private static final Path STUDY = Path.of("src/test/resources/accordion/tune/study.json");
  private static final Path OBSERVED = STUDY.resolveSibling("observations.csv");
  private static final String HEADER = "task,batch,t,w,metric,mean,sem\n";

  @TempDir Path folder;

  private Path file(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private static Cli tune(String command, Path observations, Object... more) {
    Object[] args = new Object[5 + more.length];
    System.arraycopy(
        new Object[] {"tune", command, STUDY, "--observations", observations}, 0, args, 0, 5);
    System.arraycopy(more, 0, args, 5, more.length);
    return Cli.run(args);
  }

  @Test
  void predictsOnlineValuesFromABiasedSimulator() throws IOException {
    Path at = file("at.csv", "w,t\n0.6,0.3\n0.1,0.3\n");
    JsonNode rows = tune("predict", OBSERVED, "--at", at, "--json").json().get("predictions");
    assertThat(rows.at("/0/positives/mean").asDouble()).isCloseTo(5, within(0.15));
    assertThat(rows.at("/0/positives/sd").asDouble()).isBetween(0.005, 0.15);
    assertThat(rows.at("/1/impressions/mean").asDouble()).isCloseTo(52, within(0.5));
    assertThat(tune("predict", OBSERVED, "--at", at).succeeds().out())
        .contains("positives", " to ");
  }

  @Test
  void suggestsTheConstrainedOptimumAndWritesIt() throws IOException {
    Path out = folder.resolve("next.csv");
    JsonNode result = tune("suggest", OBSERVED, "--batch", 3, "--out", out, "--json").json();
    assertThat(result.get("candidates")).hasSize(3);
    assertThat(result.at("/candidates/0/t").asDouble()).isCloseTo(0.3, within(0.05));
    assertThat(result.at("/candidates/0/w").asDouble()).isCloseTo(0.5, within(0.05));
    assertThat(Files.readAllLines(out)).hasSize(4).startsWith("t,w");
  }

  @ParameterizedTest
  @CsvSource({"bayes,sobol", "sgis,grid", "amis,randomize", "grid,grid"})
  void everyMethodStartsFromNothing(String method, String step) throws IOException {
    for (String text : new String[] {"", HEADER}) {
      JsonNode result =
          tune("suggest", file("none.csv", text), "--method", method, "--batch", 7, "--json")
              .json();
      assertThat(result.get("step").asText()).isEqualTo(step);
      assertThat(result.get("candidates")).hasSize(7).allMatch(c -> c.get("t").asDouble() >= 0.05);
    }
  }

  @Test
  void aLogOfUsersMovesTheProposalThatDrewIt() throws IOException {
    Cli first = Cli.run("tune", "suggest", STUDY, "--method", "amis", "--batch", 500, "--json");
    StringBuilder log = new StringBuilder("user,t,w,positives,impressions\n");
    for (JsonNode at : first.json().get("candidates")) {
      log.append("u,%s,%s,%s,55\n".formatted(at.get("t"), at.get("w"), at.get("w")));
    }
    Path proposal = file("first.json", first.out());
    Cli next =
        tune(
            "suggest",
            file("log.csv", log.toString()),
            "--method",
            "amis",
            "--proposal",
            proposal,
            "--json");
    assertThat(next.json().at("/proposal/components/0/mean/w").asDouble())
        .isCloseTo(0.6, within(0.021));
    assertThat(next.err()).isEmpty();
  }

  @Test
  void validatesAndReports() throws IOException {
    Path report = folder.resolve("study.html");
    JsonNode positives =
        tune("validate", OBSERVED, "--report", report, "--json").json().get("positives");
    assertThat(positives.get("mse").asDouble())
        .isLessThan(positives.get("single_task_mse").asDouble() / 5);
    assertThat(positives.get("rho2").asDouble()).isBetween(0.9, 1.0);
    assertThat(Files.readString(report))
        .contains("Best feasible value", "Predicted against observed", "Simulator against live")
        .contains("positives by t", "impressions by w");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "live,0,0.3,0.5,positives,1,0.1|line 2: the task must be online or offline",
        "online,0,0,0.5,positives,1,0.1|line 2: The parameter t is on a log scale",
        "online,0,0.3,0.5,positives,,0.1|line 2: in column",
        "online,0,0.3,0.5,positives,1,-1|line 2: The sem of positives",
        "online,0,0.3,0.5,positives,1,0.1|no observations of impressions"
      })
  void refusesABadObservation(String row, String message) throws IOException {
    tune("suggest", file("bad.csv", HEADER + row + "\n")).isRefused(message);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "\"constraints\"|\"constraint\"|has no key \"constraint\"",
        "\"min\": 0.05|\"min\": 0|must be above 0",
        "\"min\": 0.05|\"min\": 2|min below its max",
        "\"goal\": \"max\"|\"goal\": \"up\"|max or min",
        "\"name\": \"w\"|\"name\": \"mean\"|is taken",
        "\"version\": 1|\"version\": 2|Upgrade",
        "\"days\": 14|\"days\": |not valid JSON at line"
      })
  void refusesABadStudy(String good, String bad, String message) throws IOException {
    Path study = file("study.json", Files.readString(STUDY).replace(good, bad));
    Cli.run("tune", "suggest", study).isRefused(message);
  }

  @Test
  void refusesBadFlags() throws IOException {
    Path copy = Files.copy(OBSERVED, folder.resolve("tests.csv"));
    tune("suggest", copy, "--out", copy).isRefused("overwrite");
    tune("suggest", copy, "--batch", 0).isRefused("--batch");
    tune("suggest", copy, "--update", "best").isRefused("peak-cluster");
    tune("suggest", copy, "--method", "thompson", "--batch", 99).isRefused("Simulate more");
    Cli.run("tune", "validate", STUDY).isRefused("--observations");
    Cli.run("tune").isRefused("subcommand");
  }
}
