package accordion.experiment.live;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Estimate;
import accordion.Progress;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.train.live.LiveReading;
import accordion.worlds.TestedWorld;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Measuring a live test, with no model. */
class RealTestTest {
  private static final IntFunction<String> HALVES = user -> user % 2 == 0 ? "A" : "B";

  @TempDir Path folder;

  private Log log(int users, IntFunction<String> cellOf) throws IOException {
    return Log.read(
        TestedWorld.write(folder.resolve("log.csv"), users, cellOf),
        LogOptions.defaults().withOutcomes(List.of("seconds")));
  }

  private static Map<String, Estimate> measure(Log log, List<String> cells) {
    return RealTest.measure(
            log.impressions(),
            cells,
            Instant.EPOCH,
            Instant.parse("2026-01-01T00:00:00Z"),
            Progress.SILENT)
        .byName();
  }

  private List<String> warnings(int users, IntFunction<String> cellOf) throws IOException {
    List<String> notes = new ArrayList<>();
    LiveReading.of(log(users, cellOf).impressions(), notes);
    return notes;
  }

  @Test
  void everyMetricIsMeasuredAndEarlierRowsNarrowIt() throws IOException {
    Log log = log(1500, HALVES);
    Map<String, Estimate> lifts = measure(log, List.of("A", "B"));
    assertThat(lifts)
        .containsOnlyKeys(
            "visits",
            "impressions",
            "positives",
            "positive_rate",
            "active_days",
            "retention",
            "repeat_rate",
            "seconds");
    assertThat(lifts.get("positive_rate").contains(TestedWorld.RATE - 1)).isTrue();
    assertThat((1 + lifts.get("seconds").estimate()) / (1 + lifts.get("positives").estimate()))
        .isCloseTo(TestedWorld.SECONDS, within(0.02));

    List<String> lines = Files.readAllLines(folder.resolve("log.csv"));
    Files.write(
        folder.resolve("test.csv"), lines.stream().filter(line -> !line.endsWith(",")).toList());
    Estimate plain =
        measure(Log.read(folder.resolve("test.csv"), LogOptions.defaults()), List.of("A", "B"))
            .get("visits");
    Estimate visits = lifts.get("visits");
    double rows =
        lines.stream().filter(line -> line.endsWith(",B")).count()
            / (double) lines.stream().filter(line -> line.endsWith(",A")).count();
    assertThat(1 + plain.estimate()).isCloseTo(rows, withinPercentage(3));
    assertThat(plain.contains(visits.estimate())).isTrue();
    assertThat(visits.high() - visits.low()).isLessThan(0.85 * (plain.high() - plain.low()));
  }

  @Test
  void intervalsCoverZeroWhereCellsAreAlike() throws IOException {
    SplittableRandom random = new SplittableRandom(2);
    int[] cells = random.ints(3000, 0, 20).toArray();
    Log log = log(cells.length, user -> "c" + cells[user]);
    List<Estimate> lifts =
        IntStream.range(0, 10)
            .mapToObj(pair -> measure(log, List.of("c" + 2 * pair, "c" + (2 * pair + 1))))
            .flatMap(
                each ->
                    Stream.of("visits", "positive_rate", "repeat_rate", "seconds").map(each::get))
            .toList();
    assertThat(lifts.stream().filter(lift -> lift.contains(0)).count()).isGreaterThanOrEqualTo(35);
    // The mean square of z is 1 for right intervals.
    assertThat(
            lifts.stream()
                .mapToDouble(
                    lift ->
                        Math.pow(
                            Estimate.Z95 * lift.estimate() / (lift.high() - lift.estimate()), 2))
                .average()
                .orElseThrow())
        .isBetween(0.5, 1.7);
  }

  @Test
  void aSoundTestHasNoWarningWhateverItsSplit() throws IOException {
    assertThat(warnings(600, HALVES)).isEmpty();
    assertThat(warnings(600, user -> user / 20 % 10 == 0 ? "B" : "A")).isEmpty();
  }

  @Test
  void faultsOfATestAreNamed() throws IOException {
    assertThat(warnings(600, user -> user / 2 % 10 < 5 ? "A" : "B"))
        .anyMatch(note -> note.contains("differed before"));
    SplittableRandom random = new SplittableRandom(3);
    assertThat(warnings(600, user -> user < 30 && random.nextBoolean() ? "B" : HALVES.apply(user)))
        .anyMatch(note -> note.contains("rows in several cells"));
    assertThat(warnings(600, user -> random.nextBoolean() ? "A" : "B"))
        .singleElement()
        .asString()
        .contains("not randomised by user");
    assertThat(warnings(600, user -> user < 5 ? "staff" : HALVES.apply(user)))
        .anyMatch(note -> note.contains("under 20 users: staff"));

    StringBuilder text = new StringBuilder("time,user,item,reward,cell\n");
    IntStream.range(0, 20_000)
        .forEach(
            user ->
                text.append(
                    "2025-05-01,u%d,i,%d,%s\n".formatted(user, user % 2, user < 9600 ? "A" : "B")));
    List<String> notes = new ArrayList<>();
    LiveReading.of(
        Log.read(Files.writeString(folder.resolve("lost.csv"), text), LogOptions.defaults())
            .impressions(),
        notes);
    assertThat(notes)
        .singleElement()
        .asString()
        .contains("sample ratio mismatch", "48.0%", "50.0%");
  }
}
