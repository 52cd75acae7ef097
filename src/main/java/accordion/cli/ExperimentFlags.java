package accordion.cli;

import accordion.Progress;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.model.Simulator;
import accordion.simulate.SimulateOptions;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code compare} and {@code sweep} share. */
final class ExperimentFlags {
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
  @Nullable Path heldOut;

  Experiment experiment(
      ExecutionBackend backend, Simulator simulator, SimulateOptions options, Progress progress) {
    Experiment experiment =
        Experiment.on(simulator, options)
            .withProgress(progress)
            .withRunner(backend.runner(simulator, options, progress));
    if (replicates != null) {
      experiment = experiment.withReplicates(replicates);
    }
    return heldOut == null
        ? experiment
        : experiment.withHeldOut(Log.read(heldOut, simulator.logOptions(), progress));
  }
}
