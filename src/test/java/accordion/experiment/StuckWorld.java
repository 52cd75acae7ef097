package accordion.experiment;

import accordion.Estimate;
import accordion.demo.World;
import accordion.experiment.inference.Cells;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.nio.file.Path;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** A sweep of NMF's temperature in a world where exploiting the first three days is a trap. */
public record StuckWorld(Sweep sweep, List<Estimate> truth) {
  private static final List<Double> VALUES = List.of(64.0, 1.0, 0.5, 0.25);
  private static final int USERS = 8;
  private static final int DAYS = 365;
  private static final int REPLICATES = 200;

  public static StuckWorld run(Path folder) {
    World world = new World(new World.Settings(1000, 40, 1, 56, 2, 0.15, 0.1, 0.7, -3, 1.6), 1);
    world.writeLog(folder.resolve("stuck.parquet"));
    Simulator model =
        Trainer.fit(
            Log.read(folder.resolve("stuck.parquet"), LogOptions.defaults()),
            TrainOptions.defaults());
    Map<Double, Policy> policies = new LinkedHashMap<>();
    VALUES.forEach(value -> policies.put(value, Policies.boltzmann(Policies.nmf(1), value)));
    return new StuckWorld(
        Experiment.on(model, SimulateOptions.days(DAYS).withMostActive(USERS))
            .withReplicates(REPLICATES)
            .sweep("inverse-temperature", policies),
        VALUES.parallelStream()
            .map(
                value ->
                    Cells.estimate(
                        world.futures(policies.get(value), DAYS, USERS, REPLICATES).stream()
                            .mapToDouble(Means::positives)
                            .toArray()))
            .toList());
  }

  public int leader() {
    return VALUES.indexOf(sweep.leader());
  }
}
