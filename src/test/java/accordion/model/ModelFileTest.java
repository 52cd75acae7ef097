package accordion.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.cli.Cli;
import accordion.model.parts.Description;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class ModelFileTest {
  /** Written by format version 1. It must open in every later release, so never replace it. */
  private static final Path VERSION_1 = Path.of("models/small.model");

  /** The same for version 2. It has every term, a mood, churn and scrolling. */
  private static final Path VERSION_2 =
      Path.of("src/test/resources/accordion/model/version-2.model");

  private static final Path WITH_FEATURES = VERSION_2.resolveSibling("version-2-features.model");

  /** It has a self-check, shared errors and clusters. */
  private static final Path VERSION_3 = VERSION_2.resolveSibling("version-3.model");

  @TempDir Path folder;

  @Test
  void theFirstFormatOpensWhole() throws IOException {
    Simulator simulator = Simulator.load(VERSION_1);
    assertThat(simulator.items()).hasSize(100);
    assertThat(simulator.visitsPerPositive()).isBetween(0.2, 0.4);
    assertThat(simulator.logOptions().positive()).isEqualTo(">0");
    Path again = folder.resolve("again.model");
    simulator.save(again);
    assertThat(entries(again)).usingRecursiveComparison().isEqualTo(entries(VERSION_1));
  }

  @Test
  void theSecondFormatOpensWhole() throws IOException {
    Simulator simulator = Simulator.load(VERSION_2);
    assertThat(Description.of(simulator, 2).traits())
        .containsExactlyInAnyOrder(
            "item",
            "taste",
            "mood",
            "slot",
            "source",
            "trend",
            "repeats",
            "topic",
            "satiation",
            "slate",
            "competition",
            "context",
            "age",
            "features",
            "scrolling",
            "churn");

    Path again = folder.resolve("again.model");
    simulator.save(again);
    assertThat(entries(again)).usingRecursiveComparison().isEqualTo(entries(VERSION_2));
  }

  @Test
  void soDoesOneWithFeaturesOutcomesAndArrivals() throws IOException {
    Simulator simulator = Simulator.load(WITH_FEATURES);
    assertThat(
            Simulation.run(
                    simulator, Policies.logged(), SimulateOptions.days(14).withArrivals(true))
                .outcomes())
        .containsOnlyKeys("hide", "like", "seconds");
    Path again = folder.resolve("again.model");
    simulator.save(again);
    assertThat(entries(again)).usingRecursiveComparison().isEqualTo(entries(WITH_FEATURES));
  }

  @Test
  void theThirdFormatOpensWholeAndOnlyItHasASelfCheck() throws IOException {
    Simulator simulator = Simulator.load(VERSION_3);
    assertThat(simulator.parts().posterior().priors().has("slab")).isTrue();
    assertThat(simulator.selfCheck().orElseThrow().statistics().get("visits").observed())
        .isCloseTo(1.417, within(0.001));
    assertThat(Simulator.load(VERSION_2).selfCheck()).isEmpty();
    Path again = folder.resolve("again.model");
    simulator.save(again);
    assertThat(entries(again)).usingRecursiveComparison().isEqualTo(entries(VERSION_3));
  }

  @Test
  void onlyTheFirstFormatSaysThatRetrainingWouldHelp() {
    assertThat(Cli.run("simulate", VERSION_1, "--days", 1).err()).contains("Retraining");
    assertThat(Cli.run("simulate", VERSION_2, "--days", 1).succeeds().err())
        .doesNotContain("Retraining");
  }

  private static Map<String, byte[]> entries(Path file) throws IOException {
    Map<String, byte[]> entries = new LinkedHashMap<>();
    try (ZipFile zip = new ZipFile(file.toFile())) {
      for (ZipEntry entry : Collections.list(zip.entries())) {
        entries.put(entry.getName(), zip.getInputStream(entry).readAllBytes());
      }
    }
    return entries;
  }

  private Path write(Map<String, byte[]> entries) throws IOException {
    Path file = folder.resolve("changed.model");
    try (var zip = new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(file)))) {
      zip.setLevel(0);
      for (var entry : entries.entrySet()) {
        zip.putNextEntry(new ZipEntry(entry.getKey()));
        zip.write(entry.getValue());
      }
    }
    return file;
  }

  @Test
  void aNewerFormatIsNamedAsSuch() throws IOException {
    Map<String, byte[]> entries = entries(VERSION_1);
    entries.put(
        "manifest.json",
        "{\"kind\": \"simulator\", \"format_version\": 99}".getBytes(StandardCharsets.UTF_8));
    Cli.run("describe", write(entries)).isRefused("format version 99", "Upgrade");
  }

  @Test
  void aCutOffFileIsRefusedAndLeavesNoOutput() throws IOException {
    byte[] whole = Files.readAllBytes(VERSION_1);
    Path cut = Files.write(folder.resolve("cut.model"), Arrays.copyOf(whole, whole.length / 2));
    Cli.run("simulate", cut, "--days", 1, "--out", folder.resolve("out.csv"))
        .isRefused("cut.model", "cut off");
    assertThat(folder.toFile().list()).containsExactly("cut.model");
  }

  static List<Path> fixtures() {
    return List.of(VERSION_1, VERSION_2, WITH_FEATURES, VERSION_3);
  }

  /** The checksums are made right again, so each change reaches the code behind them. */
  @ParameterizedTest
  @Tag("slow")
  @MethodSource("fixtures")
  void aMutatedFileRunsOrIsRefused(Path fixture) throws IOException {
    Map<String, byte[]> original = entries(fixture);
    List<String> names = List.copyOf(original.keySet());
    Random random = new Random(5);
    Set<Boolean> ran = new HashSet<>();
    for (int trial = 0; trial < 300; trial++) {
      Map<String, byte[]> entries = new LinkedHashMap<>(original);
      String name = trial % 3 == 0 ? "model.json" : names.get(random.nextInt(names.size()));
      byte[] bytes = entries.get(name).clone();
      if (bytes.length == 0 || trial % 10 == 1) {
        entries.remove(name);
      } else if (trial % 10 == 2) {
        entries.put(name, Arrays.copyOf(bytes, random.nextInt(bytes.length)));
      } else {
        bytes[random.nextInt(bytes.length)] =
            name.endsWith(".json")
                ? (byte) "0-9e\"x,".charAt(random.nextInt(7))
                : (byte) random.nextInt();
        entries.put(name, bytes);
      }
      Path file = write(entries);
      Throwable thrown =
          catchThrowable(
              () -> {
                Simulator simulator = Simulator.load(file);
                simulator.cautions();
                Simulation.run(
                    simulator,
                    Policies.logged(),
                    SimulateOptions.days(2).withMostActive(20).withThreads(1));
              });
      if (thrown != null) {
        assertThat(thrown).as("%s, trial %s", name, trial).isInstanceOf(InputException.class);
      }
      ran.add(thrown == null);
    }
    assertThat(ran).hasSize(2);
  }
}
