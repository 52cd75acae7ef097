package accordion.cli;

import accordion.experiment.OffPolicy;
import accordion.experiment.OffPolicyEstimate;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.report.ExperimentReport;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "estimate",
    description =
        "Estimates a policy's positives per impression from a log, by IPS and its relatives.",
    footer =
        "  accordion estimate data/log.csv.gz --policy scores:file=data/scores.csv --model"
            + " models/sample.model")
final class EstimateCommand implements Runnable {
  @Parameters(paramLabel = "LOG", description = "A log. It needs no user column.")
  TableSource path;

  @Option(
      names = "--policy",
      required = true,
      paramLabel = "SPEC",
      description = "The policy to estimate.")
  String policy;

  @Option(
      names = "--model",
      paramLabel = "MODEL",
      description =
          "Adds the direct and doubly robust estimates, and propensities if the log has none.")
  @Nullable Path model;

  @Option(names = "--clip", paramLabel = "W", description = "Cut weights down to W.")
  double clip = Double.POSITIVE_INFINITY;

  @Option(
      names = "--per-position",
      description =
          "A propensity is that of the item at its position, whatever came before (default: only"
              + " with no user or visit column).")
  @Nullable Boolean perPosition;

  @Mixin ReportFlag report;
  @Mixin LogFlags flags;
  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    report.check(PolicySpec.parse(policy).files().toArray(Path[]::new));
    report.check(SqlFlags.files(path, model, flags.transform, flags.responses));
    Policy parsed = common.policy(policy);
    OffPolicyEstimate estimate;
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
      Simulator simulator = model == null ? null : Simulator.load(model);
      LogOptions options =
          flags
              .over(simulator == null ? LogOptions.defaults() : simulator.logOptions())
              .withUserOptional();
      OffPolicy offPolicy =
          OffPolicy.on(Log.read(path, options, progress)).withClip(clip).withSeed(common.seed);
      offPolicy = perPosition == null ? offPolicy : offPolicy.withPerPosition(perPosition);
      estimate = (simulator == null ? offPolicy : offPolicy.withModel(simulator)).estimate(parsed);
      estimate.warnings().forEach(progress::warn);
    }
    common.print(estimate, () -> table(estimate));
    report.write(() -> ExperimentReport.of(estimate, common.label(policy)));
  }

  private static TextTable table(OffPolicyEstimate estimate) {
    TextTable table = new TextTable().row("", "Positives per impression");
    ExperimentReport.estimators(estimate).forEach(table::row);
    return table
        .row("Rows", estimate.rows())
        .row("Effective sample size", estimate.ess())
        .row("Mean weight", estimate.meanWeight())
        .row("Largest weight", estimate.largestWeight())
        .row("Weights clipped", estimate.clipped())
        .row(
            "Propensities",
            (estimate.propensities().equals("logged") ? "logged" : "the imitator's")
                + (estimate.perPosition() ? ", per position" : ""));
  }
}
