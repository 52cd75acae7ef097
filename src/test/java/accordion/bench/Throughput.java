package accordion.bench;

import accordion.core.Workers;
import accordion.tensor.Backend;
import accordion.tensor.Kernels;
import accordion.tensor.Matrix;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;

/**
 * {@code Throughput [PYTHON]} simulates three million visits as a whole process: with no output, to
 * Parquet, and, given a Python with PyTorch, by the peer. It also measures the bound that one
 * output-layer product per visit sets on all cores.
 */
public final class Throughput {
  private static final int USERS = 16_000;
  private static final int DAYS = 140;

  private Throughput() {}

  public static void main(String[] args) throws IOException {
    Path model = Command.scratch(".model");
    Synthetic.model(USERS, Synthetic.ITEMS).save(model);
    double bound = Math.max(bound(256), bound(1024));
    System.out.printf(Locale.ROOT, "Bound of one product per visit: %,.0f visits/s%n", bound);
    Command plain = Command.accordion("simulate", model, "--days", DAYS);
    plain.print("Accordion");
    Command parquet =
        Command.accordion("simulate", model, "--days", DAYS, "--out", Command.scratch(".parquet"));
    parquet.print("Accordion, to Parquet");
    System.out.printf(
        Locale.ROOT,
        "%.0f%% of the bound; Parquet keeps %.0f%%%n",
        100 * plain.visitsPerSecond() / bound,
        100 * parquet.visitsPerSecond() / plain.visitsPerSecond());
    if (args.length > 0) {
      Command peer = Command.peer(args[0], "torch_simulate.py", model, DAYS);
      peer.print("PyTorch");
      System.out.println("Accordion " + plain.json() + "\nPyTorch " + peer.json());
      System.out.printf(
          Locale.ROOT, "%.2f times the peer%n", plain.visitsPerSecond() / peer.visitsPerSecond());
    }
  }

  /** The sum of the threads' median speeds. */
  private static double bound(int rows) {
    try (Workers workers = new Workers(Workers.allCores())) {
      Backend.isGpu();
      return workers.map(workers.threads(), thread -> rowsPerSecond(rows)).stream()
          .mapToDouble(rate -> rate)
          .sum();
    }
  }

  private static double rowsPerSecond(int rows) {
    Kernels kernels = Backend.kernels();
    try (Matrix hidden = new Matrix(rows, Synthetic.HIDDEN);
        Matrix output = new Matrix(Synthetic.ITEMS, Synthetic.HIDDEN);
        Matrix logits = new Matrix(rows, Synthetic.ITEMS)) {
      double[] rates = new double[200_000 / rows];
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
