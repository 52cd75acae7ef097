package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.RealData;
import accordion.cli.Cli;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class OffPolicyTest {
  private static final double[] CHANCES = {0.1, 0.3, 0.5, 0.7};
  private static final Simulator TRUTH =
      Models.simulator(
          Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, 4),
          1000,
          1,
          new double[] {4, 2, 1, 1},
          CHANCES);

  @TempDir Path folder;

  private Log log(LogOptions options) {
    Simulation.write(
        TRUTH, Policies.logged(), SimulateOptions.days(20), folder.resolve("log.parquet"));
    return Log.read(folder.resolve("log.parquet"), options);
  }

  @ParameterizedTest
  @ValueSource(strings = {"logged", "imitator"})
  void allFourEstimatorsFindTheTrueRate(String propensities) {
    LogOptions options = LogOptions.defaults();
    Log log =
        log(
            propensities.equals("logged")
                ? options
                : options.withColumn(Role.PROPENSITY, LogOptions.NONE));
    OffPolicyEstimate found = OffPolicy.on(log).withModel(TRUTH).estimate(Policies.random());
    assertThat(found.propensities()).isEqualTo(propensities);
    assertThat(List.of(found.ips(), found.snips(), found.dr()))
        .allMatch(e -> Math.abs(e.estimate() - 0.4) < 0.012 && e.high() - e.low() < 0.03);
    assertThat(found.dm().estimate()).isCloseTo(0.4, within(1e-6));
    // The weights are 1/2, 1, 2 and 2, so their mean square is 11/8.
    assertThat(found.ess() / found.rows()).isCloseTo(8 / 11.0, within(0.01));
  }

  @Test
  void clippingAndSharesChangeTheWeights() {
    OffPolicy estimator = OffPolicy.on(log(LogOptions.defaults()));
    assertThat(estimator.withClip(1).estimate(Policies.random()).ips().estimate())
        .isCloseTo(0.25 * 0.4 + 0.125 * 1.2, within(0.01));
    assertThat(estimator.estimate(Policies.share(Policies.random(), 0.5)).snips().estimate())
        .isCloseTo((0.4 + 0.275) / 2, within(0.01));
  }

  @Test
  void simulatedPropensitiesMeanWhatTheEstimatorTakesThemToMean() {
    Simulator model = Simulator.load(Path.of("models/small.model"));
    Policy policy = Policies.parse("scores:file=data/scores.csv,epsilon=0.1,inverse-temperature=2");
    Simulation.write(model, policy, SimulateOptions.days(3), folder.resolve("own.csv"));
    OffPolicyEstimate found =
        OffPolicy.on(Log.read(folder.resolve("own.csv"), LogOptions.defaults()))
            .withModel(model)
            .estimate(policy);
    assertThat(found.largestWeight()).isCloseTo(1, within(1e-4));
    assertThat(found.ess()).isCloseTo(found.rows(), within(0.01));
  }

  @ParameterizedTest
  @CsvSource({"0,zero", "-0.2,negative", "1.5,above one", "'',missing"})
  void aBadPropensityIsNamed(String value, String fault) throws IOException {
    Path log =
        Files.writeString(
            folder.resolve("log.csv"),
            "time,item,reward,propensity\n2025-01-01T10:00:00Z,a,1,0.5\n2025-01-01T11:00:00Z,b,0,"
                + value
                + "\n");
    Cli.run("estimate", log, "--policy", "random").isRefused(fault, "'b'");
  }

  @Test
  void openBanditMatchesFiguresComputedElsewhere() {
    JsonNode found =
        Cli.run(
                "estimate",
                RealData.file("open-bandit/bts.csv.gz"),
                "--propensity",
                "propensity_score",
                "--policy",
                "random",
                "--json")
            .json();
    assertThat(found.at("/ips/estimate").asDouble()).isCloseTo(0.00300863, within(5e-9));
    assertThat(found.at("/snips/estimate").asDouble()).isCloseTo(0.00318942, within(5e-9));
    assertThat(found.get("ess").asDouble()).isCloseTo(655.71, within(0.005));
  }
}
