package accordion.experiment.plan;

import accordion.Progress;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where an experiment's runs are played. */
public interface Runner {
  /** One replicate under a policy that is not yet prepared. */
  record Task(Policy policy, int replicate, Scenario scenario) {}

  /**
   * Hands over each task's outcome, with its users' counts, in order and on the caller's thread.
   */
  void run(List<Task> tasks, Consumer<RunResult> sink);

  /** The same runs on a sample of this many users, or null if it cannot play one. */
  default @Nullable Runner sampling(int users) {
    return null;
  }

  /** Has its progress say this from now on. */
  default void show(String estimate) {}

  /** On this machine's cores. */
  static Runner local(Simulator simulator, SimulateOptions options, Progress progress) {
    return new LocalRunner(
        simulator.parts(),
        options,
        progress,
        new IdentityHashMap<>(),
        new AtomicReference<>(LocalRunner.STAGE));
  }
}
