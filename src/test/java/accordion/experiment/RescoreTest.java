package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Estimate;
import accordion.cli.Cli;
import accordion.core.Json;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.worlds.RequestWorld;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Other rankers on the logged requests of a {@link RequestWorld}. */
class RescoreTest {
  @TempDir static Path folder;
  private static RequestWorld world;
  private static Simulator model;
  private static Path file;

  @BeforeAll
  static void train() throws IOException {
    world = new RequestWorld(1500, 1, folder);
    LogOptions options = LogOptions.defaults().withScore("score").withOutcomes(List.of("seconds"));
    // Nearly all of the requests are later than the model, which lacks their items.
    model =
        Trainer.fit(
            Log.read(world.log, options).until(Instant.parse("2025-01-09T00:00:00Z")),
            TrainOptions.defaults().withHidden(4).withEpochs(1));
    file = folder.resolve("m.model");
    model.save(file);
  }

  private static Policy by(String settings) {
    return Policies.parse(
        "rescore:file=%s,log=%s,by=%s".formatted(world.candidates, world.log, settings));
  }

  private static Experiment experiment() {
    return Experiment.on(model, SimulateOptions.days(14))
        .withReplicates(2)
        .withMetric("positive_rate");
  }

  private static Estimate rate(TreatmentResult arm) {
    return arm.lift().byName().get("positive_rate");
  }

  @Test
  void liftsAreNearTheTruthAndALeakDecidesNothing() {
    Map<String, Policy> treatments = new LinkedHashMap<>();
    List.of("sharper", "noisier", "same", "leaky", "quick")
        .forEach(name -> treatments.put(name, by(name)));
    List<TreatmentResult> arms = experiment().compareAll(Policies.logged(), treatments).arms();
    assertThat(world.trueLift("sharper")).isBetween(0.1, 0.25);
    for (TreatmentResult arm : arms.subList(0, 2)) {
      assertThat(rate(arm).estimate())
          .as(arm.name())
          .isCloseTo(world.trueLift(arm.name()), within(0.04));
    }
    assertThat(experiment().compare(Policies.logged(), by("sharper")).decision())
        .isEqualTo(Decision.BETTER);
    assertThat(arms.subList(1, 5))
        .extracting(TreatmentResult::decision)
        .containsExactly(Decision.WORSE, Decision.UNCLEAR, Decision.UNCLEAR, Decision.WORSE);
    assertThat(arms.get(2).lift().byName().values()).containsOnly(new Estimate(0, 0, 0));
    assertThat(arms)
        .extracting(arm -> arm.requests().leak())
        .containsExactly(false, false, false, true, false);
    assertThat(arms.get(3).reasons().get(0)).contains("'leaky' has likely seen the responses");

    TreatmentResult quick = arms.get(4);
    assertThat(rate(quick).contains(world.trueLift("quick"))).isTrue();
    assertThat(
            (1 + quick.lift().byName().get("seconds").estimate())
                    / (1 + quick.lift().positives().estimate())
                - 1)
        .isCloseTo(world.trueLiftInSeconds("quick"), within(0.05));
    // A ranker that ignores production shares a slot with it by chance alone.
    assertThat(quick.requests().overlap()).isBetween(0.2, 0.4);
    assertThat(rate(quick).high() - rate(quick).low())
        .isGreaterThan(rate(arms.get(1)).high() - rate(arms.get(1)).low());
  }

  @Test
  void takingARequestAgainIsNoRepeatOfItsItems() {
    Comparison year =
        Experiment.on(model, SimulateOptions.days(365).withMostActive(50))
            .withReplicates(1)
            .compare(Policies.logged(), by("sharper"));
    // A user sees about nine of 120 live items while each one lives.
    assertThat(year.treatment().byName().get("repeat_rate")).isBetween(0.01, 0.1);
  }

  @Test
  void aSweepVariesABlendsWeightAndFindsTheBetterScore() {
    JsonNode sweep =
        Cli.run(
                "sweep",
                file,
                "--log",
                world.log,
                "--policy",
                "rescore:file=" + world.candidates + ",by=quick + w * sharper",
                "--param",
                "w=0,1,20",
                "--days",
                7,
                "--replicates",
                2,
                "--json")
            .json();
    assertThat(sweep.get("best").asDouble()).isEqualTo(20);
    assertThat(sweep.at("/differences/0/estimate").asDouble())
        .isLessThan(sweep.at("/differences/1/low").asDouble());
  }

  @Test
  void aStudyTunesTheBlend() throws IOException {
    Map<String, Object> study =
        Map.of(
            "parameters",
            List.of(Map.of("name", "w", "min", -2, "max", 2)),
            "objective",
            Map.of("metric", "positives", "goal", "max"),
            "policy",
            "rescore:file=" + world.candidates + ",by=quick+{w}*sharper",
            "days",
            3);
    Path json = Files.writeString(folder.resolve("study.json"), Json.write(study));
    JsonNode tuned =
        Cli.run(
                "tune",
                "run",
                json,
                "--model",
                file,
                "--log",
                world.log,
                "--method",
                "grid",
                "--settings",
                3,
                "--json")
            .json();
    assertThat(tuned.at("/best/w").asDouble()).isGreaterThan(1);
    Cli.run("tune", "run", json, "--model", file, "--log", world.log, "--method", "sgis")
        .isRefused("--method bayes");
  }

  @Test
  void withNoTableTheLogsOwnColumnReordersTheShownRows() {
    JsonNode found =
        Cli.run(
                "compare",
                file,
                "--log",
                world.log,
                "--treatment",
                "rescore:by=sharper",
                "--days",
                7,
                "--replicates",
                2,
                "--json")
            .json();
    assertThat(found.at("/requests/overlap").asDouble()).isOne();
    assertThat(found.at("/requests/joined/candidates").asInt())
        .isEqualTo(RequestWorld.SLATE * world.requests());
    // The order of a slate does not matter in this world.
    assertThat(found.at("/lift/positive_rate/estimate").asDouble())
        .isCloseTo(0, within(0.02))
        .isNotZero();
  }

  @Test
  void whatCannotBePlayedIsRefused() {
    String table = "rescore:file=" + world.candidates;
    Cli.run("compare", file, "--treatment", table + ",by=sharper").isRefused("--log");
    Cli.run("compare", file, "--log", world.log, "--treatment", table + ",by=nothing")
        .isRefused("'nothing'", "Its columns are");
    Cli.run(
            "compare",
            file,
            "--log",
            world.log,
            "--treatment",
            table + ",by=sharper",
            "--control",
            "popular")
        .isRefused("must be rescore too");
    Cli.run("compare", file, "--log", world.log, "--treatment", table + ",by=sharper,exclude=seen")
        .isRefused("no exclude");
    Cli.run(
            "query",
            file,
            "--user",
            "u1",
            "--hit",
            "i50",
            "--within",
            7,
            "--policy",
            table + ",by=sharper,log=" + world.log)
        .isRefused("only compare");
    Cli.run("train", world.log, "--score", "pctr", "--out", folder.resolve("none.model"))
        .isRefused("'pctr'");
  }

  /** With bounded errors, a high score says much only where production's is not higher still. */
  @Test
  @Tag("slow")
  void aScoreThatMattersOnlyBesideProductionsIsNotMisjudged() throws IOException {
    SplittableRandom random = new SplittableRandom(1);
    StringBuilder shown =
        new StringBuilder("time,user,request,position,item,score,reward,seconds\n");
    StringBuilder all = new StringBuilder("request,item,score,twin\n");
    for (int request = 0; request < 15_000; request++) {
      // Each is the appeal, and two scores that are equally good.
      double[][] found =
          random
              .doubles(20, -1.5, 1.5)
              .mapToObj(
                  appeal ->
                      new double[] {
                        appeal,
                        appeal + random.nextDouble(-1.5, 1.5),
                        appeal + random.nextDouble(-1.5, 1.5)
                      })
              .sorted(Comparator.comparingDouble(one -> -one[1]))
              .toArray(double[][]::new);
      for (int c = 0; c < found.length; c++) {
        int item = (20 * request + c) % 10_007;
        all.append(
            request + ",i" + item + "," + (float) found[c][1] + "," + (float) found[c][2] + "\n");
        if (c < RequestWorld.SLATE) {
          int reward = random.nextDouble() < 1 / (1 + Math.exp(1 - found[c][0])) ? 1 : 0;
          shown.append(
              (1_736_500_000 + 60 * request)
                  + ",u"
                  + request % 1500
                  + ","
                  + request
                  + ","
                  + (c + 1)
                  + ",i"
                  + item
                  + ","
                  + (float) found[c][1]
                  + ","
                  + reward
                  + ","
                  + 30 * reward
                  + "\n");
        }
      }
    }
    Policy twin =
        Policies.rescore(
            Files.writeString(folder.resolve("twins.csv"), all),
            Files.writeString(folder.resolve("twins-shown.csv"), shown),
            "twin");
    assertThat(rate(experiment().compare(Policies.logged(), twin).arms().get(0)).estimate())
        .isCloseTo(0, within(0.04));
  }
}
