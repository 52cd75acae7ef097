package accordion.cli;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.TableSource;
import accordion.model.Simulator;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code compare} and {@code sweep} share. */
final class ExperimentFlags {
  @Option(
      names = "--metric",
      paramLabel = "NAME",
      description = "What to judge by, such as retention or an outcome (default: positives).")
  String metric = Metrics.POSITIVES.name();

  @Option(
      names = "--guardrail",
      paramLabel = "METRIC:MARGIN",
      split = ",",
      hideParamSyntax = true,
      description =
          "With retention:-0.005 it must not fall by more than 0.5%%, and with hide:0.1 not rise by"
              + " more than 10%%. Repeat it for more.")
  @Nullable List<String> guardrails;

  @Option(
      names = "--replicates",
      paramLabel = "R",
      description = "Runs of each policy (default: enough to make the noise small).")
  @Nullable Integer replicates;

  @Option(
      names = "--held-out",
      paramLabel = "LOG",
      description =
          "Evaluate the model on this log, and decide nothing if it fails. A comparison also"
              + " replays each reranker on its later rows, and corrects the lift by them.")
  @Nullable TableSource heldOut;

  @Option(
      names = "--responses",
      paramLabel = "FILE",
      description = "The held-out log's table of responses, if the model was trained with one.")
  @Nullable TableSource responses;

  @Option(
      names = "--premium",
      paramLabel = "LOW,HIGH",
      split = ",",
      hideParamSyntax = true,
      description =
          "What you know of the targeting premium, in log-odds. 0,0 says that production used"
              + " nothing but this log.")
  @Nullable List<Double> premium;

  Experiment experiment(
      ExecutionBackend backend, Simulator simulator, SimulateOptions options, Progress progress) {
    Experiment experiment =
        Experiment.on(simulator, options)
            .withProgress(progress)
            .withMetric(metric)
            .withRunner(backend.runner(simulator, options, progress));
    for (String bound : guardrails == null ? List.<String>of() : guardrails) {
      experiment = experiment.withGuardrail(bound);
    }
    if (replicates != null) {
      experiment = experiment.withReplicates(replicates);
    }
    if (premium != null) {
      require(premium.size() == 2, "--premium takes two numbers, as in 0,0.5.");
      experiment = experiment.withPremium(premium.get(0), premium.get(1));
    }
    require(
        responses == null || heldOut != null,
        "--responses needs --held-out, the log that they belong to.");
    LogOptions reading =
        responses == null
            ? simulator.logOptions()
            : simulator.logOptions().withResponses(responses);
    return heldOut == null
        ? experiment
        : experiment.withHeldOut(Log.read(heldOut, reading, progress));
  }
}
