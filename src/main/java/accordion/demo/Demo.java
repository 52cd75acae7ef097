package accordion.demo;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Workers;
import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluator;
import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.experiment.Means;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import com.fasterxml.jackson.annotation.JsonIgnore;
import java.nio.file.Path;
import java.util.List;

/**
 * The whole product on a known world, beside that world's truth.
 *
 * @param synthetic always true: no real person is in this data
 * @param folder where the log, the model and the simulated log are
 */
public record Demo(
    boolean synthetic,
    String folder,
    double visitsPerPositive,
    double trueVisitsPerPositive,
    Comparison simulated,
    Means trueControl,
    Means trueTreatment,
    @JsonIgnore Evaluation evaluation) {

  /** The files that a run leaves in its folder. */
  public static final List<String> FILES =
      List.of("log.csv.gz", "scores.csv", "demo.model", "simulated.parquet");

  private static final int USERS = 3000;
  private static final double DAYS = 28;
  private static final double HELD_OUT_DAYS = 14;
  private static final int TRUE_REPLICATES = 25;

  public static Demo run(Path folder, long seed, int threads, Progress progress) {
    progress.update("Generating a synthetic log", 0, 1);
    World.Settings settings = World.Settings.responsive(USERS);
    World world = new World(settings, seed);
    List<Path> files = FILES.stream().map(folder::resolve).toList();
    world.writeLog(files.get(0), HELD_OUT_DAYS);
    world.writeBetterScores(files.get(1));

    Log log = Log.read(files.get(0), LogOptions.defaults(), progress);
    Simulator simulator =
        Trainer.fit(
            log.until(world.end()),
            TrainOptions.defaults().withSeed(seed).withThreads(threads),
            progress);
    simulator.save(files.get(2));
    SimulateOptions options = SimulateOptions.days(DAYS).withSeed(seed).withThreads(threads);
    Simulation.write(simulator, Policies.logged(), options, files.get(3), progress);
    Policy better = Policies.scores(files.get(1));
    Comparison comparison =
        Experiment.on(simulator, options).withProgress(progress).compare(Policies.logged(), better);
    Evaluation evaluation =
        Evaluator.of(simulator)
            .withSeed(seed)
            .withThreads(threads)
            .withProgress(progress)
            .evaluate(log);

    progress.update("Playing the true future", 0, 1);
    List<Policy> policies = List.of(Policies.logged(), better);
    try (Workers workers = new Workers(threads)) {
      List<Means> truth =
          workers.map(2, arm -> world.truth(policies.get(arm), DAYS, USERS, TRUE_REPLICATES));
      return new Demo(
          true,
          folder.toString(),
          simulator.visitsPerPositive(),
          settings.boost(),
          comparison,
          truth.get(0),
          truth.get(1),
          evaluation);
    }
  }

  /** Rows of a label, the simulated figure and the true one. */
  public List<List<Object>> rows() {
    return List.of(
        List.of("Visits brought on by one positive", visitsPerPositive, trueVisitsPerPositive),
        List.of("Visits per user in 28 days", simulated.control().visits(), trueControl.visits()),
        List.of(
            "Positives per user in 28 days",
            simulated.control().positives(),
            trueControl.positives()),
        List.of(
            "Lift in visits from a better recommender",
            Figures.change(simulated.lift().visits()),
            Figures.change(trueTreatment.visits() / trueControl.visits() - 1)),
        List.of(
            "Lift in positives",
            Figures.change(simulated.lift().positives()),
            Figures.change(trueTreatment.positives() / trueControl.positives() - 1)));
  }
}
