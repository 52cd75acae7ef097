package accordion.bench;

import accordion.tune.TuneOptions;
import accordion.tune.Update;
import accordion.tune.importance.MixtureTable;

/** Reruns table 1 of Jia et al. 2024, then with our default estimator. Argument: runs. */
public final class MixtureBenchmark {
  private MixtureBenchmark() {}

  public static void main(String[] args) {
    int runs = args.length > 0 ? Integer.parseInt(args[0]) : 1000;
    print("The paper's estimator", MixtureTable.PAPER, runs);
    print("The default estimator", TuneOptions.defaults(), runs);
  }

  private static void print(String title, TuneOptions options, int runs) {
    System.out.println(title);
    System.out.println("noise  update          regret  final error  first  converged  within 0.2");
    for (int noise : new int[] {0, 10, 100}) {
      for (Update update : Update.values()) {
        MixtureTable.Row row = MixtureTable.run(options.withUpdate(update), noise, runs);
        System.out.printf(
            "%5d  %-14s %7.1f %12.2f %6.1f %9.0f%% %10.0f%%%n",
            noise,
            update,
            row.regret(),
            row.error(),
            row.firstIteration(),
            100 * row.converged(),
            100 * row.near());
      }
    }
  }
}
