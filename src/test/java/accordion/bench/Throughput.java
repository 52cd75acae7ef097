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
 * {@code Throughput [PYTHON]} trains the default model on a log of 2,211 items, and simulates three
 * million visits as a whole process: with no output, to Parquet, and, given a Python with PyTorch,
 * by the peer. It also measures the bound that one output-layer product per visit sets on all
 * cores.
 */
public final class Throughput {
  private static final int LOGGED_USERS = 1000;
  private static final int COPIES = 16;
  private static final int DAYS = 182;

  private Throughput() {}

  public static void main(String[] args) throws IOException {
    Path log = Command.scratch(".parquet");
    Path model = Command.scratch(".model");
    BigLog.write(2_000_000, LOGGED_USERS, Synthetic.ITEMS, log);
    Command.accordion("train", log, "--hidden", Synthetic.HIDDEN, "--out", model);
    int users = COPIES * LOGGED_USERS;
    double bound = Math.max(bound(256), bound(1024));
    System.out.printf(Locale.ROOT, "Bound of one product per visit: %,.0f visits/s%n", bound);
    Command plain = Command.accordion("simulate", model, "--days", DAYS, "--users", users);
    plain.print("Accordion");
    Command parquet =
        Command.accordion(
            "simulate",
            model,
            "--days",
            DAYS,
            "--users",
            users,
            "--out",
            Command.scratch(".parquet"));
    parquet.print("Accordion, to Parquet");
    System.out.printf(
        Locale.ROOT,
        "%.0f%% of the bound; Parquet keeps %.0f%%%n",
        100 * plain.visitsPerSecond() / bound,
        100 * parquet.visitsPerSecond() / plain.visitsPerSecond());
    if (args.length > 0) {
      Command peer = Command.peer(args[0], "torch_simulate.py", model, DAYS, COPIES);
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
