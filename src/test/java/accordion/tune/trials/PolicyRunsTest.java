package accordion.tune.trials;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.Progress;
import accordion.cli.Cli;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.train.TrainOptions;
import accordion.tune.Method;
import accordion.tune.Observation;
import accordion.tune.ObservationTable;
import accordion.tune.Study;
import accordion.tune.Surfaces;
import accordion.tune.TuneOptions;
import accordion.tune.Tuner;
import accordion.tune.ValueStudy;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class PolicyRunsTest {
  private static final SimulateOptions WEEK = SimulateOptions.days(7).withThreads(1);

  @TempDir static Path folder;
  private static ValueStudy trained;
  private static Path model;
  private static Path study;

  @BeforeAll
  static void train() throws IOException {
    trained = ValueStudy.train(200, TrainOptions.defaults().withHidden(8).withEpochs(3), folder);
    model = folder.resolve("small.model");
    trained.simulator().save(model);
    study = Files.writeString(folder.resolve("study.json"), ValueStudy.JSON);
  }

  private static Study over(String policy) {
    Study unit = Surfaces.unitStudy(1);
    return new Study(
        unit.parameters(), new Study.Objective("positives", Study.Goal.MAX), List.of(), policy, 7);
  }

  @ParameterizedTest
  @ValueSource(strings = {"value:reward=3,novelty={x0}", "logged:epsilon={x0}"})
  void aUserWithTheirOwnSettingFaresAsIfEveryoneHadIt(String policy) {
    Study own = over(policy);
    try (var runs =
        new PolicyRuns(own, trained.simulator(), WEEK, Policies::parse, true, Progress.SILENT)) {
      List<Map<String, Double>> arms = List.of(Map.of("x0", 0.1), Map.of("x0", 0.9));
      List<double[]> whole =
          arms.stream()
              .map(arm -> runs.run(Collections.nCopies(runs.size(), arm), 0).get("positives"))
              .toList();
      double[] mixed =
          runs.run(IntStream.range(0, runs.size()).mapToObj(u -> arms.get(u % 2)).toList(), 0)
              .get("positives");
      assertThat(whole.get(0)).isNotEqualTo(whole.get(1));
      assertThat(mixed)
          .isEqualTo(
              IntStream.range(0, mixed.length).mapToDouble(u -> whole.get(u % 2)[u]).toArray());
      assertThat(
              (long)
                  StatUtils.sum(
                      runs.run(Collections.nCopies(runs.size(), arms.get(1)), 0).get("visits")))
          .isEqualTo(
              Simulation.run(trained.simulator(), Policies.parse(own.policyAt(arms.get(1))), WEEK)
                  .visits());
    }
  }

  @Test
  void aSettingThatAllUsersShareIsTunedButNotRandomised() {
    Tuner grid =
        new Tuner(
            over("ucb:bonus={x0}"), TuneOptions.defaults().withMethod(Method.GRID).withSettings(2));
    List<Observation> rows = grid.run(trained.simulator()).observations();
    assertThat(rows.get(0).mean()).isNotEqualTo(rows.get(1).mean());
    Tuner sgis = new Tuner(over("ucb:bonus={x0}"), TuneOptions.defaults().withMethod(Method.SGIS));
    assertThatThrownBy(() -> sgis.run(trained.simulator()))
        .hasMessageContaining("one bonus for all");
  }

  @Test
  void theCallersParserDecidesWhatAStudyMayRead() {
    Tuner tuner = new Tuner(over("scores:file=other.csv,epsilon={x0}"), TuneOptions.defaults());
    var refusal = new InputException("No files.");
    assertThatThrownBy(
            () ->
                tuner.run(
                    trained.simulator(),
                    WEEK,
                    spec -> {
                      throw refusal;
                    },
                    List.of()))
        .isSameAs(refusal);
  }

  @ParameterizedTest
  @ValueSource(strings = {"bayes", "sgis", "amis", "grid"})
  void everyMethodFindsThatPopularityPays(String method) throws IOException {
    Path out = folder.resolve(method + ".csv");
    Path report = folder.resolve(method + ".html");
    JsonNode result =
        Cli.run(
                "tune",
                "run",
                study,
                "--model",
                model,
                "--method",
                method,
                "--users",
                400,
                "--settings",
                8,
                "--rounds",
                2,
                "--batch",
                3,
                "--out",
                out,
                "--report",
                report,
                "--json")
            .json();
    assertThat(result.at("/best/p").asDouble()).isGreaterThan(5);
    assertThat(result.get("simulations").asInt()).isBetween(5, 21);
    assertThat(Files.readString(report)).contains("positives by p");
    assertThat(ObservationTable.read(Study.read(study), out, Progress.SILENT))
        .anyMatch(row -> row.setting().get("p") == result.at("/best/p").asDouble());
  }

  @Test
  void liveTestsCorrectTheSimulatorAndAreKept() throws IOException {
    StringBuilder live = new StringBuilder("task,batch,l,p,n,metric,mean,sem\n");
    for (int p = 0; p <= 10; p += 2) {
      live.append("online,0,0,%d,%d,positives,%d,0.1\n".formatted(p, p, 100 + p));
    }
    Path tests = Files.writeString(folder.resolve("live.csv"), live);
    Path out = folder.resolve("both.csv");
    JsonNode result =
        Cli.run(
                "tune",
                "run",
                study,
                "--model",
                model,
                "--observations",
                tests,
                "--rounds",
                0,
                "--out",
                out,
                "--json")
            .json();
    assertThat(result.at("/metrics/positives/estimate").asDouble()).isBetween(108.0, 115.0);
    assertThat(Files.readAllLines(out)).hasSize(1 + 6 + 12);
  }

  @Test
  void aBadPolicyIsRefusedBeforeTheSearch() {
    Map.of(
            "popular", "never uses {x0}",
            "popular:epsilon={x0},share={y}", "not a parameter",
            "popular:epsilon=1{x0}", "epsilon must be",
            "value:fame={x0}", "no setting 'fame'")
        .forEach(
            (policy, message) ->
                assertThatThrownBy(
                        () ->
                            new Tuner(over(policy), TuneOptions.defaults())
                                .run(trained.simulator()))
                    .isInstanceOf(InputException.class)
                    .hasMessageContaining(message));
    Cli.run("tune", "run", study, "--model", model, "--report", model).isRefused("overwrite");
  }

  @Test
  @Tag("slow")
  void guidedSearchBeatsItsCoarseGridWithEstimatesThatTrackSimulation(@TempDir Path other) {
    ValueStudy larger = ValueStudy.train(1000, TrainOptions.defaults(), other);
    TuneOptions sgis = TuneOptions.defaults().withMethod(Method.SGIS);
    assertThat(larger.value(larger.search(sgis).best(), 5))
        .isGreaterThan(1.01 * larger.value(larger.search(sgis.withRounds(0)).best(), 5));
    assertThat(larger.correlation(30)).isGreaterThan(0.8);
  }
}
