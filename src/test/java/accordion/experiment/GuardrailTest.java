package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import accordion.experiment.Guardrail.State;
import accordion.experiment.plan.Bound;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Guardrails, harms, the chance of being best and the size of a live test. */
class GuardrailTest {
  private static final Simulator MODEL = Simulator.load(Path.of("models/sample.model"));
  private static final String GOOD = "rank:file=data/scores.csv,rerank=12";

  @TempDir Path folder;

  private static Experiment experiment() {
    return Experiment.on(MODEL, SimulateOptions.days(8)).withReplicates(2).withPremium(0, 0);
  }

  @Test
  void aGuardrailIsJudgedByTheWholeRange() {
    Range falls = new Range(-0.03, -0.01);
    assertThat(
            Stream.of(
                    "visits:-0.05",
                    "visits:-2%",
                    "visits:-0.005",
                    "visits:0",
                    "visits:+0",
                    "visits:0.1")
                .map(text -> Bound.parse(text, Metrics.ALL).judge(falls).state()))
        .containsExactly(
            State.HELD, State.UNCLEAR, State.BROKEN, State.BROKEN, State.HELD, State.HELD);
    assertThatThrownBy(() -> experiment().withGuardrail("visits"))
        .hasMessageContaining("METRIC:MARGIN");
    assertThatThrownBy(() -> experiment().withGuardrail("likes:-0.1"))
        .hasMessageContaining("no metric 'likes'");
  }

  @Test
  void aBrokenGuardrailMakesAWinMixed() throws IOException {
    Path page = folder.resolve("report.html");
    JsonNode found =
        Cli.run(
                "compare",
                "models/sample.model",
                "--treatment",
                GOOD,
                "--days",
                8,
                "--replicates",
                2,
                "--premium",
                "0,0",
                "--guardrail",
                "positive_rate:0.01",
                "--guardrail",
                "visits:-0.05",
                "--detect",
                0.01,
                "--retrain",
                3,
                "--report",
                page,
                "--json")
            .json();
    assertThat(found.get("decision").asText()).isEqualTo("mixed");
    assertThat(found.get("guardrails").findValuesAsText("state")).containsExactly("broken", "held");
    assertThat(found.at("/reasons/0").asText()).contains("guardrail on positive_rate is broken");
    assertThat(Files.readString(page))
        .contains(
            "scores.csv (rerank 12) is better than logged in positives, but breaks a guardrail",
            "to detect +1.0%",
            "--retrain does nothing",
            "Made on 20");
  }

  @Test
  void theLiveTestIsSizedForTheLiftToDetect() {
    long[] sizes =
        DoubleStream.of(0.01, 0.02)
            .mapToLong(
                lift ->
                    experiment()
                        .withDetect(lift)
                        .compare(Policies.logged(), Policies.logged())
                        .sampleSize()
                        .get("retention"))
            .toArray();
    double share =
        experiment()
            .compare(Policies.logged(), Policies.logged())
            .control()
            .byName()
            .get("retention");
    // The usual formula for two proportions, at 80% power and the 5% level.
    assertThat((double) sizes[0])
        .isCloseTo(2 * 7.85 * (1 - share) / share / 1e-4, withinPercentage(3));
    assertThat((double) sizes[0] / sizes[1]).isCloseTo(4, withinPercentage(3));
  }

  @Test
  void whatFallsIsNamedAndEqualArmsShareTheChance() {
    Map<String, Policy> arms = new LinkedHashMap<>();
    Stream.of("one", "two").forEach(name -> arms.put(name, Policies.parse(GOOD)));
    arms.put("spent", Policies.parse("rank:file=data/scores.csv,exclude=seen,rerank=2"));
    Comparison found = experiment().compareAll(Policies.logged(), arms);
    assertThat(found.arms().stream().mapToDouble(TreatmentResult::chanceBest).toArray())
        .containsExactly(new double[] {0.5, 0.5, 0}, within(0.03));
    assertThat(found.arms().get(2).harms()).contains("impressions").doesNotContain("positives");
    assertThat(found.warnings())
        .anyMatch(warning -> warning.startsWith("Treatment 3 had too few items for a slate"));
  }

  @Test
  void aSweepIsByAnyMetricWithinItsGuardrails() {
    Map<Integer, Policy> values = new TreeMap<>();
    Stream.of(6, 9, 60)
        .forEach(
            count ->
                values.put(count, Policies.parse("rank:file=data/scores.csv,rerank=" + count)));
    assertThat(experiment().sweep("rerank", values).leader()).isEqualTo(60);
    Sweep guarded =
        experiment()
            .withMetric("repeat_rate")
            .withGuardrail("positive_rate:0.5")
            .sweep("rerank", values);
    assertThat(guarded.guardrails().get(2).get(0).state()).isEqualTo(State.BROKEN);
    assertThat(guarded.leader()).isEqualTo(9);
    assertThat(guarded.differences().get(0).estimate())
        .isCloseTo(
            guarded.arms().get(0).byName().get("repeat_rate").estimate()
                    / guarded.arms().get(1).byName().get("repeat_rate").estimate()
                - 1,
            within(1e-9));
  }
}
