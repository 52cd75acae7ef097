package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SequenceCommandsTest {
  @TempDir Path folder;
  private Path model;

  @BeforeEach
  void writeModel() throws IOException {
    model =
        write(
            "hawkes.json",
            """
            {"types": ["view", "<b>buy"], "mu": [1, 0.1],
             "alpha": [[0.5, 0], [0.4, 0]], "beta": [[2, 1], [2, 1]]}
            """);
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void aModelFittedToSamplesAnswersLikeTheirSource() {
    Path events = folder.resolve("events.csv");
    Path fitted = folder.resolve("fitted.model");
    Path report = folder.resolve("fit.html");
    Cli.run("sample", model, "--within", 50, "--out", events).succeeds();
    JsonNode fit = Cli.run("fit", events, "--out", fitted, "--report", report, "--json").json();
    assertThat(fit.get("log_likelihood").asDouble())
        .isGreaterThan(fit.get("baseline_log_likelihood").asDouble());
    assertThat(report)
        .content()
        .contains("Time rescaling", "&lt;b&gt;buy")
        .doesNotContain("<b>buy");
    assertThat(Cli.run("evaluate", fitted, events, "--json").json().get("log_likelihood"))
        .isEqualTo(fit.get("log_likelihood"));
    assertThat(Cli.run("describe", fitted, "--json").json().get("branching_ratio").asDouble())
        .isCloseTo(0.25, within(0.06));
    JsonNode truth = Cli.run("query", model, "--hit", "<b>buy", "--within", 2, "--json").json();
    JsonNode answer = Cli.run("query", fitted, "--hit", "<b>buy", "--within", 2, "--json").json();
    assertThat(answer.fieldNames())
        .toIterable()
        .contains("estimate", "low", "high", "se", "efficiency");
    assertThat(answer.get("estimate").asDouble())
        .isCloseTo(truth.get("estimate").asDouble(), within(0.03));
  }

  @Test
  void timesCountFromTheEndOfTheHistory() throws IOException {
    Path history = write("h.csv", "sequence,time,type,end\na,10,view,10.5\nb,1,view,\n");
    JsonNode answer =
        Cli.run(
                "query",
                model,
                "--next",
                "--within",
                1,
                "--history",
                history,
                "--sequence",
                "a",
                "--json")
            .json();
    double area = 1.1 + 0.45 * (Math.exp(-1) - Math.exp(-3));
    assertThat(answer.get("estimate").asDouble()).isCloseTo(1 - Math.exp(-area), within(1e-12));
    assertThat(answer.get("exact").asBoolean()).isTrue();
    Cli.run("query", model, "--next", "--within", 1, "--history", history)
        .isRefused("2 sequences", "--sequence");
  }

  @Test
  void aReportHasTheWholeCurve() {
    Path report = folder.resolve("q.html");
    Cli run = Cli.run("query", model, "--avoid", "<b>buy@0-1;view@1-2", "--report", report);
    assertThat(run.succeeds().out()).contains("times naive");
    assertThat(report).content().contains("Over time").doesNotContain("<b>buy");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --samples 5                            | Ask one question
          --hit view --nth 2 --in view           | Ask one question
          --hit view                             | --within
          --hit sell --within 1                  | no event type 'sell'
          --hit view --within -1                 | 0 or more
          --hit view --within NaN                | 0 or more
          --hit view --within 1 --samples 0      | --samples
          --hit view --within 1e9 --max-events 0 | --max-events
          --first view --before view             | both
          --nth 0 --in view                      | counts from 1
          --avoid view@5-1                       | before it starts
          --avoid view                           | TYPES@FROM-TO
          --no-visit --within 1                  | simulators
          """)
  void aBadQuestionIsRefused(String flags, String cause) {
    Cli.run(Stream.concat(Stream.of("query", model), Stream.of(flags.split(" "))).toArray())
        .isRefused(cause);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          {"mu": [1], "alpha": [[1]], "beta": [[-2]]}                     | decay must be positive
          {"mu": [1], "alpha": [[1]], "beta": [[0]]}                      | decay must be positive
          {"mu": [1], "alpha": [[-1]], "beta": [[2]]}                     | alpha[0][0]
          {"mu": [1, 1], "alpha": [[1, 0], [1]], "beta": [[2, 2], [2, 2]]} | ragged
          {"mu": ["one"], "alpha": [[1]], "beta": [[2]]}                  | not a number
          {"mu": [], "alpha": [], "beta": []}                             | event types
          {"mu": [1]}                                                     | "alpha"
          {"mu": [1],                                                     | not valid JSON
          """)
  void aBadModelIsRefused(String json, String cause) throws IOException {
    Cli.run("query", write("bad.json", json), "--hit", 0, "--within", 1)
        .isRefused("bad.json", cause);
  }

  @Test
  void everySequenceOfAHistoryGetsARow() throws IOException {
    Path history = write("h.csv", "sequence,time,type,end\nquiet,1,view,99\nbusy,1,view,\n");
    Path table = folder.resolve("answers.csv");
    Cli.run("query", model, "--next", "--within", 1, "--history", history, "--out", table)
        .succeeds();
    List<String> lines = Files.readAllLines(table);
    assertThat(lines).hasSize(3).startsWith("sequence,estimate,low,high,se");
    assertThat(lines.get(2)).startsWith("quiet,0.66712891");
  }

  @Test
  void typesThatLookAlikeAreReported() throws IOException {
    Path events = write("e.csv", "sequence,time,type\na,1,buy\na,2,Buy\na,4,buy\n");
    assertThat(Cli.run("fit", events, "--out", folder.resolve("m")).succeeds().err())
        .contains("'Buy' and 'buy' look alike");
  }

  @Test
  void noOutputOverwritesAnInput() throws IOException {
    Path events = write("e.csv", "sequence,time,type\na,1,x\n");
    Cli.run("fit", events, "--out", events).isRefused("overwrite");
    Cli.run("fit", events, "--out", folder.resolve("m")).isRefused("no events to score");
    Cli.run("query", model, "--next", "--within", 1, "--report", model).isRefused("overwrite");
  }
}
