package accordion.bench;

import accordion.core.Figures;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;

/** {@code Scale users|repeat|train}: how time and memory grow. */
public final class Scale {
  private Scale() {}

  public static void main(String[] args) throws IOException {
    Path model = Command.scratch(".model");
    switch (args[0]) {
      case "users" -> simulate(model, 100_000, 1_000_000);
      case "repeat" -> repeat();
      case "train" -> train(model);
      default -> throw new IllegalArgumentException("Give users, repeat or train.");
    }
  }

  private static void simulate(Path model, int... populations) {
    Synthetic.model(16_000, Synthetic.ITEMS, 0.15).save(model);
    for (int users : populations) {
      Command.accordion("simulate", model, "--days", 28, "--users", users)
          .print(Figures.of(users) + " users");
    }
  }

  private static void repeat() {
    Simulator simulator = Synthetic.model(2000, Synthetic.ITEMS, 0.15);
    for (int run = 1; run <= 100; run++) {
      Simulation.run(simulator, Policies.logged(), SimulateOptions.days(28).withSeed(run));
      if (run % 20 == 0) {
        System.gc();
        long resident = Command.megabytes(ProcessHandle.current().pid(), "VmRSS");
        Runtime runtime = Runtime.getRuntime();
        System.out.printf(
            Locale.ROOT,
            "After %d runs: %d MB resident, %d MB of live heap%n",
            run,
            resident,
            (runtime.totalMemory() - runtime.freeMemory()) >> 20);
      }
    }
  }

  private static void train(Path model) throws IOException {
    Path log = Command.scratch(".parquet");
    double before = 0;
    for (long rows : new long[] {12_800_000, 128_000_000}) {
      BigLog.write(rows, 16_000, Synthetic.ITEMS, log);
      Command run = Command.accordion("train", log, "--out", model, "--hidden", Synthetic.HIDDEN);
      run.printTraining();
      if (before > 0) {
        System.out.printf(Locale.ROOT, "%.1f times the time%n", run.seconds() / before);
      }
      before = run.seconds();
    }
  }
}
