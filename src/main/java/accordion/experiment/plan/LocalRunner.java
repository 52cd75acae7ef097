package accordion.experiment.plan;

import static java.util.Objects.requireNonNull;

import accordion.Progress;
import accordion.core.Workers;
import accordion.model.parts.Parts;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.simulate.requests.RequestLoader;
import accordion.tune.Task;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** Plays small runs side by side, and large ones one after another on all threads. */
final class LocalRunner implements Runner {
  static final String STAGE = "Simulating";

  private static final int LARGE_RUN_VISITS = 150_000;
  private static final long STEPS_PER_RUN = 100_000;

  private final Parts parts;
  private final SimulateOptions options;
  private final Progress progress;
  // An experiment may come back for more runs, and must not warn or test a policy again.
  private final IdentityHashMap<Policy, ExploringPolicy> prepared;
  private final AtomicReference<String> stage;

  LocalRunner(
      Parts parts,
      SimulateOptions options,
      Progress progress,
      IdentityHashMap<Policy, ExploringPolicy> prepared,
      AtomicReference<String> stage) {
    this.prepared = prepared;
    this.stage = stage;
    this.parts = parts;
    this.options = options;
    this.progress = progress;
  }

  @Override
  public Runner sampling(int users) {
    return new LocalRunner(parts, options.withUsers(users), progress, prepared, stage);
  }

  @Override
  public void show(String estimate) {
    stage.set(STAGE + "; " + estimate);
  }

  @Override
  public void run(List<Task> tasks, Consumer<RunResult> sink) {
    prepareRequests(tasks);
    Map<Scenario, Engine> engines = new HashMap<>();
    try (Workers workers = new Workers(options.threads())) {
      List<Engine.Run> runs = new ArrayList<>();
      AtomicLong done = new AtomicLong();
      // Telling the listener from inside a run lets it cancel a long one.
      Progress within =
          (name, step, steps) ->
              progress.update(
                  requireNonNull(stage.get()),
                  done.addAndGet(STEPS_PER_RUN * step / steps - STEPS_PER_RUN * (step - 1) / steps),
                  STEPS_PER_RUN * tasks.size());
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

      if (large) {
        runs.forEach(run -> sink.accept(run.play(workers)));
      } else {
        workers.stream(
            runs.size(), run -> runs.get(run).inLargeBatches().play(new Workers(1)), sink);
      }
    } finally {
      engines.values().forEach(Engine::close);
    }
  }

  /**
   * If any arm plays logged requests, all play the same ones. An experiment's first tasks have
   * every arm.
   */
  private void prepareRequests(List<Task> tasks) {
    List<Policy> fresh =
        tasks.stream()
            .map(Task::policy)
            .filter(policy -> !prepared.containsKey(policy))
            .filter(Collections.newSetFromMap(new IdentityHashMap<>())::add)
            .toList();
    if (fresh.stream().anyMatch(Rescore::is)) {
      List<ExploringPolicy> arms = new RequestLoader(parts).prepare(fresh, progress);
      IntStream.range(0, arms.size()).forEach(arm -> prepared.put(fresh.get(arm), arms.get(arm)));
    }
  }
}
