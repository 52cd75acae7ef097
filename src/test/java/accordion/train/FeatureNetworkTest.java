package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.cli.Cli;
import accordion.core.Json;
import accordion.model.Simulator;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.state.UserState;
import accordion.worlds.Shop;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** People here make a visit or two, so only their features can say what they like. */
@Tag("slow")
class FeatureNetworkTest {
  @TempDir static Path folder;

  private static Shop shop;
  private static Simulator model;

  @BeforeAll
  static void train() throws IOException {
    shop = new Shop(folder, 9000, 0.025, 2);
    model = shop.train();
  }

  /** The mean of a figure over the items of a user's own genre, less that over the others. */
  private static double lead(BiFunction<UserState, Integer, Double> figure) {
    double sum = 0;
    for (int user = 0; user < 200; user++) {
      for (int item = 0; item < Shop.ITEMS / 2; item++) {
        boolean own = item % 4 == Shop.number(model.users().get(user)) % 4;
        sum +=
            figure.apply(model.parts().states().get(user), model.items().indexOf("i" + item))
                / (own ? 10 : -30);
      }
    }
    return sum / 200;
  }

  private static double logOdds(ResponseModel response, UserState user, int item) {
    Responder responder = new Responder(response, Responder.Hidden.BELIEVED);
    responder.beginVisit(user, user.time);
    responder.visit().setContext(model.parts().features().contexts().rows()[0]);
    responder.probability(item);
    return responder.logOdds();
  }

  @Test
  void itLearnsWhichGroupLikesWhichGenre() {
    ResponseModel response = model.parts().response();
    assertThat(lead((user, item) -> logOdds(response, user, item))).isCloseTo(1, within(0.25));
    ResponseModel without =
        new ResponseModel(
            response.terms().stream().filter(term -> !(term instanceof FeatureTerm)).toList(), -1);
    assertThat(lead((user, item) -> logOdds(without, user, item))).isLessThan(0.25);
  }

  @Test
  void itTellsTheImitatorWhichGroupIsShownWhichGenre() {
    float[] weights = new float[Shop.ITEMS];
    try (ImitatorBatch batch = new ImitatorBatch(model.parts())) {
      assertThat(
              lead(
                  (user, item) -> {
                    batch.clear();
                    batch.weights(batch.add(user), 0, user, weights);
                    return Math.log(weights[item]);
                  }))
          .isCloseTo(Math.log(2), within(0.2));
    }
  }

  @Test
  void theOrderOfAHistoryMatters() {
    FeatureTerm term = model.parts().response().find(FeatureTerm.class).orElseThrow();
    UserState forward = new UserState();
    UserState backward = new UserState();
    IntStream.of(1, 2).forEach(forward.responses::like);
    IntStream.of(2, 1).forEach(backward.responses::like);
    assertThat(term.exposureVector(forward)).isNotEqualTo(term.exposureVector(backward));
  }

  @Test
  void stockDl4jLoadsTheExportAndGivesTheSimulatorsOwnProbabilities() throws Exception {
    Path file = folder.resolve("network.zip");
    model.save(folder.resolve("shop.model"));
    Cli.run("export", folder.resolve("shop.model"), "--to", "dl4j", "--out", file).succeeds();
    Parts parts = model.parts();
    int index =
        IntStream.range(0, parts.users().size())
            .filter(user -> parts.states().get(user).responses.bagSize >= 3)
            .findFirst()
            .orElseThrow();
    UserState user = parts.states().get(index);
    float[] context = parts.features().contexts().rows()[0];
    Responder responder = new Responder(parts.response(), Responder.Hidden.BELIEVED);
    responder.beginVisit(user, user.time);
    responder.visit().setContext(context);
    FeatureTerm term = parts.response().find(FeatureTerm.class).orElseThrow();

    List<String> lines =
        runWithoutAccordion(
            file, parts.users().get(index), Json.MAPPER.writeValueAsString(context));
    assertThat(lines).hasSize(Shop.ITEMS);
    double[] shifts = new double[Shop.ITEMS];
    for (int item = 0; item < Shop.ITEMS; item++) {
      String[] found = lines.get(item).split(" ");
      responder.probability(item);
      assertThat(Double.parseDouble(found[0]))
          .isCloseTo(
              LogisticNormal.sigmoid(responder.score(parts.response().terms().indexOf(term))),
              within(1e-5));
      shifts[item] =
          LogisticNormal.logit(Double.parseDouble(found[1]))
              - term.network().exposure(term.exposureVector(user), item);
    }
    // A softmax ignores a constant.
    assertThat(StatUtils.max(shifts) - StatUtils.min(shifts)).isLessThan(1e-4);
    assertThat(lines.stream().distinct()).hasSize(Shop.ITEMS);
  }

  private static List<String> runWithoutAccordion(Path file, String user, String context)
      throws Exception {
    String libraries =
        Arrays.stream(System.getProperty("java.class.path").split(File.pathSeparator))
            .filter(
                entry ->
                    entry.endsWith(".jar")
                        && !Path.of(entry).getFileName().toString().startsWith("accordion"))
            .collect(Collectors.joining(File.pathSeparator));
    Path out = folder.resolve("scores.txt");
    Process process =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-XX:TieredStopAtLevel=1",
                "-cp",
                libraries,
                "src/test/resources/accordion/export/ScoreWithDl4j.java",
                file.toString(),
                user,
                context)
            .redirectOutput(out.toFile())
            .redirectError(folder.resolve("errors.txt").toFile())
            .start();
    assertThat(process.waitFor(3, TimeUnit.MINUTES)).isTrue();
    assertThat(process.exitValue()).as(Files.readString(folder.resolve("errors.txt"))).isZero();
    return Files.readAllLines(out);
  }
}
