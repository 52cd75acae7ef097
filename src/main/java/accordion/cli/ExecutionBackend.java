package accordion.cli;

import accordion.Internal;
import accordion.Progress;
import accordion.experiment.plan.Runner;
import accordion.log.write.TableWriter;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/** Where {@code simulate}, {@code compare} and {@code sweep} play their runs: by default, here. */
@Internal
public interface ExecutionBackend {
  ExecutionBackend LOCAL = new ExecutionBackend() {};

  /** A backend plays only the policies that it made. */
  default Policy policy(PolicySpec spec) {
    return spec.policy(PolicySpec.LOCAL);
  }

  /** What reports call the policy. */
  default String label(PolicySpec spec) {
    return spec.label(PolicySpec.LOCAL);
  }

  /** Refuses, before any long work, an output that {@link #simulate} could not write. */
  default void checkOutput(String out, Path... inputs) {
    TableWriter.checkWritable(PolicySpec.LOCAL.file(out), inputs);
  }

  default Totals simulate(
      Simulator simulator,
      Policy policy,
      SimulateOptions options,
      @Nullable String out,
      Progress progress) {
    return out == null
        ? Simulation.run(simulator, policy, options, progress)
        : Simulation.write(simulator, policy, options, Path.of(out), progress);
  }

  default Runner runner(Simulator simulator, SimulateOptions options, Progress progress) {
    return Runner.local(simulator, options, progress);
  }
}
