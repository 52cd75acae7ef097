package accordion.export;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.cli.Cli;
import accordion.core.Json;
import accordion.model.EveryTerm;
import accordion.model.Simulator;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.tensor.Loops;
import accordion.tensor.Weights;
import ai.onnxruntime.OnnxTensor;
import ai.onnxruntime.OrtEnvironment;
import ai.onnxruntime.OrtException;
import ai.onnxruntime.OrtSession;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import java.util.zip.ZipInputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ExportTest {
  private static final double TOLERANCE = 1e-5;

  private static Simulator trained;
  private static Path model;

  @TempDir Path folder;

  @BeforeAll
  static void train(@TempDir Path kept) throws IOException {
    trained = MadeUp.trained(kept);
    model = kept.resolve("small.model");
    trained.save(model);
  }

  /** The inputs of all users, taken from the export alone. User u is asked about position u + 1. */
  private static Map<String, Object> inputs(Path export) throws IOException {
    List<String> lines = Files.readAllLines(export.resolve("users.jsonl"));
    long[][] bags = new long[lines.size()][UserState.BAG];
    float[][] counts = new float[lines.size()][];
    long[][] positions = new long[lines.size()][];
    for (int user = 0; user < lines.size(); user++) {
      JsonNode line = Json.MAPPER.readTree(lines.get(user));
      Arrays.setAll(bags[user], place -> line.get("bag").path(place).asLong(-1));
      counts[user] = Json.MAPPER.treeToValue(line.get("counts"), float[].class);
      positions[user] = new long[] {user + 1};
    }
    return Map.of("bag", bags, "counts", counts, "position", positions);
  }

  private static float[][] run(Path file, String output, Map<String, Object> inputs)
      throws OrtException {
    OrtEnvironment runtime = OrtEnvironment.getEnvironment();
    runtime.setTelemetry(false);
    Map<String, OnnxTensor> tensors = new HashMap<>();
    try (OrtSession session = runtime.createSession(file.toString())) {
      for (String name : session.getInputNames()) {
        tensors.put(name, OnnxTensor.createTensor(runtime, inputs.get(name)));
      }
      try (OrtSession.Result result = session.run(tensors)) {
        return (float[][]) result.get(output).orElseThrow().getValue();
      }
    } finally {
      tensors.values().forEach(OnnxTensor::close);
    }
  }

  private interface Expected {
    double of(int user, int output);
  }

  private static void check(Path file, String output, int width, Expected expected)
      throws Exception {
    float[][] found = run(file, output, inputs(file.getParent()));
    assertThat(found).hasDimensions(found.length, width).isNotEmpty();
    for (int user = 0; user < found.length; user++) {
      for (int i = 0; i < width; i++) {
        assertThat((double) found[user][i]).isCloseTo(expected.of(user, i), within(TOLERANCE));
      }
    }
  }

  private static Expected outputs(Weights network, List<UserState> users) {
    return (user, output) -> {
      float[] hidden = new float[network.hidden()];
      network.activate(users.get(user).responses.bag, 0, users.get(user).responses.bagSize, hidden);
      return network.output(hidden, output);
    };
  }

  @ParameterizedTest
  @CsvSource({"true,0,false", "true,1.5,false", "false,0,false", "true,0,true"})
  void onnxRuntimeReproducesEachNetwork(boolean networks, double choiceScale, boolean cold)
      throws Exception {
    Simulator simulator = MadeUp.with(trained, networks, choiceScale);
    Parts parts = (cold ? simulator.withoutUsers() : simulator).parts();
    Onnx.export(new Simulator(parts), folder);
    List<UserState> users = parts.states();
    int items = parts.items().size();

    Path state = folder.resolve("state.onnx");
    check(state, "output", 1, outputs(parts.visits().state(), users));
    check(state, "base_rate", 1, (user, only) -> parts.visits().rateOfBag(users.get(user)));

    Selection selection = parts.selection().orElseThrow();
    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    check(folder.resolve("selection.onnx"), "output", items, outputs(selection.network(), users));
    check(
        folder.resolve("selection.onnx"),
        "probability",
        items,
        (user, item) -> {
          responder.beginVisit(users.get(user), parts.end());
          IntStream.range(0, user).forEach(slot -> responder.observe(Visit.UNKNOWN, false));
          return responder.probability(item);
        });

    JsonNode sources = Json.MAPPER.readTree(folder.resolve("model.json").toFile()).get("imitators");
    assertThat(sources.findValuesAsText("name")).isEqualTo(parts.sources()).hasSize(2);
    for (int source = 0; source < sources.size(); source++) {
      var imitator = parts.imitators().get(source);
      Path file = folder.resolve(sources.get(source).get("file").asText());
      check(file, "output", items, outputs(imitator.network(), users));
      check(
          file,
          "probability",
          items,
          (user, item) -> {
            float[] weights = new float[items];
            imitator.weights(users.get(user), weights);
            return weights[item] / IntStream.range(0, items).mapToDouble(i -> weights[i]).sum();
          });
    }
  }

  @Test
  void aModelOfTheSecondFormatTakesTheFirstOnesInputsAndItsOwn() throws Exception {
    EveryTerm every = new EveryTerm(MadeUp.with(trained, true, 0).parts());
    Parts parts = every.with(every.terms());
    // With no uncertainty left, a belief gives the same as the graph.
    float[] taste = {0.4f, -1, 0.7f};
    parts.states().forEach(user -> user.set(TasteTerm.BELIEF, Arrays.copyOf(taste, 12)));
    Onnx.export(new Simulator(parts), folder);
    JsonNode json = Json.MAPPER.readTree(folder.resolve("model.json").toFile());
    JsonNode user = Json.MAPPER.readTree(folder.resolve("users.jsonl").toFile());
    Map<String, Object> usual =
        new HashMap<>(
            Map.of(
                "bag",
                new long[][] {{-1}},
                "counts",
                new float[1][3],
                "position",
                new long[][] {{1}}));
    BiConsumer<JsonNode, Map<String, Object>> feed =
        (from, into) ->
            from.properties()
                .forEach(
                    one ->
                        into.put(
                            one.getKey(),
                            new float[][] {
                              Json.MAPPER.convertValue(one.getValue(), float[].class)
                            }));
    float[][] plain = run(folder.resolve("selection.onnx"), "probability", usual);
    feed.accept(json.get("inputs"), usual);
    assertThat(run(folder.resolve("response.onnx"), "probability", usual)[0])
        .containsExactly(plain[0], within(1e-6f));

    feed.accept(user.get("inputs"), usual);
    float[] logOdds = run(folder.resolve("response.onnx"), "output", usual)[0];
    float[] shown =
        run(folder.resolve(json.at("/imitators/0/file_with_taste").asText()), "probability", usual)[
            0];
    float[] weights = new float[logOdds.length];
    UserState afterAllReleases = parts.states().get(0).copy();
    afterAllReleases.time += 100;
    try (ImitatorBatch batch = new ImitatorBatch(parts)) {
      batch.weights(batch.add(afterAllReleases), 0, afterAllReleases, weights);
    }
    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    responder.beginVisit(parts.states().get(0), parts.end());
    responder.visit().source = 1;
    for (int item = 0; item < logOdds.length; item++) {
      responder.probability(item);
      assertThat((double) logOdds[item]).isCloseTo(responder.logOdds(), within(TOLERANCE));
      assertThat((double) shown[item])
          .isCloseTo(weights[item] / Loops.sum(weights, weights.length), within(TOLERANCE));
    }
  }

  @Test
  void theJsonKeepsTheKeysOfItsFirstVersion() throws IOException {
    Cli.run("export", model, "--to", "onnx", "--out", folder).succeeds();
    JsonNode json = Json.MAPPER.readTree(folder.resolve("model.json").toFile());
    assertThat(json.get("format_version").asInt()).isEqualTo(3);
    assertThat(json.get("items")).extracting(JsonNode::asText).isEqualTo(trained.items());
    assertThat(json.get("clock").fieldNames())
        .toIterable()
        .contains("hours", "weekdays", "trend", "block_days", "future");
    assertThat(json.get("visits").fieldNames())
        .toIterable()
        .contains("fade", "habit", "decay", "boost", "channel", "ceiling");
    assertThat(Json.MAPPER.readTree(folder.resolve("users.jsonl").toFile()).fieldNames())
        .toIterable()
        .contains("user", "bag", "counts", "activity", "day", "presence", "excitation");
  }

  private static String unzipped(Path file) throws IOException {
    StringBuilder text = new StringBuilder();
    try (var zip = new ZipInputStream(Files.newInputStream(file))) {
      while (zip.getNextEntry() != null) {
        text.append(new String(zip.readAllBytes(), ISO_8859_1));
      }
    }
    return text.toString();
  }

  @Test
  void withoutUsersNoIdOrHistoryIsLeftAndColdUsersStillVisit() throws IOException {
    Path stripped = folder.resolve("stripped.model");
    Cli.run("export", model, "--without-users", "--out", stripped).succeeds();
    assertThat(unzipped(model)).contains("person-");
    assertThat(unzipped(stripped)).doesNotContain("person-");
    assertThat(Simulator.load(stripped).parts().states())
        .allMatch(
            user ->
                user.responses.bagSize == 0
                    && user.responses.impressions == 0
                    && user.layouts.length == 0);

    double[] visits =
        List.of(model, stripped).stream()
            .map(
                file -> Cli.run("simulate", file, "--cold", "--users", 1000, "--days", 7, "--json"))
            .mapToDouble(run -> run.json().get("visits").asDouble())
            .toArray();
    assertThat(visits[1]).isPositive().isCloseTo(visits[0], within(0.1 * visits[0]));
  }

  @Test
  void aPlainExportIsTheSameModel() {
    Cli.run("export", model, "--out", folder.resolve("copy")).succeeds();
    assertThat(folder.resolve("copy")).hasSameBinaryContentAs(model);
  }

  @Test
  void nothingIsOverwritten() throws IOException {
    Path other = Files.writeString(folder.resolve("model.json"), "mine");
    Cli.run("export", model, "--out", model, "--without-users").isRefused("overwrite");
    Cli.run("export", model, "--to", "onnx", "--out", model).isRefused("exists already");
    Cli.run("export", model, "--to", "onnx", "--out", folder).isRefused("exists already");
    Cli.run("export", model, "--to", "onnx", "--out", folder.resolve("a/b")).isRefused("no folder");
    assertThat(other).hasContent("mine");
  }
}
