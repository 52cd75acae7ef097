package accordion.policy;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.Progress;
import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import accordion.simulate.engine.VisitorView;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.jar.JarEntry;
import java.util.jar.JarOutputStream;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import javax.tools.ToolProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class PoliciesTest {
  private static final double[] CHANCES = {0.05, 0.1, 0.1, 0.1, 0.1, 0.6};
  private static final Simulator MODEL =
      Models.simulator(
          Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, 6),
          200,
          1,
          new double[] {5, 1, 1, 1, 1, 1},
          CHANCES);

  @TempDir Path folder;

  private static double rate(String spec) {
    Totals totals = Simulation.run(MODEL, Policies.parse(spec), SimulateOptions.days(60));
    return (double) totals.positives() / totals.impressions();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "logged",
        "random",
        "popular",
        "nmf:rank=2",
        "ucb",
        "thompson",
        "nmf:epsilon=0.2,share=0.5"
      })
  void everyPolicyServesTheSameRunOnAnyNumberOfThreads(String spec) {
    SimulateOptions options = SimulateOptions.days(12);
    Totals one = Simulation.run(MODEL, Policies.parse(spec), options.withThreads(1));
    assertThat(one.impressions()).isEqualTo(one.visits()).isBetween(2200L, 2600L);
    assertThat(Simulation.run(MODEL, Policies.parse(spec), options.withThreads(3))).isEqualTo(one);
  }

  @ParameterizedTest
  @CsvSource({
    "logged,0.125",
    "random,0.175",
    "random:share=0.4,0.145",
    "logged:epsilon=1,0.175",
    "logged:inverse-temperature=inf,0.05"
  })
  void fixedPoliciesEarnTheirExpectedRate(String spec, double expected) {
    assertThat(rate(spec)).isCloseTo(expected, within(0.012));
  }

  @ParameterizedTest
  @ValueSource(strings = {"popular", "nmf:rank=1", "ucb", "thompson"})
  void learningPoliciesFindTheBestItem(String name) {
    assertThat(rate(name + (name.contains(":") ? "," : ":") + "inverse-temperature=20"))
        .isGreaterThan(0.52);
  }

  @Test
  void factorisationSeparatesTwoTastes() {
    Feedback feedback =
        new Feedback() {
          @Override
          public int users() {
            return 20;
          }

          @Override
          public long impressions(int item) {
            return 10;
          }

          @Override
          public long positives(int item) {
            return 5;
          }

          @Override
          public int[] liked(int user) {
            return new int[] {user % 2 * 3 + user % 3, user % 2 * 3 + (user + 1) % 3};
          }

          @Override
          public Random random() {
            return new Random(1);
          }
        };
    Policy trained =
        Policies.nmf(2).prepare(Catalog.of(MODEL.parts(), Progress.SILENT)).retrain(feedback);
    float[] scores = new float[6];
    trained.score(new VisitorView(MODEL.parts(), null).of("u0", 0, new UserState(), 0), scores);
    // User 0 has not met item 2, but those with the same taste like it.
    assertThat(scores[2]).isGreaterThan(0.2f);
    assertThat(scores[3] + scores[4] + scores[5]).isLessThan(0.05f);
  }

  @Test
  void aTableScoresEachUserAndUnlistedUsersKeepTheLoggedRecommender() throws IOException {
    String rows =
        IntStream.range(0, 100)
            .mapToObj(user -> "u" + user + ";i5;0,5\n")
            .collect(Collectors.joining());
    Path table = Files.writeString(folder.resolve("a,b.csv"), "User;Item;Score\n" + rows);
    assertThat(rate("scores:file=" + table)).isCloseTo((0.6 + 0.125) / 2, within(0.015));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "i1,-1|negative",
        "x,1|no item of the log",
        "i1,1\\ni1,2|twice",
        "i1,high|high",
        "i1,1.300\\ni2,\"0,5\"|thousands"
      })
  void aBadTableIsRefused(String rows, String words) throws IOException {
    Path table =
        Files.writeString(folder.resolve("scores.csv"), "item,score\n" + rows.translateEscapes());
    assertThatThrownBy(() -> rate("scores:file=" + table))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(words);
  }

  @ParameterizedTest
  @CsvSource({
    "best,Choose one of",
    "nmf:rnak=3,no setting 'rnak'",
    "nmf:rank=0,rank must",
    "random:epsilon=2,epsilon must",
    "scores,needs file",
    "random:replace=home,no source",
    "ucb:bonus=x,must be a number"
  })
  void aBadSpecificationIsRefused(String spec, String words) {
    assertThatThrownBy(() -> rate(spec))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(words);
  }

  @Test
  void aPolicyLoadsFromAJar() throws IOException {
    Path source =
        Files.writeString(
            folder.resolve("Last.java"),
            """
            public class Last implements accordion.policy.Policy {
              public void score(accordion.policy.Visitor visitor, float[] scores) {
                java.util.Arrays.fill(scores, 0);
                scores[scores.length - 1] = 1;
              }
            }
            """);
    String classes =
        Path.of(Policy.class.getProtectionDomain().getCodeSource().getLocation().getPath())
            .toString();
    assertThat(
            ToolProvider.getSystemJavaCompiler()
                .run(null, null, null, "-proc:none", "-cp", classes, source.toString()))
        .isZero();
    Path jar = folder.resolve("last.jar");
    try (var out = new JarOutputStream(Files.newOutputStream(jar))) {
      out.putNextEntry(new JarEntry("Last.class"));
      Files.copy(folder.resolve("Last.class"), out);
    }
    assertThat(rate("jar:file=" + jar + ",class=Last")).isCloseTo(0.6, within(0.015));
  }
}
