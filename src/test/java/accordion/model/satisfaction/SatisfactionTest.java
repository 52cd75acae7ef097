package accordion.model.satisfaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.core.Json;
import accordion.core.Workers;
import accordion.export.Onnx;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseTerm;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.Churn;
import accordion.model.visits.Clock;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import accordion.policy.Policies;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.Scenario;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Satisfaction with chosen weights, against closed forms. */
class SatisfactionTest {
  private static final Path VERSION_3 =
      Path.of("src/test/resources/accordion/model/version-3.model");
  private static final double BASE = 0.5;

  @TempDir Path folder;

  /** Everyone is shown one item, which has this effect. */
  private static Parts showing(float effect, double memory) {
    VisitModel visits =
        Models.visits(Clock.flat(1, 7, Models.END), BASE, 0, 0, 0, 1)
            .with(
                new Satisfaction(
                    memory,
                    GaussianWeights.exactly(0, 0, 0, 0),
                    new double[2],
                    new double[0],
                    new float[] {effect},
                    new float[1]));
    return Models.simulator(visits, 20_000, 1, new double[] {1}, new double[] {0.2}).parts();
  }

  /** A trained model, with weights on the appeal and the surprise, and effects of items. */
  private static Parts trained(double appeal, double others) {
    Parts parts = Simulator.load(VERSION_3).parts();
    int items = parts.items().size();
    float[] effects = new float[items];
    IntStream.range(0, items).forEach(item -> effects[item] = (float) (others * (item % 3 - 1)));
    double usual =
        LogisticNormal.logit((double) parts.provenance().positives() / parts.provenance().rows());
    return parts.withVisits(
        parts
            .visits()
            .with(
                new Satisfaction(
                    0.6,
                    GaussianWeights.exactly(appeal, others, -others, 0),
                    new double[] {usual, 0},
                    new double[0],
                    effects,
                    new float[items])));
  }

  @Test
  void thinningGivesTheVisitsOfTheRenewalProcess() {
    double days = 10;
    double later = BASE * Math.exp(0.7);
    // The first visit comes at the base rate, and all others at the raised one.
    double first = -Math.expm1(-BASE * days);
    double expected = first + later * (days - first / BASE);
    Totals totals =
        Simulation.run(
            new Simulator(showing(0.7f, 0)), Policies.logged(), SimulateOptions.days(days));
    assertThat((double) totals.visits() / totals.users()).isCloseTo(expected, withinPercentage(1));
  }

  @Test
  void theStateIsARunningMeanAndScalesTheChanceOfSilence() {
    Parts parts = showing(-0.8f, 0.75);
    Environment environment =
        Environment.of(new Simulator(parts), SimulateOptions.days(1000), 4000);
    environment.reset();
    int[][] slates = new int[4000][1];
    environment.step(slates);
    double state = -0.8 * (1 - 0.75 * 0.75);
    assertThat(
            environment.step(slates).stream()
                .mapToDouble(Environment.Seat::waited)
                .average()
                .orElseThrow())
        .isCloseTo(Math.exp(-state) / BASE, withinPercentage(5));
    UserState user = parts.states().get(0).copy();
    user.visiting.satisfaction = state;
    assertThat(parts.visits().logSilence(user, 3))
        .isCloseTo(-3 * BASE * Math.exp(state), within(1e-12));
  }

  @Test
  void discontentShiftsTheLogOddsOfLeaving() {
    double[] weights = new double[Churn.FEATURES];
    weights[0] = -3;
    VisitModel model =
        showing(0, 0)
            .visits()
            .with(Mood.NONE, new Churn(GaussianWeights.exactly(weights)))
            .with(
                new Satisfaction(
                    0.5,
                    GaussianWeights.exactly(0, 0, -2, 0),
                    new double[2],
                    new double[0],
                    new float[1],
                    new float[1]));
    Visit visit = new Visit();
    visit.signals.values = new double[] {-1.5, 0};
    visit.signals.slots = 3;
    model.endVisit(visit, 0);
    assertThat(visit.user.visiting.present)
        .isCloseTo(1 - LogisticNormal.sigmoid(-3 + 0.5), within(1e-12));
  }

  @Test
  void theElasticityIsThatOfASimulation() {
    Parts parts = trained(0.6, 0);
    double[][] totals = new double[2][];
    for (int arm = 0; arm < 2; arm++) {
      try (Engine engine =
          new Engine(
              parts,
              SimulateOptions.days(VisitElasticity.DAYS).withUsers(6000),
              Scenario.FITTED.shifted(0.4 * arm - 0.2))) {
        Totals run =
            engine
                .run(engine.prepare(Policies.logged(), Progress.SILENT), 0)
                .totalsOnly()
                .play(new Workers(1))
                .totals();
        totals[arm] =
            new double[] {(double) run.visits(), (double) run.positives() / run.impressions()};
      }
    }
    double simulated =
        Math.log(totals[1][0] / totals[0][0]) / Math.log(totals[1][1] / totals[0][1]);
    assertThat(simulated).isGreaterThan(0.2);
    assertThat(VisitElasticity.of(parts).estimate()).isCloseTo(simulated, withinPercentage(20));
  }

  @Test
  void itIsSavedWholeAndOutlastsAPause() throws IOException {
    Parts parts = trained(0.5, 0.3);
    parts.states().forEach(user -> user.visiting.satisfaction = 0.01 * user.visits);
    Path file = folder.resolve("m.model");
    new Simulator(parts).save(file);
    SimulateOptions options = SimulateOptions.days(12);
    Totals whole = Simulation.run(new Simulator(parts), Policies.thompson(), options);
    assertThat(Simulation.run(Simulator.load(file), Policies.thompson(), options))
        .isEqualTo(whole)
        .isNotEqualTo(Simulation.run(Simulator.load(VERSION_3), Policies.thompson(), options));
    UserState user = parts.states().get(0).copy();
    user.visiting.discontent = 0.25;
    var bytes = new ByteArrayOutputStream();
    user.save(new DataOutputStream(bytes), parts.columns());
    UserState restored = new UserState();
    restored.restore(
        new DataInputStream(new ByteArrayInputStream(bytes.toByteArray())), parts.columns());
    assertThat(restored.visiting)
        .usingRecursiveComparison()
        .ignoringFields("shape", "rate")
        .isEqualTo(user.visiting);
  }

  @Test
  void theExportHoldsWhatAVisitDoesToIt() throws IOException {
    Parts parts = trained(0.5, 0.3);
    UserState user = parts.states().get(0);
    user.visiting.satisfaction = 0.2;
    Onnx.export(new Simulator(parts), folder.resolve("out"));
    JsonNode model =
        Json.MAPPER.readTree(folder.resolve("out/model.json").toFile()).at("/visits/satisfaction");
    double before =
        Json.MAPPER
            .readTree(Files.readAllLines(folder.resolve("out/users.jsonl")).get(0))
            .get("satisfaction")
            .asDouble();

    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    Signals signals =
        new Signals(parts.visits().satisfaction(), parts.outcomes(), parts.response(), responder);
    responder.beginVisit(user, user.time);
    double probability = responder.probability(2);
    double appeal = -user.responses.liking - model.get("usual_appeal").asDouble();
    for (JsonNode term : model.get("terms")) {
      appeal +=
          responder.score(
              parts.response().terms().stream()
                  .map(ResponseTerm::name)
                  .toList()
                  .indexOf(term.asText()));
    }
    signals.expectByModel(2, 0);
    signals.observe(true, probability);
    parts.visits().endVisit(responder.visit(), 0);
    double input =
        model.at("/rate/appeal").asDouble() * appeal
            + model.at("/rate/surprise").asDouble() * (1 - probability)
            + model.at("/rate/item/2").asDouble();
    assertThat(user.visiting.satisfaction)
        .isCloseTo(before + (1 - model.get("memory").asDouble()) * (input - before), within(1e-9));
  }
}
