package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Kills real processes at random moments. */
@Tag("slow")
class KillTest {
  private static final int KILLS = 10;

  @TempDir Path folder;

  private final Random random = new Random(1);

  /** Runs for at most this long, and returns how long it ran. */
  private static long run(long millis, Object... args) throws IOException, InterruptedException {
    List<String> words =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "@src/main/launcher/jvm.options"));
    // These runs are too short to repay the optimising compiler.
    words.add("-XX:TieredStopAtLevel=1");
    words.addAll(List.of("-cp", System.getProperty("java.class.path"), Main.class.getName()));
    Arrays.stream(args).map(String::valueOf).forEach(words::add);
    long start = System.nanoTime();
    Process process =
        new ProcessBuilder(words)
            .redirectErrorStream(true)
            .redirectOutput(ProcessBuilder.Redirect.DISCARD)
            .start();
    if (process.waitFor(millis, TimeUnit.MILLISECONDS)) {
      assertThat(process.exitValue()).isZero();
    }
    process.destroyForcibly().waitFor();
    return (System.nanoTime() - start) / 1_000_000;
  }

  /**
   * Each kill must leave the earlier output or the whole new one, and the last run must finish it.
   */
  private void killRepeatedly(Path out, Object... args) throws IOException, InterruptedException {
    long duration = run(600_000, args);
    byte[] whole = Files.readAllBytes(out);
    byte[] earlier = {1, 2, 3};
    for (int kill = 0; kill < KILLS; kill++) {
      Files.write(out, earlier);
      run(random.nextLong(duration / 4, duration), args);
      byte[] found = Files.readAllBytes(out);
      assertThat(Arrays.equals(found, earlier) || Arrays.equals(found, whole)).isTrue();
    }
    Files.write(out, earlier);
    run(600_000, args);
    assertThat(Arrays.equals(Files.readAllBytes(out), whole)).isTrue();
  }

  @Test
  void trainingLosesNothingAndResumesToTheSameModel() throws IOException, InterruptedException {
    Path out = folder.resolve("killed.model");
    killRepeatedly(
        out,
        "train",
        "data/log.csv.gz",
        "--until",
        "2025-03-19",
        "--hidden",
        8,
        "--epochs",
        3,
        "--out",
        out,
        "--resume");
  }

  @Test
  void anUpdateLeavesTheOldModelOrTheWholeNewOne() throws IOException, InterruptedException {
    Path model = folder.resolve("updated.model");
    Path old = Path.of("models/sample.model");
    Object[] command = {
      "update", Files.copy(old, model), "data/log.csv.gz", "--until", "2025-04-30", "--out", model
    };
    long duration = run(600_000, command);
    Path whole = Files.move(model, folder.resolve("whole.model"));
    for (double share : new double[] {0.6, 0.9}) {
      Files.copy(old, model, StandardCopyOption.REPLACE_EXISTING);
      run((long) (share * duration), command);
      assertThat(List.of(Files.mismatch(model, old), Files.mismatch(model, whole))).contains(-1L);
    }
  }

  @Test
  void simulationNeverLeavesHalfAFile() throws IOException, InterruptedException {
    Path out = folder.resolve("killed.parquet");
    killRepeatedly(
        out, "simulate", "models/small.model", "--days", 28, "--users", 5000, "--out", out);
  }
}
