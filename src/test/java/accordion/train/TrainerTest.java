package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.cli.Cli;
import accordion.core.Workers;
import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.Term;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.policy.Policies;
import accordion.replay.Timeline;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import accordion.tensor.Weights;
import accordion.train.common.Checkpoint;
import accordion.train.common.EarlyStopping;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.features.SideInformation;
import accordion.train.selection.SelectionFit;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TrainerTest {
  private static final Instant START = World.START;

  @TempDir Path folder;

  private Log log(World world) {
    world.writeLog(folder.resolve("log.parquet"));
    return Log.read(folder.resolve("log.parquet"), LogOptions.defaults());
  }

  /** The log of a simulator with chosen parameters. */
  private Log log(Simulator truth, double days) {
    Simulation.write(
        truth, Policies.logged(), SimulateOptions.days(days), folder.resolve("log.parquet"));
    return Log.read(folder.resolve("log.parquet"), LogOptions.defaults());
  }

  @Test
  void theExactLossesRecoverExcitationAndTheRectangleDoesNot() {
    Log log = log(new World(World.Settings.plain(1200), 1));
    TrainOptions paper = TrainOptions.paper().withEpochs(1).withHidden(4);
    assertThat(Trainer.fit(log, paper.withLoss(TrainOptions.Loss.EVENT)).visitsPerPositive())
        .isCloseTo(0.4, withinPercentage(10));
    assertThat(Trainer.fit(log, paper.withLoss(TrainOptions.Loss.UNIFORM)).visitsPerPositive())
        .isCloseTo(0.4, withinPercentage(15));
    assertThat(Trainer.fit(log, paper).visitsPerPositive()).isLessThan(0.05);
  }

  @Test
  @Tag("slow")
  void habitAndActivityKeepAPlaceboFromPassingForAnEffect() {
    Log log = log(new World(World.Settings.placebo(1000), 1));
    TrainOptions options = TrainOptions.defaults().withEpochs(1).withHidden(4);
    Simulator full = Trainer.fit(log, options);
    assertThat(full.visitsPerPositive()).isLessThan(0.04);
    assertThat(Arrays.stream(full.parts().visits().habit()).sum()).isCloseTo(0.4, within(0.06));
    double[] hours = full.parts().visits().clock().factors().hours();
    assertThat(hours[19] / hours[7]).isBetween(4.0, 7.5);
    assertThat(
            Trainer.fit(log, options.withTerms(Set.of(Term.GLOBAL, Term.HAWKES)))
                .visitsPerPositive())
        .isGreaterThan(0.3);
  }

  @Test
  void itemsThatExciteDifferentlyAreToldApart() {
    int items = 12;
    VisitModel visits = Models.visits(Clock.flat(1, 7, Models.END), 0.2, 0, 0, 0, items);
    Arrays.setAll(visits.boost(), item -> item % 2 == 0 ? 0.25 : 1);
    Arrays.setAll(visits.channel(), item -> VisitModel.MIDDLE_CHANNEL + (item < 6 ? -1 : 1));
    double[] half = DoubleStream.generate(() -> 0.5).limit(items).toArray();
    Simulator fitted =
        Trainer.fit(
            log(Models.simulator(visits, 2500, 1, half, half), 60),
            TrainOptions.defaults().withEpochs(1).withTerms(Set.of(Term.GLOBAL, Term.HAWKES)));
    VisitModel found = fitted.parts().visits();
    IntUnaryOperator at = item -> fitted.items().indexOf("i" + item);
    for (int item = 0; item < items; item++) {
      assertThat(found.boost()[at.applyAsInt(item)]).isCloseTo(visits.boost()[item], within(0.25));
    }
    assertThat(found.decay()[found.channel()[at.applyAsInt(11)]])
        .isGreaterThan(1.9 * found.decay()[found.channel()[at.applyAsInt(1)]]);
  }

  @Test
  void theStateNetworkIsKeptWhenLikingAnItemChangesTheRateForGood() {
    // One hidden unit, which item 0 turns on.
    float[][] embedding = {{8}, {0}, {0}, {0}};
    VisitModel flat = Models.visits(Clock.flat(1, 7, Models.END), 0.15, 0, 0, 0, 3);
    VisitModel visits =
        new VisitModel(
            flat.clock(),
            0.15,
            0.75,
            new Weights(embedding, new float[][] {{2}}),
            0,
            flat.habit(),
            flat.decay(),
            flat.boost(),
            flat.channel(),
            1,
            new double[0]);
    Log log =
        log(
            Models.simulator(visits, 1500, 1, new double[] {1, 3, 3}, new double[] {0.4, 0.1, 0.1}),
            60);
    VisitModel found =
        Trainer.fit(log, TrainOptions.defaults().withTerms(Set.of(Term.GLOBAL, Term.STATE)))
            .parts()
            .visits();
    UserState fan = new UserState();
    fan.responses.like(0);
    assertThat(found.baseRate(fan) / found.baseRate(new UserState()))
        .isCloseTo(visits.baseRate(fan) / 0.15, withinPercentage(20));
  }

  @Test
  void theChoiceModelKeepsTheLogsPositiveRate() {
    Log log = Log.read(Path.of("data/log.csv.gz"), LogOptions.defaults());
    Simulator model =
        Trainer.fit(
            log, TrainOptions.defaults().withSoftmaxSelection(true).withEpochs(2).withHidden(8));
    Totals totals = Simulation.run(model, Policies.logged(), SimulateOptions.days(28));
    double logged = (double) model.provenance().positives() / model.provenance().rows();
    assertThat((double) totals.positives() / totals.impressions())
        .isCloseTo(logged, withinPercentage(12));
  }

  @Test
  void eachSourceKeepsItsItemsAndEachUserTheirSlateSize() throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward,source\n");
    for (int visit = 0; visit < 3000; visit++) {
      int user = random.nextInt(100);
      Instant time = START.plusSeconds(random.nextInt(60 * 86_400));
      for (int slot = 0; slot < (user % 2 == 0 ? 2 : 6); slot++) {
        String source = slot == 0 ? "search" : "home";
        text.append(
            "%s,%d,%s-%d,%d,%s\n"
                .formatted(
                    time.plusSeconds(slot),
                    user,
                    source,
                    random.nextInt(20),
                    random.nextInt(4) / 3,
                    source));
      }
    }
    Path file = Files.writeString(folder.resolve("log.csv"), text);
    Simulator model =
        Trainer.fit(Log.read(file, LogOptions.defaults()), TrainOptions.defaults().withEpochs(1));
    Path out = folder.resolve("out.arrow");
    Simulation.write(
        model, Policies.replace(Policies.random(), "search"), SimulateOptions.days(30), out);
    Impressions rows = Log.read(out, LogOptions.defaults()).impressions();
    assertThat(rows.sources()).containsExactly("home", "random");
    long strays =
        IntStream.range(0, rows.rows())
            .filter(
                row ->
                    rows.sourceOf(row) == 0
                        && !rows.items().get(rows.item()[row]).startsWith("home"))
            .count();
    assertThat(strays).isLessThan(rows.rows() / 200);
    for (int parity = 0; parity < 2; parity++) {
      int wanted = parity;
      double mean =
          IntStream.range(0, rows.users().size())
              .filter(user -> Integer.parseInt(rows.users().get(user)) % 2 == wanted)
              .flatMap(
                  user -> IntStream.range(rows.firstVisit()[user], rows.firstVisit()[user + 1]))
              .map(rows::size)
              .average()
              .orElseThrow();
      assertThat(mean).isCloseTo(2 + 4 * parity, within(0.3));
    }
  }

  @Test
  void aStoppedRunResumesToTheSameBytesOnAnyNumberOfThreads() throws IOException {
    Log log = log(new World(World.Settings.responsive(300), 1));
    TrainOptions options = TrainOptions.defaults().withHidden(8);
    AtomicInteger updates = new AtomicInteger();
    Trainer.fit(log, options.withThreads(1), (stage, done, total) -> updates.incrementAndGet())
        .save(folder.resolve("whole"));
    TrainOptions resuming =
        options.withThreads(2).withCheckpoint(folder.resolve("checkpoint"), true);
    AtomicInteger left = new AtomicInteger(updates.get() * 3 / 4);
    Progress stopping =
        (stage, done, total) -> {
          if (left.decrementAndGet() == 0) {
            throw new IllegalStateException("stop");
          }
        };
    assertThatThrownBy(() -> Trainer.fit(log, resuming, stopping)).hasMessage("stop");
    assertThatThrownBy(() -> Trainer.fit(log, resuming.withSeed(2)))
        .hasMessageContaining("other options");
    AtomicInteger resumed = new AtomicInteger();
    Trainer.fit(log, resuming, (stage, done, total) -> resumed.incrementAndGet())
        .save(folder.resolve("resumed"));
    assertThat(resumed.get()).isLessThan(updates.get());
    assertThat(folder.resolve("resumed")).hasSameBinaryContentAs(folder.resolve("whole"));
  }

  /** The second also holds the steps for tastes and hidden states. */
  @ParameterizedTest
  @ValueSource(strings = {"version-1.checkpoint", "version-1-tastes.checkpoint"})
  void aReleasedCheckpointResumes(String fixture) throws IOException {
    Path model = folder.resolve("small.model");
    Files.copy(
        Path.of("src/test/resources/accordion/train", fixture),
        folder.resolve("small.model.checkpoint"));
    Cli run =
        Cli.run(
            "train",
            "data/log.csv.gz",
            "--hidden",
            2,
            "--epochs",
            1,
            "--out",
            model,
            "--resume",
            "--json");
    assertThat(run.json().get("visits_per_positive").asDouble()).isBetween(0.2, 0.4);
    assertThat(run.err()).doesNotContain("no checkpoint");
    assertThat(folder.toFile().list()).containsExactly("small.model");
  }

  @Test
  void aDivergingNetworkIsRolledBack() {
    Timeline timeline = new Timeline(log(new World(World.Settings.plain(100), 1)).impressions());
    TrainOptions options = TrainOptions.defaults();
    TrainingContext job =
        new TrainingContext(
            timeline,
            options,
            new Workers(1),
            Progress.SILENT,
            Checkpoint.open(options, "", Progress.SILENT),
            SideInformation.NONE);
    SlateExamples runs = new SlateExamples(timeline);
    SelectionFit examples = new SelectionFit(job, runs, new int[timeline.items()]);
    Weights weights =
        new EarlyStopping(job, "wild", "", 1e30, 1)
            .fit(examples, runs.all(), run -> timeline.user[runs.visit[run]], 4, timeline.items());
    assertThat(weights.isNone()).isTrue();
  }

  @Test
  void badUsageIsRefusedAndLeavesNothing() throws IOException {
    Path empty = Files.writeString(folder.resolve("empty.csv"), "time,user,item,reward\n");
    Path out = folder.resolve("out.model");
    Cli.run("train", empty, "--out", out).isRefused("empty.csv");
    Cli.run("train", folder.resolve("none.csv"), "--out", out).isRefused("none.csv");
    Cli.run("train", "data/log.csv.gz", "--user", "who", "--out", out).isRefused("who");
    Cli.run("train", "data/log.csv.gz", "--terms", "hawkes", "--out", out)
        .isRefused("global or state");
    Cli.run("train", empty, "--out", empty).isRefused("overwrite");
    Cli.run("train", "data/log.csv.gz", "--random-source", "explore", "--out", out)
        .isRefused("--random-source explore", "logged");
    Cli.run("train", "data/log.csv.gz", "--paper", "--random-source", "logged", "--out", out)
        .isRefused("no targeting premium");
    for (var row :
        Map.of(
                "random,28,clicks,0.1,0.01",
                "no metric 'clicks'",
                "random,28,visits,-4,1",
                "above -1",
                "nobody,28,visits,0,1",
                "no policy")
            .entrySet()) {
      Files.writeString(empty, "policy,days,metric,lift,se\n" + row.getKey() + "\n");
      Cli.run("train", "data/log.csv.gz", "--past-tests", empty, "--out", out)
          .isRefused("empty.csv", row.getValue());
    }
    assertThat(folder.toFile().list()).containsExactly("empty.csv");
  }
}
