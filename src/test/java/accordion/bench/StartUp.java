package accordion.bench;

import java.util.List;
import java.util.Locale;
import org.hipparchus.stat.StatUtils;

/** {@code StartUp LAUNCHER} times two short commands, here and in another checkout, in turns. */
public final class StartUp {
  private static final String MODEL = "models/small.model";
  private static final int RUNS = 15;

  private StartUp() {}

  public static void main(String[] args) {
    for (List<String> command :
        List.of(List.of("describe", MODEL), List.of("simulate", MODEL, "--days", "1"))) {
      double[] here = new double[RUNS + 1];
      double[] there = new double[RUNS + 1];
      for (int run = 0; run <= RUNS; run++) {
        here[run] = Command.launched("./accordion", command.toArray()).seconds();
        there[run] = Command.launched(args[0], command.toArray()).seconds();
      }
      // The first run may have built the checkout.
      System.out.printf(
          Locale.ROOT,
          "%s: a median of %.2f s here, and %.2f s in the other checkout%n",
          command.get(0),
          StatUtils.percentile(here, 1, RUNS, 50),
          StatUtils.percentile(there, 1, RUNS, 50));
    }
  }
}
