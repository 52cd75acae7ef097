package accordion.experiment.live;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.cli.Cli;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.worlds.TestedWorld;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Forecasts from the live test of a {@link TestedWorld}. */
@Tag("slow")
class CellForecastTest {
  @TempDir static Path folder;
  private static Path model;

  @BeforeAll
  static void train() throws IOException {
    model = folder.resolve("m.model");
    Cli.run(
            "train",
            TestedWorld.write(folder.resolve("log.csv"), 2500, user -> user % 2 == 0 ? "A" : "B"),
            "--outcomes",
            "seconds",
            "--hidden",
            4,
            "--epochs",
            1,
            "--out",
            model)
        .succeeds();
  }

  @Test
  void aWeekOfTheTestForecastsTheLongRun() throws IOException {
    Path page = folder.resolve("report.html");
    JsonNode found =
        Cli.run(
                "compare",
                model,
                "--treatment",
                "cell:name=B",
                "--metric",
                "visits",
                "--replicates",
                4,
                "--days",
                21,
                "--report",
                page,
                "--json")
            .json();
    assertThat(found.get("control_name").asText()).isEqualTo("A");
    assertThat(found.get("decision").asText()).isEqualTo("worse");
    double truth = TestedWorld.lastingLift();
    assertThat(truth)
        .isBetween(
            found.at("/by_week/2/visits/low").asDouble(),
            found.at("/by_week/2/visits/high").asDouble());
    assertThat(found.at("/measured/visits/low").asDouble()).isGreaterThan(truth + 0.05);
    assertThat(found.at("/by_week/2/visits/estimate").asDouble()).isCloseTo(truth, within(0.07));
    // Users of both cells start as the arm's own would, so the forecast goes on where the test
    // ends.
    assertThat(found.at("/by_week/0/visits/estimate").asDouble())
        .isLessThan(found.at("/measured/visits/low").asDouble());

    assertThat(found.at("/lift/positive_rate/estimate").asDouble())
        .isCloseTo(found.at("/measured/positive_rate/estimate").asDouble(), within(0.01));
    assertThat(
            (1 + found.at("/lift/seconds/estimate").asDouble())
                / (1 + found.at("/lift/positives/estimate").asDouble()))
        .isCloseTo(TestedWorld.SECONDS, within(0.03));
    assertThat(found.at("/live_test/by_period")).hasSize(TestedWorld.DAYS - TestedWorld.BEFORE);
    assertThat(found.at("/retention_curve/1/treatment").asDouble())
        .isStrictlyBetween(
            found.at("/retention_curve/1/low").asDouble(),
            found.at("/retention_curve/1/high").asDouble());
    assertThat(Files.readString(page))
        .contains("Days since the test began", "Forecast for the next 21 days");
  }

  @Test
  void theWorseCellBoundsThePremium() {
    Targeting premium = Simulator.load(model).targeting();
    assertThat(premium.evidence()).isEqualTo("cell");
    // A is about half of the gap in log-odds below the mix of both.
    assertThat(premium.low()).isBetween(0.01, 0.13);
    assertThat(premium.high()).isEqualTo(1.5);
  }

  @Test
  void whatTheTestDidNotMeasureIsRefused() {
    Cli.run("compare", model, "--treatment", "cell:name=C").isRefused("no cell 'C'", "A, B");
    Cli.run("compare", model, "--treatment", "cell:name=B,epsilon=0.1")
        .isRefused("share and replace");
    Cli.run("simulate", "models/sample.model", "--policy", "cell:name=B")
        .isRefused("held a live test");
  }

  @Test
  void retentionIsLeftOutOfAWeekWithTheReason() {
    String text =
        Cli.run("compare", model, "--treatment", "cell:name=B", "--days", 7, "--replicates", 1)
            .succeeds()
            .out();
    assertThat(text).containsOnlyOnce("Retention").contains("Retention is left out");
  }
}
