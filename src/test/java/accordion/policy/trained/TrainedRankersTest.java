package accordion.policy.trained;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.Progress;
import accordion.core.Workers;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.visits.Clock;
import accordion.onnx.Graph;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.Ranker;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.engine.Engine;
import accordion.tensor.Loops;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import onnx.Onnx.ModelProto;
import onnx.Onnx.TensorProto;
import onnx.Onnx.TensorProto.DataType;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TrainedRankersTest {
  private static final int USERS = 40;
  private static final int ITEMS = 30;
  private static final int RANK = 3;
  private static final Simulator MODEL =
      Models.simulator(
          Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0.2, ITEMS),
          USERS,
          4,
          IntStream.rangeClosed(1, ITEMS).asDoubleStream().toArray(),
          DoubleStream.generate(() -> 0.3).limit(ITEMS).toArray());

  // The last user and the first item are unknown to the outside model. Small integers add exactly.
  private final Random random = new Random(3);
  private final float[][] users = factors(USERS - 1);
  private final float[][] items = factors(ITEMS - 1);

  @TempDir Path folder;

  private float[][] factors(int count) {
    float[][] factors = new float[count][RANK];
    Arrays.stream(factors)
        .forEach(row -> IntStream.range(0, RANK).forEach(k -> row[k] = random.nextInt(19) - 9));
    return factors;
  }

  private static String item(int row) {
    return "i" + (ITEMS - 1 - row);
  }

  private Path write(String name, String text) throws IOException {
    return Files.writeString(folder.resolve(name), text);
  }

  private Path table(String subject, float[][] factors, IntFunction<String> id) throws IOException {
    return write(
        subject + "s.csv",
        IntStream.range(0, factors.length)
            .mapToObj(
                row ->
                    id.apply(row)
                        + ","
                        + factors[row][0]
                        + ","
                        + factors[row][1]
                        + ","
                        + factors[row][2])
            .collect(Collectors.joining("\n", subject + ",a,b,c\n", "\n")));
  }

  private byte[] dotProducts() {
    Graph graph = new Graph("dot");
    String own =
        graph.apply(
            "Gather", graph.matrix("u", users), graph.input("user", DataType.INT64, Graph.BATCH));
    graph.output(
        "scores",
        graph.apply("MatMul", own, graph.apply("Transpose", graph.matrix("v", items))),
        Graph.BATCH,
        ITEMS - 1);
    return graph.bytes();
  }

  private List<String> rows(String spec) throws IOException {
    Path out = folder.resolve("rows.csv");
    Simulation.write(MODEL, Policies.parse(spec), SimulateOptions.days(6), out);
    return Files.readAllLines(out).stream().sorted().toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "name=same",
        "name=same,exclude=seen,epsilon=0.1",
        "name=same,rerank=8,exclude=liked",
        "name=same,inverse-temperature=2"
      })
  void aTableVectorsAndOnnxOfOneModelGiveTheSameRows(String settings) throws IOException {
    StringBuilder scores = new StringBuilder("user,item,score\n");
    for (int user = 0; user < users.length; user++) {
      for (int row = 0; row < items.length; row++) {
        scores.append(
            "u" + user + "," + item(row) + "," + Loops.dot(users[user], items[row], RANK) + "\n");
      }
    }
    String ids =
        "users=%s,items=%s,%s"
            .formatted(
                table("user", users, row -> "u" + row),
                table("item", items, TrainedRankersTest::item),
                settings);
    List<String> expected =
        rows("rank:file=" + write("scores.csv", scores.toString()) + "," + settings);
    assertThat(expected).hasSizeGreaterThan(500);
    assertThat(rows("vectors:" + ids)).isEqualTo(expected);
    assertThat(
            rows("onnx:file=" + Files.write(folder.resolve("m.onnx"), dotProducts()) + "," + ids))
        .isEqualTo(expected);
  }

  @Test
  void anOnnxModelCanReadTheLoggedScores() throws IOException {
    Graph graph = new Graph("logged");
    graph.output(
        "scores",
        graph.input("logged_scores", DataType.FLOAT, Graph.BATCH, ITEMS),
        Graph.BATCH,
        ITEMS);
    Path order =
        write(
            "order.csv",
            IntStream.range(0, ITEMS)
                .mapToObj(TrainedRankersTest::item)
                .collect(Collectors.joining("\n", "item\n", "\n")));
    List<String> rows =
        rows(
            "onnx:file="
                + Files.write(folder.resolve("m.onnx"), graph.bytes())
                + ",items="
                + order);
    assertThat(
            rows.stream().map(row -> row.split(",")).map(cells -> cells[3] + cells[4]).distinct())
        .containsExactlyInAnyOrder("positionitem", "1i29", "2i28", "3i27", "4i26");
  }

  @Test
  void anOnnxModelMustSayHowItNumbersTheItems() throws IOException {
    Path model = Files.write(folder.resolve("m.onnx"), dotProducts());
    assertThatThrownBy(() -> rows("onnx:file=" + model))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("items=FILE");
    assertThatThrownBy(() -> Policies.onnx(write("bad.onnx", "text")))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("cannot open");
  }

  @Test
  void aStrangersModelMayNeitherReadFilesNorLoop() throws IOException {
    Path file = folder.resolve("m.onnx");
    assertThat(OnnxRanker.open(Files.write(file, dotProducts()), null, null, false).name())
        .isEqualTo("onnx");
    ModelProto.Builder external = ModelProto.parseFrom(dotProducts()).toBuilder();
    external
        .getGraphBuilder()
        .getInitializerBuilder(0)
        .setDataLocation(TensorProto.DataLocation.EXTERNAL)
        .addExternalDataBuilder()
        .setKey("location")
        .setValue("weights.bin");
    assertThatThrownBy(
            () ->
                OnnxRanker.open(
                    Files.write(file, external.build().toByteArray()), null, null, false))
        .hasMessageContaining("other files");
    ModelProto.Builder looping = ModelProto.parseFrom(dotProducts()).toBuilder();
    looping
        .getGraphBuilder()
        .addNodeBuilder()
        .setOpType("If")
        .addAttributeBuilder()
        .getGBuilder()
        .addNodeBuilder()
        .setOpType("Loop");
    assertThatThrownBy(
            () ->
                OnnxRanker.open(
                    Files.write(file, looping.build().toByteArray()), null, null, false))
        .hasMessageContaining("operator Loop");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "user,a,b,c|u0,1,2,3|u0,1,2,3; two vectors",
        "user,a,b,c|u0,1,x,3; line 2",
        "user,a,b|u0,1,2; must be as long",
        "user,a,b,c|nobody,1,2,3; none of the log's users"
      })
  void badVectorsAreRefusedWithTheCause(String lines, String words) throws IOException {
    String spec =
        "vectors:users="
            + write("bad.csv", lines.replace('|', '\n'))
            + ",items="
            + table("item", items, TrainedRankersTest::item);
    assertThatThrownBy(() -> rows(spec))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(words);
  }

  @Test
  void aVectorMayBeOneList() throws IOException {
    Path file = write("list.jsonl", "{\"embedding\": [1.5, -2], \"user_id\": \"u0\"}\n");
    assertThat(VectorTable.read(TableSource.of(file), Role.USER).vectors.get(0))
        .containsExactly(1.5f, -2);
  }

  @Test
  void columnsOfTheSameNamesAreMatchedInAnyOrder() throws IOException {
    VectorTable shuffled =
        VectorTable.read(
            TableSource.of(write("shuffled.csv", "c,item,a,b\n3,i0,1,2\n")), Role.ITEM);
    shuffled.alignWith(
        VectorTable.read(TableSource.of(table("user", users, row -> "u" + row)), Role.USER));
    assertThat(shuffled.vectors.get(0)).containsExactly(1, 2, 3);
  }

  private static double keptPremium(Policy policy) {
    try (Engine engine = new Engine(MODEL.parts(), SimulateOptions.days(6))) {
      return engine
          .run(engine.prepare(policy, Progress.SILENT), 0)
          .play(new Workers(1))
          .termUse()
          .loggedShare();
    }
  }

  @Test
  void aRankerKeepsThePremiumAsFarAsItLeavesTheChoice() {
    Ranker blind = (visitor, scores) -> Arrays.fill(scores, 1);
    assertThat(keptPremium(blind)).isZero();
    assertThat(keptPremium(Policies.rerank(blind, 4))).isEqualTo(1);
    assertThat(keptPremium(Policies.rerank(blind, ITEMS / 2))).isBetween(0.4, 0.9);
    assertThat(keptPremium(Policies.rerank(blind, ITEMS))).isZero();
    assertThat(keptPremium((Ranker) Visitor::loggedScores)).isCloseTo(1, within(1e-3));
    assertThat(keptPremium((Ranker) (visitor, scores) -> Arrays.fill(scores, Float.NaN)))
        .isEqualTo(1);
  }
}
