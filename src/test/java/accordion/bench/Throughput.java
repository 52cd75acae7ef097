package accordion.bench;

import accordion.core.Workers;
import accordion.model.Simulator;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Population;
import accordion.tensor.Backend;
import accordion.tensor.Kernels;
import accordion.tensor.Matrix;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * {@code Throughput MODEL [PYTHON]} simulates about three million visits as a whole process: with
 * no output, to Parquet, under a reranker and, given a Python with PyTorch, by the peer. It also
 * measures the bound that one output-layer product per visit sets on all cores.
 */
public final class Throughput {
  private static final int VISITS = 3_000_000;
  private static final int COPIES = 4;
  private static final double PRODUCTS_TIMED = 5e10;

  private Throughput() {}

  public static void main(String[] args) throws IOException {
    Path model = Path.of(args[0]);
    Parts parts = Simulator.load(model).parts();
    int users = COPIES * parts.users().size();
    long days =
        Math.round(
            VISITS
                / new Population(parts, SimulateOptions.days(1).withUsers(users)).expectedVisits());
    Function<List<Object>, Command> simulate =
        more ->
            Command.accordion(
                Stream.concat(
                        Stream.of("simulate", model, "--days", days, "--users", users),
                        more.stream())
                    .toArray());
    Command plain = simulate.apply(List.of());
    plain.print("Accordion");
    Imitator imitator = parts.imitators().get(0);
    for (int width : new int[] {imitator.network().hidden() + imitator.rank(), Synthetic.HIDDEN}) {
      double bound =
          Math.max(
              bound(256, width, parts.items().size()), bound(1024, width, parts.items().size()));
      System.out.printf(
          Locale.ROOT,
          "%.2f times the bound at a width of %d, which is %,.0f visits/s%n",
          plain.visitsPerSecond() / bound,
          width,
          bound);
    }
    beside(plain, "To Parquet", simulate.apply(List.of("--out", Command.scratch(".parquet"))));
    beside(
        plain,
        "rerank=50",
        simulate.apply(List.of("--policy", "rank:rerank=50,file=" + scores(parts.items()))));
    if (args.length > 1) {
      Command peer = Command.peer(args[1], "torch_simulate.py", model, days, COPIES);
      beside(plain, "PyTorch", peer);
      System.out.println("Accordion " + plain.json() + "\nPyTorch " + peer.json());
    }
  }

  private static void beside(Command plain, String label, Command other) {
    other.print(label);
    System.out.printf(
        Locale.ROOT,
        "%.2f of the first run's speed%n",
        other.visitsPerSecond() / plain.visitsPerSecond());
  }

  private static Path scores(List<String> items) throws IOException {
    Random random = new Random(1);
    return Files.write(
        Command.scratch(".csv"),
        Stream.concat(
                Stream.of("item,score"),
                items.stream().map(item -> item + "," + random.nextDouble()))
            .toList());
  }

  /** The sum of the threads' median speeds. */
  private static double bound(int rows, int width, int items) {
    try (Workers workers = new Workers(Workers.allCores())) {
      Backend.isGpu();
      return workers.map(workers.threads(), thread -> rowsPerSecond(rows, width, items)).stream()
          .mapToDouble(rate -> rate)
          .sum();
    }
  }

  private static double rowsPerSecond(int rows, int width, int items) {
    Kernels kernels = Backend.kernels();
    try (Matrix hidden = new Matrix(rows, width);
        Matrix output = new Matrix(items, width);
        Matrix logits = new Matrix(rows, items)) {
      double[] rates = new double[3 + (int) (PRODUCTS_TIMED / rows / width / items)];
      for (int i = 0; i < rates.length; i++) {
        long start = System.nanoTime();
        kernels.product(hidden, false, output, true, logits);
        rates[i] = rows * 1e9 / (System.nanoTime() - start);
      }
      Arrays.sort(rates);
      return rates[rates.length / 2];
    }
  }
}
