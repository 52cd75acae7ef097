package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.Estimate;
import accordion.cli.Cli;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What an interval may and may not depend on. */
class IntervalsTest {
  private static final Simulator SAMPLE = Simulator.load(Path.of("models/sample.model"));
  private static final SimulateOptions WEEK = SimulateOptions.days(7).withMostActive(200);

  private static Map<String, Policy> inOrder(String... specs) {
    Map<String, Policy> treatments = new LinkedHashMap<>();
    Arrays.stream(specs).forEach(spec -> treatments.put(spec, Policies.parse(spec)));
    return treatments;
  }

  @Test
  void theOrderOfTheTreatmentsChangesNoResult() {
    Experiment experiment = Experiment.on(SAMPLE, WEEK).withReplicates(2).withSegment("activity");
    String ranker = "rank:file=data/scores.csv,rerank=12";
    var forth =
        experiment.compareAll(Policies.logged(), inOrder("random", ranker, "thompson")).arms();
    var back =
        experiment.compareAll(Policies.logged(), inOrder("thompson", ranker, "random")).arms();
    assertThat(forth).containsExactly(back.get(2), back.get(1), back.get(0));
  }

  @Test
  void aSegmentOfOneUserIsAsUncertainAsOneUser() {
    int users = 400;
    Parts alike =
        Models.simulator(
                Models.visits(Clock.flat(1, 7, Models.END), 0.5, 0, 0, 0, 2),
                users,
                1,
                new double[] {1, 1},
                new double[] {0.2, 0.4})
            .parts();
    List<UserState> states = new ArrayList<>(alike.states());
    states.set(0, states.get(0).copy());
    states.get(0).visits = 9;
    Comparison found =
        Experiment.on(
                new Simulator(alike.withUsers(alike.users(), states)), SimulateOptions.days(14))
            .withReplicates(2)
            .withSegment("activity")
            .compare(
                Policies.logged(),
                (visitor, scores) -> System.arraycopy(new float[] {0, 1}, 0, scores, 0, 2));
    TreatmentResult.Segment one = found.segments().get("high");
    assertThat(one.users()).isOne();
    // The control's chance is 0.3 plus or minus 0.1 at each of about 14 visits.
    double standardError = 0.1 / 0.3 / Math.sqrt(14);
    Estimate lift = one.lift().positives();
    assertThat(Math.log((1 + lift.high()) / (1 + lift.low())) / 2)
        .isGreaterThan(1.5 * standardError);
  }

  private static JsonNode compare(Object... more) {
    List<Object> args =
        new ArrayList<>(
            List.of(
                "compare",
                "models/small.model",
                "--treatment",
                "popular",
                "--days",
                7,
                "--replicates",
                2,
                "--json"));
    args.addAll(List.of(more));
    return Cli.run(args.toArray()).json();
  }

  @Test
  void boundsOnThePremiumNarrowTheRangeAndTheReasonsOfferThem() {
    JsonNode open = compare();
    JsonNode bounded = compare("--premium", "0,0.5");
    JsonNode none = compare("--premium", "0,0");
    assertThat(open.get("reasons").toString()).contains("--premium");
    assertThat(none.get("reasons").toString()).doesNotContain("--premium");
    assertThat(none.at("/range/positives/low")).isEqualTo(none.at("/lift/positives/low"));
    assertThat(bounded.at("/range/positives/low").asDouble())
        .isStrictlyBetween(
            open.at("/range/positives/low").asDouble(), none.at("/range/positives/low").asDouble());
    assertThat(compare("--premium", "0.5,0.5").at("/lift/positives/estimate").asDouble())
        .isLessThan(none.at("/lift/positives/low").asDouble());
  }

  @ParameterizedTest
  @ValueSource(strings = {"1", "1,0", "-1,0", "0,NaN", "0,1,2"})
  void badBoundsAreRefused(String bounds) {
    Cli.run("compare", "models/small.model", "--treatment", "popular", "--premium=" + bounds)
        .isRefused("--premium");
  }
}
