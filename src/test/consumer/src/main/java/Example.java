import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import accordion.simulate.Totals;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.nio.file.Path;

/** Trains on the log in the first argument, and simulates a week into the file in the second. */
public final class Example {
  private Example() {}

  public static void main(String[] args) {
    Log log = Log.read(Path.of(args[0]), LogOptions.defaults());
    Simulator simulator = Trainer.fit(log, TrainOptions.defaults().withEpochs(1));
    Path out = Path.of(args[1]);
    Totals totals = Simulation.write(simulator, Policies.popular(), SimulateOptions.days(7), out);
    long rows = Log.read(out, LogOptions.defaults()).summary().rows();
    if (rows == 0 || rows != totals.impressions()) {
      throw new IllegalStateException(rows + " rows were read back from " + totals);
    }
    System.out.println(totals);
  }
}
