package accordion.cli;

import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Totals;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "simulate",
    description = "Plays the users' future under a policy, and can write it as a log.",
    footer = {
      "  accordion simulate models/sample.model --days 28 --policy popular --out"
          + " synthetic.parquet",
      PolicyHelp.TEXT
    })
final class SimulateCommand implements Runnable {
  @Parameters(paramLabel = "MODEL", description = "A trained simulator.")
  Path model;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Write the impressions: .parquet, .arrow, .csv or .csv.gz.")
  @Nullable String out;

  @Option(
      names = "--policy",
      paramLabel = "SPEC",
      description = "The recommender (default: logged).")
  String policy = "logged";

  @Mixin ShownRowsFlag shown;
  @Mixin RunFlags run;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    SimulateOptions options = run.options(common);
    if (out != null) {
      common.backend().checkOutput(out, shown.beside(RunFlags.inputs(model, policy)));
    }
    Policy parsed = shown.give(common.policy(policy));
    Totals totals;
    try (ConsoleProgress progress = common.progress()) {
      Simulator simulator = run.load(model, progress);
      run.checkRetraining(Stream.of(parsed), progress);
      totals = common.backend().simulate(simulator, parsed, options, out, progress);
    }
    common.print(totals, () -> table(totals));
  }

  static TextTable table(Totals totals) {
    double users = (double) totals.users();
    TextTable table =
        new TextTable()
            .row("", "Total", "Per user")
            .row("Users", totals.users())
            .row("Visits", totals.visits(), totals.visits() / users)
            .row("Impressions", totals.impressions(), totals.impressions() / users)
            .row("Positives", totals.positives(), totals.positives() / users);
    totals.outcomes().forEach((name, sum) -> table.row(name, sum, sum / users));
    return table;
  }
}
