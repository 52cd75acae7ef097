package accordion.bench;

import accordion.model.Models;
import accordion.model.Simulator;
import accordion.model.visits.Clock;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.io.Writer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** Ranks 100,000 users against 100,000 items by their vectors, and prints the peak memory. */
public final class VectorMemory {
  private static final int SIZE = 100_000;
  private static final int RANK = 32;

  private VectorMemory() {}

  public static void main(String[] args) throws IOException {
    Path folder = Files.createTempDirectory("vectors");
    Path users = write(folder.resolve("users.csv"), "u");
    Path items = write(folder.resolve("items.csv"), "i");
    double[] alike = DoubleStream.generate(() -> 0.1).limit(SIZE).toArray();
    Simulator model =
        Models.simulator(
            Models.visits(Clock.flat(1, 7, Models.END), 1, 0, 0, 0, SIZE), SIZE, 6, alike, alike);
    System.out.println(
        Simulation.run(model, Policies.vectors(users, items), SimulateOptions.days(7)));
    System.out.println(
        "CPU time: " + ProcessHandle.current().info().totalCpuDuration().orElseThrow());
    Files.readAllLines(Path.of("/proc/self/status")).stream()
        .filter(line -> line.startsWith("VmHWM"))
        .forEach(System.out::println);
    for (Path file : List.of(users, items, folder)) {
      Files.delete(file);
    }
  }

  private static Path write(Path file, String prefix) throws IOException {
    Random random = new Random(prefix.hashCode());
    try (Writer out = Files.newBufferedWriter(file)) {
      out.write(
          IntStream.range(0, RANK)
              .mapToObj(k -> ",f" + k)
              .collect(Collectors.joining("", "id", "\n")));
      for (int row = 0; row < SIZE; row++) {
        out.write(
            random
                .doubles(RANK, -1, 1)
                .mapToObj(value -> "," + (float) value)
                .collect(Collectors.joining("", prefix + row, "\n")));
      }
    }
    return file;
  }
}
