package accordion.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.export.MadeUp;
import accordion.export.graphs.Networks;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.state.Days;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** What every term of the response model must do. */
class ResponseTermTest {
  @TempDir static Path folder;

  /** A simulated slot. {@code all} has every item's probability there. */
  private record Slot(int item, double probability, Map<String, Object> inputs, double[] all) {}

  /** One user's state when their run began, and their slots and moods in it. */
  private record Future(UserState start, List<Slot> slots, List<Double> moods) {}

  static Stream<Arguments> terms() throws IOException {
    Simulator trained = MadeUp.trained(folder);
    EveryTerm every = new EveryTerm(MadeUp.with(trained, true, 0).parts());
    Stream<Arguments> first =
        Stream.of(0.0, 1.5)
            .map(scale -> Arguments.of("selection", MadeUp.with(trained, true, scale).parts()));
    return Stream.concat(
        first,
        every.terms().stream().map(term -> Arguments.of(term.name(), every.with(List.of(term)))));
  }

  /** Plays twelve days of some users, and writes them as a log. */
  private static Map<String, Future> simulate(Parts parts, StringBuilder log) {
    Map<String, Future> futures = new TreeMap<>();
    log.append("time,user,visit,position,item,reward,source,device\n");
    try (Engine engine = new Engine(parts, SimulateOptions.days(12))) {
      ExploringPolicy logged = engine.prepare(Policies.logged(), Progress.SILENT);
      for (SimulatedUser user : engine.people(0, 0).subList(0, 6)) {
        String id = parts.users().get(user.origin());
        Future future = new Future(user.state().copy(), new ArrayList<>(), new ArrayList<>());
        futures.put(id, future);
        engine.advance(
            List.of(user),
            parts.end() + 12,
            number -> logged,
            new Recorder(parts, id, future, log));
      }
    }
    return futures;
  }

  private record Recorder(
      Parts parts, String id, Future future, StringBuilder log, List<String> places)
      implements VisitLoop.Listener {
    Recorder(Parts parts, String id, Future future, StringBuilder log) {
      this(parts, id, future, log, new ArrayList<>());
    }

    @Override
    public void scored(Responder responder, double probability, double premium) {
      Visit visit = responder.visit();
      Map<String, Object> inputs = new HashMap<>();
      responder.inputs().forEach((name, values) -> inputs.put(name, new float[][] {values}));
      UserState user = visit.user;
      inputs.put(
          "bag",
          new long[][] {
            IntStream.range(0, UserState.BAG)
                .mapToLong(i -> i < user.responses.bagSize ? user.responses.bag[i] : -1)
                .toArray()
          });
      inputs.put(
          "counts",
          new float[][] {
            {
              (float) user.responses.impressions,
              (float) user.responses.positives,
              (float) user.responses.expected
            }
          });
      inputs.put("position", new long[][] {{visit.size + 1}});
      double[] all =
          IntStream.range(0, parts.items().size()).mapToDouble(responder::probability).toArray();
      future.slots.add(new Slot(visit.items[visit.size], probability, inputs, all));
      places.add(
          (visit.size - visit.slateStart + 1)
              + ",%s,%d,"
              + parts.sources().get(visit.source)
              + ","
              + EveryTerm.DEVICES.get(
                  Math.max(
                      0,
                      Arrays.asList(parts.features().contexts().rows()).indexOf(visit.context()))));
    }

    @Override
    public void ended(SimulatedUser user, Visit visit, VisitPlan plan) {
      future.moods.add(visit.user.visiting.drawnMood);
      for (int slot = 0; slot < visit.size; slot++) {
        log.append(Days.millis(visit.day) + slot)
            .append(',')
            .append(id)
            .append(',')
            .append(user.visitId())
            .append(',');
        log.append(
                places
                    .get(slot)
                    .formatted(parts.items().get(visit.items[slot]), visit.positive[slot] ? 1 : 0))
            .append('\n');
      }
      places.clear();
    }
  }

  /** The simulated log again, through a replay. */
  private static void replay(Parts parts, ResponseModel model, BiConsumer<Slot, Responder> check)
      throws IOException {
    StringBuilder text = new StringBuilder();
    Map<String, Future> futures = simulate(parts, text);
    Impressions log =
        Log.read(
                Files.writeString(folder.resolve("simulated.csv"), text),
                LogOptions.defaults().withContext(List.of("device")))
            .impressions();
    assertThat(log.rows()).isGreaterThan(100);
    Replay replay = new Replay(model, Responder.Hidden.DRAWN, new Alignment(parts, log));
    for (int u = 0; u < log.users().size(); u++) {
      Future future = futures.get(log.users().get(u));
      int firstRow = log.firstRow()[log.firstVisit()[u]];
      for (int v = log.firstVisit()[u]; v < log.firstVisit()[u + 1]; v++) {
        future.start.visiting.drawnMood = future.moods.get(v - log.firstVisit()[u]);
        replay.visit(
            future.start,
            v,
            (row, item, responder) -> check.accept(future.slots.get(row - firstRow), responder));
      }
    }
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("terms")
  void aReplayGivesWhatTheSimulationDid(String name, Parts parts) throws IOException {
    replay(
        parts,
        parts.response(),
        (slot, responder) ->
            assertThat(responder.probability(slot.item)).isCloseTo(slot.probability, within(1e-5)));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("terms")
  void itIsSavedAndLoadedWhole(String name, Parts parts) {
    Path file = folder.resolve("term.model");
    new Simulator(parts).save(file);
    StringBuilder expected = new StringBuilder();
    StringBuilder found = new StringBuilder();
    simulate(parts, expected);
    Parts loaded = Simulator.load(file).parts();
    simulate(loaded, found);
    assertThat(found).hasToString(expected.toString());
    // Its uncertainty too.
    Function<Parts, Totals> drawn =
        one ->
            Simulation.run(
                new Simulator(one.draw(Seeds.stream(1, 1))),
                Policies.random(),
                SimulateOptions.days(5));
    assertThat(drawn.apply(loaded)).isEqualTo(drawn.apply(parts));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("terms")
  void itsExportGivesWhatJavaDoes(String name, Parts parts) throws OrtException {
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    runtime.setTelemetry(false);
    try (OrtSession session =
        runtime.createSession(
            Networks.selection(parts.response(), parts.items().size(), true).bytes())) {

      for (Slot slot : simulate(parts, new StringBuilder()).values().iterator().next().slots) {
        Map<String, OnnxTensor> tensors = new HashMap<>();
        for (var input : slot.inputs.entrySet()) {
          tensors.put(input.getKey(), OnnxTensor.createTensor(runtime, input.getValue()));
        }
        float[] found = run(session, tensors);
        for (int item = 0; item < found.length; item++) {
          assertThat((double) found[item]).isCloseTo(slot.all[item], within(1e-5));
        }
      }
    }
  }

  private static float[] run(OrtSession session, Map<String, OnnxTensor> tensors)
      throws OrtException {
    try (OrtSession.Result result = session.run(tensors)) {
      return ((float[][]) result.get("probability").orElseThrow().getValue())[0];
    } finally {
      tensors.values().forEach(OnnxTensor::close);
    }
  }

  /**
   * Training follows a linear term's covariates, which must be its score's gradient by its weights.
   * Any other term learns as it goes, and its score must move by its variance times the gradient of
   * the response's log-probability, or else stay as it is.
   */
  @ParameterizedTest(name = "{0}")
  @MethodSource("terms")
  void itFollowsTheGradient(String name, Parts parts) throws IOException {
    int index = parts.response().terms().stream().map(ResponseTerm::name).toList().indexOf(name);
    if (parts.response().terms().get(index) instanceof LinearTerm term) {
      double[] direction = new Random(1).doubles(term.weights().size(), -1e-3, 1e-3).toArray();
      double[] moved =
          IntStream.range(0, direction.length)
              .mapToDouble(i -> term.weights().mean()[i] + direction[i])
              .toArray();
      replay(
          parts,
          parts.response().with(term.with(GaussianWeights.exactly(moved))),
          (slot, responder) -> {
            double slope =
                ((LinearTerm.Scorer) responder.scorer(index))
                    .features(responder.visit(), slot.item)
                    .dot(direction);
            double change =
                LogisticNormal.logit(responder.probability(slot.item))
                    - LogisticNormal.logit(slot.probability);
            assertThat(change).isCloseTo(slope, within(2e-5));
          });
      return;
    }
    Responder responder = new Responder(parts.response(), Responder.Hidden.LEARNED);
    UserState user = new UserState();
    responder.beginVisit(user, parts.end());
    double gradient =
        Math.log(responder.probability(5, 0.1) / responder.probability(5, -0.1)) / 0.2;
    responder.probability(5);
    double before = responder.score(index);
    double variance = responder.scorer(index).variance(responder.visit(), 5);
    responder.observe(5, true);
    responder.beginVisit(user, parts.end());
    responder.probability(5);
    // An item's level is not a user's to change.
    double expected = name.equals(ItemTerm.NAME) ? 0 : variance * gradient;
    assertThat(responder.score(index) - before).isCloseTo(expected, within(0.03 * expected + 1e-9));
  }
}
