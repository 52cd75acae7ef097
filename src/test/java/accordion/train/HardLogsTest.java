package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import accordion.demo.World;
import accordion.model.Simulator;
import accordion.model.visits.VisitModel;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.TimeZone;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Logs that are known to trouble point-process tools. Each goes through train and simulate. */
@Timeout(120)
class HardLogsTest {
  private static final long DAY = 86_400;
  private static final long START = World.START.getEpochSecond();

  private record Row(long second, String user, int item, boolean liked) {}

  @TempDir Path folder;

  private final Random random = new Random(1);
  private final List<Row> rows = new ArrayList<>();
  private Cli training;

  private void add(long second, Object user) {
    rows.add(new Row(START + second, "u" + user, random.nextInt(30), random.nextInt(4) == 0));
  }

  /** Poisson visits of one row each. */
  private void add(int count, int firstUser, int users, long from, long to) {
    IntStream.range(0, count)
        .forEach(i -> add(random.nextLong(from, to), firstUser + random.nextInt(users)));
  }

  private Path write(long perSecond) throws IOException {
    String text =
        rows.stream()
            .map(
                row ->
                    row.second * perSecond
                        + ","
                        + row.user
                        + ",i"
                        + row.item
                        + ","
                        + (row.liked ? 1 : 0)
                        + "\n")
            .collect(Collectors.joining());
    return Files.writeString(folder.resolve("log.csv"), "time,user,item,reward\n" + text);
  }

  private JsonNode run(double days, Object... flags) throws IOException {
    Path model = folder.resolve("hard.model");
    training =
        Cli.run(
            Stream.concat(
                    Stream.of("train", write(1), "--out", model, "--hidden", 4, "--json"),
                    Arrays.stream(flags))
                .toArray());
    assertThat(training.json().toString()).doesNotContain("NaN", "Infinity");
    return Cli.run("simulate", model, "--days", days, "--out", folder.resolve("out.csv"), "--json")
        .json();
  }

  private static long visits(JsonNode totals) {
    return totals.get("visits").asLong();
  }

  @Test
  void aThirdOfAllTimesTied() throws IOException {
    add(2000, 0, 200, 0, 28 * DAY);
    IntStream.range(0, 1000).forEach(i -> add(i % 7 * 4 * DAY + 1234, i % 200));
    assertThat(visits(run(28))).isBetween(2200L, 3800L);
  }

  @Test
  void visitsOfOneUserThatStartTogether() throws IOException {
    String text =
        IntStream.range(0, 3000)
            .mapToObj(
                v ->
                    "%d,u%d,%d,i%d,%d\n"
                        .formatted(START + v / 3 * 2399, v / 3 % 100, v, v % 30, v % 4 / 3))
            .collect(Collectors.joining());
    Path log = Files.writeString(folder.resolve("log.csv"), "time,user,visit,item,reward\n" + text);
    Cli.run("train", log, "--out", folder.resolve("m"), "--hidden", 4).succeeds();
    assertThat(visits(Cli.run("simulate", folder.resolve("m"), "--days", 28, "--json").json()))
        .isBetween(1500L, 6000L);
  }

  @Test
  void everyoneVisitsOnce() throws IOException {
    IntStream.range(0, 500).forEach(user -> add(random.nextLong(28 * DAY), user));
    assertThat(visits(run(28))).isLessThan(15);
    assertThat(training.err()).contains("Nobody in the log visits twice");
  }

  @Test
  void oneRow() throws IOException {
    add(0, 0);
    assertThat(run(7).get("users").asInt()).isOne();
  }

  @Test
  void lateJoinersKeepTheRateTheyHadSinceJoining() throws IOException {
    add(2800, 0, 100, 0, 56 * DAY);
    add(700, 100, 100, 42 * DAY, 56 * DAY);
    assertThat((double) visits(run(28))).isCloseTo(2800, withinPercentage(15));
  }

  @Test
  void peopleWhoLeftStayAway() throws IOException {
    add(2800, 0, 100, 0, 56 * DAY);
    IntStream.range(100, 200)
        .forEach(user -> add(4 + user % 12, user, 1, 0, 2L * (4 + user % 12) * DAY));
    assertThat((double) visits(run(14))).isCloseTo(700, withinPercentage(20));
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBotWithAHundredThousandRowsDoesNotSpeakForEveryone(boolean clicks) throws IOException {
    add(3000, 0, 200, 0, 28 * DAY);
    IntStream.range(0, 100_000).forEach(i -> rows.add(new Row(START + i * 24L, "bot", 0, clicks)));
    run(28);
    assertThat(training.err()).contains("'bot'", "may be bots");
    List<String> people =
        Files.readAllLines(folder.resolve("out.csv")).stream()
            .filter(line -> line.contains(",u"))
            .toList();
    assertThat((double) people.size()).isCloseTo(3000, withinPercentage(25));
    assertThat(people.stream().filter(line -> line.contains(",i0,")).count())
        .isLessThan(people.size() / 8);
  }

  @Test
  void excitationAboveOneIsNamedAndBounded() throws IOException {
    for (int user = 0; user < 60; user++) {
      double level = 0;
      for (double day = 0; day < 12; ) {
        double bound = 0.3 + level;
        double step = random.nextExponential() / bound;
        day += step;
        level *= Math.exp(-step);
        if (day < 12 && random.nextDouble() * bound < 0.3 + level) {
          add((long) (day * DAY), user);
          level += 1.2;
        }
      }
    }
    double simulated = visits(run(100, "--visit-gap", "1s"));
    VisitModel model = Simulator.load(folder.resolve("hard.model")).parts().visits();
    double warped = model.clock().warp(model.clock().factors().future() + 100);
    // Excitation cannot pass the ceiling, and the users began with 0.3 visits a day without any.
    assertThat(simulated).isBetween(60 * 0.3 * warped, 60 * (model.ceiling() + 1) * warped);
    assertThat(training.err()).contains("explosive");
  }

  @Test
  void noPositives() throws IOException {
    add(2000, 0, 100, 0, 28 * DAY);
    rows.replaceAll(row -> new Row(row.second, row.user, row.item, false));
    JsonNode totals = run(28);
    assertThat((double) visits(totals)).isCloseTo(2000, withinPercentage(15));
    assertThat(totals.get("positives").asLong()).isLessThan(3);
    assertThat(training.err()).contains("no positives");
  }

  @Test
  void positivesAloneTrainUnderAnAssumptionThatIsRepeated() throws IOException {
    add(2000, 0, 100, 0, 28 * DAY);
    rows.replaceAll(row -> new Row(row.second, row.user, row.item, true));
    assertThat(run(21, "--until", World.START.plusSeconds(21 * DAY)).get("positives").asDouble())
        .isCloseTo(1500, withinPercentage(15));
    Path model = folder.resolve("hard.model");
    assertThat(Cli.run("describe", model).out()).contains("taken to have been shown");
    Cli.run("evaluate", model, folder.resolve("log.csv"), "--report", folder.resolve("page.html"))
        .succeeds();
    assertThat(folder.resolve("page.html")).content().contains("taken to have been shown");
  }

  @Test
  void oneItem() throws IOException {
    add(2000, 0, 100, 0, 28 * DAY);
    rows.replaceAll(row -> new Row(row.second, row.user, 0, row.liked));
    double logged = rows.stream().filter(Row::liked).count();
    assertThat(run(28).get("positives").asDouble()).isCloseTo(logged, withinPercentage(15));
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 4_080_000_000L})
  void aStrayDateIsRefusedOrSetAsideButNeverTrusted(long second) throws IOException {
    add(2000, 0, 100, 0, 28 * DAY);
    rows.add(new Row(second, "u1", 1, true));
    assertThat((double) visits(run(28))).isCloseTo(2000, withinPercentage(15));
    assertThat(training.err()).contains("warning");
  }

  @Test
  void twentyYears() throws IOException {
    add(4000, 0, 100, 0, 7305 * DAY);
    assertThat((double) visits(run(1826))).isCloseTo(1000, withinPercentage(25));
  }

  @Test
  void twoHours() throws IOException {
    add(2000, 0, 200, 0, 7200);
    assertThat((double) visits(run(2.0 / 24, "--visit-gap", "10s")))
        .isCloseTo(2000, withinPercentage(20));
  }

  @Test
  void datesWithNoTime() throws IOException {
    IntStream.range(0, 1500).forEach(i -> add(random.nextInt(28) * DAY, random.nextInt(300)));
    assertThat((double) visits(run(28))).isCloseTo(1400, withinPercentage(15));
    assertThat(training.err()).contains("whole days");
  }

  @Test
  void theTimeUnitRowOrderLocaleAndZoneChangeNothing() throws IOException {
    add(1500, 0, 100, 0, 28 * DAY);
    run(7);
    String expected = Files.readString(folder.resolve("out.csv"));
    Collections.shuffle(rows, random);
    Locale locale = Locale.getDefault();
    TimeZone zone = TimeZone.getDefault();
    try {
      Locale.setDefault(Locale.forLanguageTag("tr-TR"));
      TimeZone.setDefault(TimeZone.getTimeZone("Asia/Kathmandu"));
      Cli.run("train", write(1_000_000), "--out", folder.resolve("other"), "--hidden", 4)
          .succeeds();
      Cli.run("simulate", folder.resolve("other"), "--days", 7, "--out", folder.resolve("out.csv"))
          .succeeds();
    } finally {
      Locale.setDefault(locale);
      TimeZone.setDefault(zone);
    }
    assertThat(Files.readString(folder.resolve("out.csv"))).isEqualTo(expected);
  }
}
