package accordion.bench;

import accordion.core.Figures;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;

/** {@code Scale users|repeat|catalogue}, or {@code Scale train LOG}: how time and memory grow. */
public final class Scale {
  private Scale() {}

  public static void main(String[] args) throws IOException {
    Path model = Command.scratch(".model");
    switch (args[0]) {
      case "users" -> simulate(model, 100_000, 1_000_000);
      case "repeat" -> repeat();
      case "catalogue" -> catalogue(model);
      default -> train(Path.of(args[1]), model);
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

  private static void catalogue(Path model) throws IOException {
    Path log = Command.scratch(".parquet");
    Synthetic.model(1000, 120_000).save(model);
    Command.accordion("simulate", model, "--days", 28, "--out", log).print("120,000 items");
    train(log, model);
  }

  private static void train(Path log, Path model) {
    Command run = Command.accordion("train", log, "--out", model, "--hidden", Synthetic.HIDDEN);
    System.out.printf(
        Locale.ROOT,
        "Trained on %,d rows and %,d items in %.0f s and %,d MB; hidden units %s%n",
        run.json().at("/provenance/rows").asLong(),
        run.json().get("items").asInt(),
        run.seconds(),
        run.peakMegabytes(),
        run.json().get("hidden_units"));
  }
}
