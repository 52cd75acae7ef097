package accordion.simulate.requests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.worlds.RequestWorld;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** How tables of candidates meet a log. */
class RequestLoaderTest {
  @TempDir static Path folder;
  private static RequestWorld world;
  private static Parts parts;
  private static List<String> lines;

  @BeforeAll
  static void write() throws IOException {
    world = new RequestWorld(80, 1, folder);
    lines = Files.readAllLines(world.candidates);
    parts =
        Trainer.fit(
                Log.read(world.log, LogOptions.defaults()),
                TrainOptions.defaults().withHidden(2).withEpochs(1))
            .parts();
  }

  private static RequestArm arm(Path table, String settings, int capacity) {
    Policy policy =
        Policies.parse("rescore:file=%s,log=%s,by=%s".formatted(table, world.log, settings));
    return (RequestArm)
        new RequestLoader(parts, capacity).prepare(List.of(policy), Progress.SILENT).get(0).base();
  }

  private static RequestArm arm(Stream<String> rows, int capacity) throws IOException {
    return arm(
        Files.write(
            folder.resolve("changed.csv"), Stream.concat(Stream.of(lines.get(0)), rows).toList()),
        "sharper",
        capacity);
  }

  private static Stream<String> rows() {
    return lines.stream().skip(1);
  }

  private static void isTheSame(RequestArm found, RequestArm expected) {
    assertThat(found.summary()).isEqualTo(expected.summary());
    assertThat(found.model.positives.weights()).containsExactly(expected.model.positives.weights());
  }

  @Test
  void listsForEachRequestReadAsLongRowsDo() throws IOException {
    Map<String, List<String[]>> byRequest =
        rows().map(line -> line.split(",")).collect(Collectors.groupingBy(cells -> cells[0]));
    List<String> json = new ArrayList<>();
    List<String> text = new ArrayList<>(List.of("request_id,item_ids,score,sharper"));
    byRequest.forEach(
        (request, own) -> {
          IntFunction<List<String>> column = c -> own.stream().map(cells -> cells[c]).toList();
          json.add(
              "{\"request\":\"%s\",\"candidates\":[\"%s\"],\"score\":%s,\"sharper\":%s}"
                  .formatted(
                      request,
                      String.join("\",\"", column.apply(1)),
                      column.apply(2),
                      column.apply(4)));
          text.add(
              IntStream.of(1, 2, 4)
                  .mapToObj(c -> String.join("|", column.apply(c)))
                  .collect(Collectors.joining(",", request + ",", "")));
        });
    RequestArm expected = arm(rows(), 100_000);
    isTheSame(arm(Files.write(folder.resolve("lists.jsonl"), json), "sharper", 100_000), expected);
    isTheSame(arm(Files.write(folder.resolve("lists.csv"), text), "sharper", 100_000), expected);
  }

  @Test
  void theSampleOfALargeTableDoesNotDependOnItsOrder() throws IOException {
    List<String> shuffled = new ArrayList<>(rows().toList());
    Collections.shuffle(shuffled, new Random(1));
    RequestArm sampled = arm(shuffled.stream(), lines.size() / 3);
    isTheSame(sampled, arm(rows(), lines.size() / 3));
    JoinCounts counts = sampled.summary().join();
    assertThat(counts.candidates()).isEqualTo(lines.size() - 1);
    assertThat(counts.coveredRequests()).isEqualTo(world.requests());
    assertThat(counts.sampledRequests()).isBetween(world.requests() / 8, world.requests() / 2);
  }

  @Test
  void whatDoesNotJoinIsCounted() throws IOException {
    String[] shown = Files.readAllLines(world.log).get(1).split(",");
    String pinned = shown[2] + "," + shown[4] + ",";
    Stream<String> kept =
        rows().filter(line -> !line.startsWith("r7,") && !line.startsWith(pinned));
    RequestArm arm =
        arm(
            Stream.concat(
                kept,
                Stream.of(
                    "other,i1,1,1,1,1,1,1", lines.get(lines.size() - 1), "r3,new,0,0,,0,0,0")),
            100_000);
    JoinCounts counts = arm.summary().join();
    assertThat(
            List.of(
                (int) counts.unjoinedCandidates(),
                counts.loggedRequests() - counts.coveredRequests(),
                counts.unjoinedRows(),
                counts.repeatedCandidates(),
                arm.summary().unscored()))
        .containsOnly(1);
    assertThat(arm.summary().notes()).hasSize(5);
    assertThat(arm.order.choose(0, Seeds.stream(1, 0))[0]).isZero();
  }

  @Test
  void aScoreThatDidNotChooseTheSlatesIsNamed() {
    assertThat(arm(world.candidates, "sharper", 100_000).summary().join().reproduced()).isOne();
    assertThat(arm(world.candidates, "sharper,production=noisier", 100_000).summary().notes())
        .anyMatch(note -> note.contains("business rules"));
  }

  @Test
  void idsThatAreWrittenDifferentlyAreRefused() {
    assertThatThrownBy(() -> arm(rows().map(line -> "x" + line), 100_000))
        .hasMessageContaining("requests' ids");
    assertThatThrownBy(() -> arm(rows().map(line -> line.replace(",i", ",j")), 100_000))
        .hasMessageContaining("items' ids");
    assertThatThrownBy(() -> arm(Stream.of("r1,i1,1,1,,1,1,1"), 100_000))
        .hasMessageContaining("'sharper' has no scores");
    assertThatThrownBy(() -> arm(Stream.of("r1,i1,high,1,1,1,1,1"), 100_000))
        .hasMessageContainingAll("line 2", "'high' is not a number");
  }

  @Test
  void aTemperatureIsThatOfASoftmaxOnTheScoresOwnScale() {
    RequestArm arm = arm(world.candidates, "2*sharper,temperature=1.5,epsilon=0.2", 100_000);
    Requests requests = arm.pool.requests;
    double[] weights =
        Arrays.stream(requests.candidates().of("sharper"), 0, requests.size(0))
            .map(score -> Math.exp(2 * score / 1.5))
            .toArray();
    UniformRandomProvider random = Seeds.stream(1, 0);
    int[] counts = new int[weights.length];
    IntStream.range(0, 40_000).forEach(draw -> counts[arm.order.choose(0, random)[0]]++);
    for (int c = 0; c < weights.length; c++) {
      double chance = 0.8 * weights[c] / StatUtils.sum(weights) + 0.2 / weights.length;
      assertThat(counts[c] / 40_000.0).isCloseTo(chance, within(0.01));
      assertThat(arm.order.propensity(0, new int[] {c}, 0)).isCloseTo(chance, within(1e-9));
    }
  }
}
