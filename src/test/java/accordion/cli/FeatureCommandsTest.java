package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.Progress;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.worlds.Shop;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CancellationException;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Features, context, outcomes and arrivals on the command line, with what can go wrong. */
@Tag("slow")
class FeatureCommandsTest {
  @TempDir static Path folder;

  private static Shop shop;

  @BeforeAll
  static void write() throws IOException {
    shop = new Shop(folder, 150, 0.3, 3);
  }

  private static Cli train(String name, Object... more) {
    return Cli.run(
        Stream.concat(
                Stream.of(
                    "train",
                    shop.logFile,
                    "--out",
                    folder.resolve(name),
                    "--hidden",
                    4,
                    "--epochs",
                    2,
                    "--until",
                    "2025-02-10"),
                Stream.of(more))
            .toArray());
  }

  private static Path table(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  @Test
  void everyCommandHasTheOutcomesAndTheModelIsTheSameOnAnyThreads() throws IOException {
    for (int threads : new int[] {1, 3}) {
      train(
              "all-" + threads,
              "--item-features",
              shop.itemFile,
              "--user-features",
              shop.userFile,
              "--context",
              "device",
              "--outcomes",
              "like,seconds",
              "--threads",
              threads)
          .succeeds();
    }
    Path model = folder.resolve("all-1");
    assertThat(model).hasSameBinaryContentAs(folder.resolve("all-3"));
    assertThat(
            Cli.run("describe", model, "--json")
                .json()
                .at("/provenance/train_options/item_features/rows_not_in_the_log")
                .asInt())
        .isGreaterThan(10);
    assertThat(
            Cli.run("simulate", model, "--days", 3, "--arrivals", "--json")
                .json()
                .at("/outcomes/seconds")
                .asDouble())
        .isPositive();
    Path report = folder.resolve("report.html");
    JsonNode compared =
        Cli.run(
                "compare",
                model,
                "--treatment",
                "popular",
                "--days",
                3,
                "--replicates",
                2,
                "--metric",
                "seconds",
                "--segment",
                "activity",
                "--arrivals",
                "--report",
                report,
                "--json")
            .json();
    assertThat(compared.at("/lift/seconds/estimate").isNumber()).isTrue();
    assertThat(compared.at("/segments/new/users").asInt()).isPositive();
    assertThat(report).content().contains("Seconds");
    Cli.run("export", model, "--to", "onnx", "--out", folder.resolve("onnx")).succeeds();
    assertThat(folder.resolve("onnx/model.json")).content().contains("released", "features");
  }

  @Test
  void aTrainingThatIsCancelledInsideDl4jResumesToTheSameModel() {
    TrainOptions options =
        shop.options().withEpochs(2).withCheckpoint(folder.resolve("checkpoint"), true);
    Progress cancelling =
        (stage, done, total) -> {
          if (stage.contains("from features") && done > 3) {
            throw new CancellationException();
          }
        };
    assertThatThrownBy(() -> Trainer.fit(shop.log(), options, cancelling))
        .isInstanceOf(CancellationException.class);
    Trainer.fit(shop.log(), options).save(folder.resolve("resumed"));
    Trainer.fit(shop.log(), shop.options().withEpochs(2)).save(folder.resolve("whole"));
    assertThat(folder.resolve("resumed")).hasSameBinaryContentAs(folder.resolve("whole"));
  }

  @Test
  void aColumnThatIsKnownOnlyAfterTheResponseIsNamedInEveryUse() {
    assertThat(train("leak", "--context", "seconds").succeeds().err())
        .contains("'seconds' is likely known only after the response");
    assertThat(Cli.run("simulate", folder.resolve("leak"), "--days", 1).err())
        .contains("'seconds' is likely");
  }

  @Test
  void whatCannotBeDoneIsRefusedWithItsCause() throws IOException {
    train("x", "--item-features", table("other.csv", "item,size\nsku-1,1\nsku-2,2\n"))
        .isRefused("other.csv", "sku-1");
    train("x", "--paper", "--outcomes", "like").isRefused("The paper's model has no features");
    Path clash = table("clash.csv", Files.readString(shop.logFile).replaceFirst("like", "visits"));
    Cli.run("train", clash, "--outcomes", "visits", "--out", folder.resolve("x"))
        .isRefused("'visits' has the name of a metric");
    Cli.run("simulate", "models/small.model", "--arrivals").isRefused("--arrivals needs a model");
    Cli.run("export", "models/small.model", "--to", "dl4j", "--out", folder.resolve("x"))
        .isRefused("no feature network");
    assertThat(folder.resolve("x")).doesNotExist();
  }

  @Test
  void anItemShownBeforeItsDateCountsAsOutFromThen() throws IOException {
    Path late =
        table(
            "late.csv",
            Files.readString(shop.itemFile).replace(Shop.time(-400).toString(), "2025-03-01"));
    assertThat(train("late", "--item-features", late).succeeds().err())
        .contains("40 items over a day before their release");
    assertThat(
            Simulator.load(folder.resolve("late"))
                .parts()
                .releases()
                .unreleased(Days.of(Shop.time(Shop.LOGGED_DAYS))))
        .isLessThan(Shop.ITEMS / 4);
  }
}
