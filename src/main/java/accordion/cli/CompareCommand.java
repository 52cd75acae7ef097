package accordion.cli;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.Progress;
import accordion.experiment.Comparison;
import accordion.experiment.Lifts;
import accordion.experiment.OffPolicy;
import accordion.experiment.live.RealTest;
import accordion.log.Log;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.policy.Policy;
import accordion.report.ExperimentReport;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "compare",
    description = "Predicts an A/B test: the lift in visits, impressions and positives.",
    footer =
        "  accordion compare models/small.model --control logged --treatment"
            + " scores:file=data/scores.csv --days 28")
final class CompareCommand implements Runnable {
  @Parameters(paramLabel = "MODEL", description = "A trained simulator.")
  Path model;

  @Option(
      names = "--control",
      paramLabel = "SPEC",
      description = "The policy to beat (default: logged).")
  String control = "logged";

  @Option(
      names = "--treatment",
      required = true,
      paramLabel = "SPEC",
      description = "The policy to try.")
  String treatment;

  @Option(
      names = "--log",
      paramLabel = "LOG",
      description =
          "Also show normalised IPS on this log, and the measured result if it has a cell column.")
  @Nullable Path log;

  @Option(
      names = "--cells",
      paramLabel = "CONTROL,TREATMENT",
      split = ",",
      hideParamSyntax = true,
      description = "The two cells of that log to measure.")
  @Nullable List<String> cells;

  @Option(
      names = "--metric",
      paramLabel = "NAME",
      description = "The metric to decide by (default: positives).")
  String metric = Metrics.POSITIVES.name();

  @Mixin ExperimentFlags flags;
  @Mixin RunFlags run;
  @Mixin ReportFlag report;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    SimulateOptions options = run.options(common);
    require(cells == null || log != null, "--cells needs --log, the log of the real test.");
    report.check(RunFlags.inputs(model, control, treatment));
    report.check(log);
    Policy first = common.policy(control);
    Policy second = common.policy(treatment);
    Comparison comparison;
    try (ConsoleProgress progress = common.progress()) {
      Simulator simulator = run.load(model, progress);
      Lifts measured = null;
      Estimate snips = null;
      if (log != null) {
        Log real = Log.read(log, simulator.logOptions(), progress);
        measured = measure(real.impressions(), simulator.provenance().end(), progress);
        OffPolicy offPolicy = OffPolicy.on(real).withModel(simulator).withSeed(common.seed);
        snips =
            RealTest.lift(offPolicy.estimate(first).snips(), offPolicy.estimate(second).snips());
      }
      comparison =
          flags
              .experiment(common.backend(), simulator, options, progress)
              .withMetric(metric)
              .compare(first, second)
              .beside(measured, snips);
      comparison.warnings().stream().skip(simulator.cautions().size()).forEach(progress::warn);
    }
    report.write(() -> ExperimentReport.of(comparison, control, treatment));
    common.print(
        comparison,
        () ->
            ExperimentReport.decision(comparison)
                + "\n"
                + comparison.reasons().stream()
                    .map(reason -> "- " + reason + "\n")
                    .collect(Collectors.joining())
                + "\n"
                + ExperimentReport.size(
                    comparison.users(), comparison.days(), comparison.replicates())
                + "\n\n"
                + new TextTable().rows(ExperimentReport.table(comparison)));
  }

  /** Over the simulated period if the log reaches into it, and else over the whole log. */
  private @Nullable Lifts measure(Impressions real, Instant trainingEnd, Progress progress) {
    List<String> names = cells == null ? RealTest.guessCells(real) : cells;
    if (names.isEmpty()) {
      if (!real.cells().isEmpty()) {
        progress.warn(
            "The log has "
                + real.cells().size()
                + " cells. Name two with --cells to see the measured result.");
      }
      return null;
    }
    if (cells == null) {
      progress.warn(
          "Measuring the cell '"
              + names.get(1)
              + "' against '"
              + names.get(0)
              + "'. --cells says otherwise.");
    }
    if (real.end() > trainingEnd.toEpochMilli()) {
      return RealTest.measure(
          real, names, trainingEnd, trainingEnd.plusMillis(Days.millis(run.days)));
    }
    progress.warn(
        "The log ends with training, so the measured result is from the training period.");
    return RealTest.measure(real, names, Instant.ofEpochMilli(real.start()), trainingEnd);
  }
}
