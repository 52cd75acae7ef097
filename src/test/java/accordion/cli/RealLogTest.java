package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.RealData;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The main job on public logs, against baselines that were computed outside Accordion. */
@Tag("slow")
class RealLogTest {
  @TempDir Path folder;

  private static void beats(
      JsonNode found, long visits, double likelihood, double error, double logLoss, double nll) {
    assertThat(found.at("/visits/observed").asLong()).isCloseTo(visits, withinPercentage(0.1));
    assertThat(found.at("/visits/log_likelihood").asDouble()).isGreaterThan(likelihood + 0.1);
    assertThat(found.at("/visits/forecast_error").asDouble()).isLessThan(error);
    assertThat(found.at("/visits/forecast/estimate").asDouble())
        .isCloseTo(visits, withinPercentage(10));
    // That is the documented figure. The forecast's own interval holds its sampling error.
    assertThat((double) visits)
        .isBetween(
            found.at("/visits/forecast/low").asDouble(),
            found.at("/visits/forecast/high").asDouble());
    assertThat(found.at("/selection/log_loss").asDouble()).isLessThan(logLoss);
    assertThat(found.at("/selection/running_difference/high").doubleValue()).isNegative();
    assertThat(found.at("/impressions/nll").asDouble()).isLessThan(nll);
  }

  @Test
  void kuaiRandTrainsSimulatesAndTrainsAgain() {
    Path log = RealData.file("kuairand/log.csv.gz");
    Path model = folder.resolve("kuairand.model");
    Cli.run("train", log, "--format", "kuairand", "--until", "2022-05-05", "--out", model)
        .succeeds();
    JsonNode found = Cli.run("evaluate", model, log, "--json").json();
    beats(found, 44_184, -1.563, 1.496, 0.6145, 7.829);
    // Items inserted at random into the same feeds were clicked 61% less often.
    JsonNode random =
        Cli.run("compare", model, "--treatment", "random", "--days", 3, "--replicates", 1, "--json")
            .json();
    assertThat(-0.61)
        .isBetween(
            random.at("/range/positives/low").asDouble(),
            random.at("/range/positives/high").asDouble());

    Path rows = folder.resolve("simulated.parquet");
    JsonNode totals = Cli.run("simulate", model, "--days", 3, "--out", rows, "--json").json();
    JsonNode real =
        Cli.run(
                "inspect",
                log,
                "--format",
                "kuairand",
                "--from",
                "2022-05-05",
                "--until",
                "2022-05-08",
                "--json")
            .json();
    assertThat(totals.get("visits").asDouble())
        .isCloseTo(real.get("visits").asDouble(), withinPercentage(20));
    assertThat(totals.get("positives").asDouble() / totals.get("impressions").asDouble())
        .isCloseTo(found.at("/selection/observed_rate").asDouble(), withinPercentage(20));
    JsonNode again =
        Cli.run("train", rows, "--out", folder.resolve("again.model"), "--epochs", 1, "--json")
            .json();
    assertThat(again.at("/provenance/visits")).isEqualTo(totals.get("visits"));
  }

  @Test
  void movieTweetingsBeatsEveryBaseline() {
    Path log = RealData.file("movietweetings/ratings.dat");
    Path model = folder.resolve("movies.model");
    Cli.run(
            "train",
            log,
            "--columns",
            "user,item,reward,time",
            "--positive",
            ">=8",
            "--until",
            "2013-08-04",
            "--out",
            model)
        .succeeds();
    JsonNode found = Cli.run("evaluate", model, log, "--json").json();
    beats(found, 11_197, -3.773, 0.834, 0.5614, 7.602);
  }
}
