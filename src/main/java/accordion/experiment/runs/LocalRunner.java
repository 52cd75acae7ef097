package accordion.experiment.runs;

import accordion.Progress;
import accordion.core.Workers;
import accordion.model.parts.Parts;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.tune.Task;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** Plays small runs side by side, and large ones one after another on all threads. */
record LocalRunner(Parts parts, SimulateOptions options, Progress progress) implements Runner {
  private static final double LARGE_RUN_VISITS = 1e6;

  @Override
  public void run(List<Task> tasks, Consumer<RunResult> sink) {
    Map<Scenario, Engine> engines = new HashMap<>();
    IdentityHashMap<Policy, ExploringPolicy> prepared = new IdentityHashMap<>();
    try (Workers workers = new Workers(options.threads())) {
      List<Engine.Run> runs = new ArrayList<>();
      AtomicLong done = new AtomicLong();
      // Telling the listener from inside a run lets it cancel a long one.
      Progress within = (stage, step, steps) -> progress.update(stage, done.get(), tasks.size());
      boolean large = false;
      for (Task task : tasks) {
        Engine engine =
            engines.computeIfAbsent(
                task.scenario(), scenario -> new Engine(parts, options, scenario));
        ExploringPolicy policy =
            prepared.computeIfAbsent(task.policy(), given -> engine.prepare(given, progress));
        runs.add(engine.run(policy, task.replicate()).telling(within));
        large = engine.population().expectedVisits() > LARGE_RUN_VISITS;
      }
      Consumer<RunResult> counting = sink.andThen(outcome -> done.incrementAndGet());
      if (large) {
        runs.forEach(run -> counting.accept(run.play(workers)));
      } else {
        workers.stream(runs.size(), run -> runs.get(run).play(new Workers(1)), counting);
      }
    } finally {
      engines.values().forEach(Engine::close);
    }
  }
}
