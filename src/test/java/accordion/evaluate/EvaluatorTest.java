package accordion.evaluate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.table.Table;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.Term;
import accordion.model.state.Days;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EvaluatorTest {
  private static final double[] WEIGHTS = {4, 2, 1, 1};
  private static final double[] CHANCES = {0.1, 0.3, 0.5, 0.7};
  private static final Path LOG = Path.of("data/log.csv.gz");

  @TempDir Path folder;

  private static Simulator model(double base, double boost) {
    return Models.simulator(
        Models.visits(Models.clock(), base, 0, 0, boost, 4), 600, 1, WEIGHTS, CHANCES);
  }

  private Log future(Simulator truth) {
    Simulation.write(
        truth,
        Policies.logged(),
        SimulateOptions.days(14).withSeed(9),
        folder.resolve("future.parquet"));
    return Log.read(folder.resolve("future.parquet"), LogOptions.defaults());
  }

  @Test
  void positivesAreForecastAndAWrongTotalIsBad() {
    Simulator truth = model(0.5, 0);
    Log future = future(truth);
    Evaluation found = Evaluator.of(truth).evaluate(future);
    Evaluation.Total positives = found.totals().get("positives");
    assertThat(positives.observed()).isEqualTo(future.impressions().positive().cardinality());
    assertThat(positives.forecast().estimate())
        .isCloseTo(0.275 * found.visits().forecast().estimate(), withinPercentage(1));
    assertThat(found.verdict())
        .anyMatch(
            f -> f.grade() == Evaluation.Grade.GOOD && f.finding().contains("total positives"));

    Simulator dull =
        Models.simulator(
            Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, 0, 4),
            600,
            1,
            WEIGHTS,
            new double[] {0.1, 0.1, 0.1, 0.1});
    assertThat(Evaluator.of(dull).evaluate(future).verdict())
        .anyMatch(
            f -> f.grade() == Evaluation.Grade.BAD && f.finding().contains("total of positives"));
  }

  @Test
  void theTrueModelScoresItsOwnEntropyAndPassesEveryCheck() {
    Simulator truth = model(0.5, 1.5);
    Evaluation found = Evaluator.of(truth).evaluate(future(truth));
    double nll = 0;
    double logLoss = 0;
    for (int item = 0; item < 4; item++) {
      double p = CHANCES[item];
      nll -= WEIGHTS[item] / 8 * Math.log(WEIGHTS[item] / 8);
      logLoss -= WEIGHTS[item] / 8 * (p * Math.log(p) + (1 - p) * Math.log(1 - p));
    }
    assertThat(found.impressions().nll()).isCloseTo(nll, within(0.02));
    assertThat(found.selection().logLoss()).isCloseTo(logLoss, within(0.02));
    assertThat(found.visits().rescalingP()).isGreaterThan(0.01);
    assertThat(found.visits().forecast().estimate())
        .isCloseTo(found.visits().observed(), withinPercentage(5));
    assertThat(found.visits().shares().get(Term.HAWKES)).isCloseTo(1.5 * 0.275, within(0.04));

    Evaluation wrong = Evaluator.of(model(0.5, 0)).evaluate(future(truth));
    assertThat(wrong.visits().logLikelihood()).isLessThan(found.visits().logLikelihood() - 0.1);
    assertThat(wrong.visits().rescalingP()).isLessThan(1e-6);
    assertThat(wrong.verdict())
        .anyMatch(f -> f.grade() == Evaluation.Grade.BAD && f.finding().contains("totals"));
  }

  @Test
  void aPoissonModelHasThePoissonLikelihood() {
    Simulator poisson =
        Models.simulator(
            Models.visits(Clock.flat(1, 7, Models.END), 0.3, 0, 0, 0, 4), 600, 1, WEIGHTS, CHANCES);
    Evaluation found = Evaluator.of(poisson).evaluate(future(poisson));
    double days = Days.of(found.end()) - Models.END;
    assertThat(found.visits().logLikelihood())
        .isCloseTo(Math.log(0.3) - 0.3 * 600 * days / found.visits().observed(), within(1e-6));
  }

  @Test
  void theRowsFileHoldsWhatTheScoresComeFrom() {
    Path rows = folder.resolve("rows.csv");
    JsonNode found =
        Cli.run(
                "evaluate",
                "models/small.model",
                LOG,
                "--rows",
                rows,
                "--report",
                folder.resolve("page.html"),
                "--json")
            .json();
    Table table = Table.read(rows);
    assertThat(table.header())
        .containsExactly("time", "user", "item", "reward", "p_reward", "p_item");
    double nll = 0;
    double logLoss = 0;
    List<List<Double>> byReward = List.of(new ArrayList<>(), new ArrayList<>());
    for (int row = 0; row < table.rows(); row++) {
      double p = table.number(row, 4);
      nll -= Math.log(table.number(row, 5)) / table.rows();
      logLoss -= Math.log(table.number(row, 3) == 1 ? p : 1 - p) / table.rows();
      byReward.get((int) table.number(row, 3)).add(p);
    }
    double auc =
        byReward.get(1).stream()
            .mapToDouble(
                p ->
                    byReward.get(0).stream()
                        .mapToDouble(q -> (Math.signum(p - q) + 1) / 2)
                        .average()
                        .orElseThrow())
            .average()
            .orElseThrow();
    assertThat(found.at("/impressions/nll").asDouble()).isCloseTo(nll, within(1e-6));
    assertThat(found.at("/selection/log_loss").asDouble()).isCloseTo(logLoss, within(1e-6));
    assertThat(found.at("/selection/auc").asDouble()).isCloseTo(auc, within(1e-9));
    assertThat(found.at("/visits/log_likelihood").asDouble())
        .isGreaterThan(found.at("/visits/baseline_log_likelihood").asDouble() + 0.1);
    assertThat(folder.resolve("page.html")).content().contains("visit rate", "Calibration");
  }

  @Test
  @Tag("slow")
  void usersHeldOutOfTrainingAreScoredWhenNothingComesLater() {
    Path model = folder.resolve("model");
    JsonNode trained =
        Cli.run("train", LOG, "--hold-out-users", 0.3, "--epochs", 1, "--out", model, "--json")
            .json();
    JsonNode found = Cli.run("evaluate", model, LOG, "--json").json();
    assertThat(found.get("held_out").asText()).isEqualTo("users");
    long all = Cli.run("inspect", LOG, "--json").json().get("rows").asLong();
    assertThat(found.at("/impressions/rows").asLong() + trained.at("/provenance/rows").asLong())
        .isEqualTo(all);
    assertThat(found.at("/visits/log_likelihood").asDouble())
        .isGreaterThan(found.at("/visits/baseline_log_likelihood").asDouble());
    Cli.run("evaluate", "models/small.model", LOG, "--until", "2025-04-01")
        .isRefused("no visit after", "--until");
  }
}
