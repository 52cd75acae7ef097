package accordion.cli;

import accordion.Progress;
import accordion.experiment.Experiment;
import accordion.model.Simulator;
import accordion.simulate.SimulateOptions;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** What {@code compare} and {@code sweep} share. */
final class ExperimentFlags {
  @Option(
      names = "--replicates",
      paramLabel = "R",
      description = "Runs of each policy (default: enough to make the noise small).")
  @Nullable Integer replicates;

  Experiment experiment(
      ExecutionBackend backend, Simulator simulator, SimulateOptions options, Progress progress) {
    Experiment experiment =
        Experiment.on(simulator, options)
            .withProgress(progress)
            .withRunner(backend.runner(simulator, options, progress));
    return replicates == null ? experiment : experiment.withReplicates(replicates);
  }
}
