package accordion.simulate;

import accordion.Progress;
import accordion.core.Workers;
import accordion.log.write.RowWriter;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntFunction;

/** Plays the future of a simulator's users under a policy. */
public final class Simulation {
  private Simulation() {}

  /** Counts what happens, and keeps no rows. */
  public static Totals run(Simulator simulator, Policy policy, SimulateOptions options) {
    return run(simulator, policy, options, Progress.SILENT);
  }

  public static Totals run(
      Simulator simulator, Policy policy, SimulateOptions options, Progress progress) {
    try (Engine engine = new Engine(simulator.parts(), options);
        Workers workers = new Workers(options.threads())) {
      return engine
          .run(engine.prepare(policy, progress), 0)
          .totalsOnly()
          .telling(progress)
          .play(workers)
          .totals();
    }
  }

  /**
   * Also writes the impressions, to a .parquet, .arrow, .csv or .csv.gz file, whole or not at all.
   */
  public static Totals write(
      Simulator simulator, Policy policy, SimulateOptions options, Path file) {
    return write(simulator, policy, options, file, Progress.SILENT);
  }

  public static Totals write(
      Simulator simulator, Policy policy, SimulateOptions options, Path file, Progress progress) {
    return write(
        simulator,
        policy,
        options,
        (ids, sources) ->
            RowWriter.open(
                file, ids, simulator.items(), sources, simulator.parts().outcomes().written()),
        progress);
  }

  /** Also writes the impressions as an Arrow IPC stream, and leaves {@code out} open. */
  public static Totals stream(
      Simulator simulator,
      Policy policy,
      SimulateOptions options,
      OutputStream out,
      Progress progress) {
    return write(
        simulator,
        policy,
        options,
        (ids, sources) ->
            RowWriter.open(
                out, ids, simulator.items(), sources, simulator.parts().outcomes().written()),
        progress);
  }

  private static Totals write(
      Simulator simulator,
      Policy policy,
      SimulateOptions options,
      BiFunction<IntFunction<String>, List<String>, RowWriter> opener,
      Progress progress) {
    try (Engine engine = new Engine(simulator.parts(), options);
        Workers workers = new Workers(options.threads())) {
      ExploringPolicy prepared = engine.prepare(policy, progress);
      try (RowWriter writer = opener.apply(engine.population()::id, engine.sources(prepared))) {
        RunResult outcome =
            engine
                .run(prepared, 0)
                .totalsOnly()
                .writingTo(writer::write)
                .telling(progress)
                .play(workers);
        writer.commit();
        return outcome.totals();
      }
    }
  }
}
