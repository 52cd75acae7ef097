package accordion.bench;

import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.TimeUnit;
import java.util.stream.Stream;

/**
 * A whole process that printed JSON.
 *
 * @param peakMegabytes resident, on Linux
 */
record Command(double seconds, long peakMegabytes, JsonNode json) {
  /** Accordion, with this JVM's flags and class path. */
  static Command accordion(Object... args) {
    List<Object> words =
        new ArrayList<>(List.of(Path.of(System.getProperty("java.home"), "bin", "java")));
    words.addAll(ManagementFactory.getRuntimeMXBean().getInputArguments());
    words.addAll(List.of("-cp", System.getProperty("java.class.path"), "accordion.cli.Main"));
    words.addAll(List.of(args));
    words.add("--json");
    return run(words, false);
  }

  /** Accordion through a checkout's launcher. */
  static Command launched(String launcher, Object... args) {
    List<Object> words = new ArrayList<>(List.of(launcher));
    words.addAll(List.of(args));
    words.add("--json");
    return run(words, false);
  }

  /** A script of src/test/python/peers, free to use all cores. */
  static Command peer(String python, String script, Object... args) {
    return run(
        Stream.concat(
                Stream.of(python, Path.of("src/test/python/peers", script)), Arrays.stream(args))
            .toList(),
        true);
  }

  private static Command run(List<?> words, boolean allCores) {
    try {
      Path out = Files.createTempFile("accordion-bench", ".json");
      var builder = new ProcessBuilder(words.stream().map(String::valueOf).toList());
      if (allCores) {
        builder
            .environment()
            .keySet()
            .removeAll(List.of("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"));
      }
      long start = System.nanoTime();
      Process process =
          builder
              .redirectOutput(out.toFile())
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      long peak = 0;
      while (!process.waitFor(50, TimeUnit.MILLISECONDS)) {
        peak = Math.max(peak, megabytes(process.pid(), "VmHWM"));
      }
      double seconds = (System.nanoTime() - start) / 1e9;
      JsonNode json = Json.MAPPER.readTree(out.toFile());
      Files.delete(out);
      if (process.exitValue() != 0) {
        throw new IllegalStateException("Exit " + process.exitValue());
      }
      return new Command(seconds, peak, json);
    } catch (IOException | InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  /** A line of a Linux process's status; 0 elsewhere. */
  static long megabytes(long pid, String key) {
    try {
      return Files.readAllLines(Path.of("/proc/" + pid + "/status")).stream()
          .filter(line -> line.startsWith(key + ":"))
          .mapToLong(line -> Long.parseLong(line.replaceAll("\\D", "")) / 1024)
          .sum();
    } catch (IOException gone) {
      return 0;
    }
  }

  double visitsPerSecond() {
    return json.get("visits").asDouble() / seconds;
  }

  /** A file that is removed when the benchmark ends. */
  static Path scratch(String name) throws IOException {
    Path file = Files.createTempFile("accordion-bench-", name);
    file.toFile().deleteOnExit();
    return file;
  }

  void printTraining() {
    System.out.printf(
        Locale.ROOT,
        "Trained on %,d rows and %,d items in %.0f s and %,d MB; hidden units %s%n",
        json.at("/provenance/rows").asLong(),
        json.get("items").asInt(),
        seconds,
        peakMegabytes,
        json.get("hidden_units"));
  }

  void print(String label) {
    System.out.printf(
        Locale.ROOT,
        "%-28s %,11d visits %6.1f s %,9.0f visits/s %,6d MB%n",
        label,
        json.get("visits").asLong(),
        seconds,
        visitsPerSecond(),
        peakMegabytes);
  }
}
