package accordion.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.visits.Impressions;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.policy.Policies;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SimulationTest {
  private static final Path SMALL = Path.of("models/small.model");

  @TempDir Path folder;

  private static Simulator hawkes(double boost, int users) {
    VisitModel visits = Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, boost, 2);
    return Models.simulator(visits, users, 2, new double[] {1, 1}, new double[] {0.2, 0.4});
  }

  @Test
  void visitsHaveTheMeanOfAHawkesProcess() {
    // Each visit has 0.6 positives, so its offspring is n = 0.6, with a decay of 1.
    double n = 0.6;
    double days = 20;
    double mean =
        0.5 * days / (1 - n) - 0.5 * n * (1 - Math.exp(-(1 - n) * days)) / ((1 - n) * (1 - n));
    Totals totals =
        Simulation.run(hawkes(1, 10_000), Policies.logged(), SimulateOptions.days(days));
    assertThat(totals.visits() / 10_000.0).isCloseTo(mean, withinPercentage(1.5));
    assertThat((double) totals.positives() / totals.visits()).isCloseTo(0.6, within(0.006));
  }

  @Test
  void fixedVisitsIgnoreExcitation() {
    Totals totals =
        Simulation.run(
            hawkes(1, 2000), Policies.logged(), SimulateOptions.days(20).withFixedVisits(true));
    assertThat(totals.visits() / 2000.0).isCloseTo(10, withinPercentage(2.5));
  }

  private byte[] rows(Simulator simulator, SimulateOptions options) throws IOException {
    Path file = folder.resolve("rows.csv");
    Simulation.write(simulator, Policies.logged(), options, file);
    return Files.readAllBytes(file);
  }

  @Test
  void rowsDependOnTheSeedButNotOnThreadsOrSaving() throws IOException {
    Simulator trained =
        Trainer.fit(
            Log.read(Path.of("data/log.csv.gz"), LogOptions.defaults()),
            TrainOptions.defaults().withEpochs(2));
    assertThat(trained.parts().imitators().get(0).network().isNone()).isFalse();
    SimulateOptions options = SimulateOptions.days(7);
    byte[] rows = rows(trained, options.withThreads(1));
    trained.save(folder.resolve("saved.model"));
    assertThat(
            Arrays.equals(
                rows(Simulator.load(folder.resolve("saved.model")), options.withThreads(2)), rows))
        .isTrue();
    assertThat(Arrays.equals(rows(trained, options.withSeed(2)), rows)).isFalse();
  }

  @Test
  void aSimulatedLogReadsBackAsTheSameVisitsEvenByItsGaps() {
    LogOptions byGap = LogOptions.defaults().withColumn(Role.VISIT, LogOptions.NONE);
    Simulator trained =
        Trainer.fit(
            Log.read(Path.of("data/log.csv.gz"), byGap), TrainOptions.defaults().withEpochs(1));
    Path file = folder.resolve("rows.parquet");
    Totals totals = Simulation.write(trained, Policies.random(), SimulateOptions.days(14), file);
    Impressions read = Log.read(file, byGap).impressions();
    assertThat(
            new Totals(totals.users(), read.visits(), read.rows(), read.positive().cardinality()))
        .isEqualTo(totals);
    assertThat(trained.users()).containsAll(read.users());
    assertThat(read.start()).isGreaterThanOrEqualTo(trained.provenance().end().toEpochMilli());
  }

  @Test
  void populationsAreContinuedDrawnNarrowedOrEmptied() {
    Simulator model = Simulator.load(SMALL);
    Function<SimulateOptions, Double> perUser =
        options -> {
          Totals totals = Simulation.run(model, Policies.random(), options);
          return (double) totals.visits() / totals.users();
        };
    SimulateOptions options = SimulateOptions.days(28);
    double usual = perUser.apply(options);
    assertThat(perUser.apply(options.withUsers(5000))).isCloseTo(usual, withinPercentage(7));
    assertThat(perUser.apply(options.withMostActive(50))).isGreaterThan(1.8 * usual);
    SimulateOptions day = SimulateOptions.days(0.5).withUsers(30_000);
    assertThat(perUser.apply(day.withCold(true))).isLessThan(0.85 * perUser.apply(day));
  }

  @Test
  void badUsageIsRefusedAndLeavesNothing() {
    Path out = folder.resolve("out.parquet");
    Cli.run("simulate", SMALL, "--days", -1, "--out", out).isRefused("--days", "-1");
    Cli.run("simulate", folder.resolve("none.model"), "--days", 1, "--out", out)
        .isRefused("none.model");
    Cli.run("simulate", SMALL, "--days", 1, "--out", folder.resolve("out.xlsx"))
        .isRefused(".parquet");
    Cli.run("simulate", SMALL, "--days", 30_000, "--users", 2_000_000_000).isRefused("limit");
    Cli.run(
            "simulate",
            SMALL,
            "--policy",
            "scores:file=data/scores.csv",
            "--out",
            "data/scores.csv")
        .isRefused("overwrite");
    assertThat(folder).isEmptyDirectory();
  }
}
