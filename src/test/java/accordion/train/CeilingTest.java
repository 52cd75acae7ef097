package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.Estimate;
import accordion.demo.World;
import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.satisfaction.Satisfaction;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class CeilingTest {
  @TempDir Path folder;

  /** Visits are Poisson here, so the fit finds next to no excitation, but cannot be sure of it. */
  @Test
  void itLeavesRoomForTheDoubtAboutVisitsPerPositive() {
    World world = new World(new World.Settings(1500, 30, 4, 12, 4, 0, 0, 0, -2, 1.2), 2);
    world.writeLog(folder.resolve("log.csv"));
    world.writeBetterScores(folder.resolve("scores.csv"));
    Simulator model =
        Trainer.fit(
            Log.read(folder.resolve("log.csv"), LogOptions.defaults()),
            TrainOptions.defaults().withHidden(4).withEpochs(1));
    // Satisfaction has a doubt of its own, which would hide this one.
    model = new Simulator(model.parts().withVisits(model.parts().visits().with(Satisfaction.NONE)));
    Comparison found =
        Experiment.on(model, SimulateOptions.days(28))
            .withReplicates(12)
            .compare(Policies.logged(), Policies.scores(folder.resolve("scores.csv")));
    double morePerVisit =
        found.treatment().positives() / found.treatment().visits()
            - found.control().positives() / found.control().visits();
    // To first order. A branching process only adds to it.
    double owed = Estimate.Z95 * model.parts().posterior().visits().boostError() * morePerVisit;
    Estimate lift = found.lift().visits();
    assertThat((lift.high() - lift.low()) / 2).isBetween(0.8 * owed, 2 * owed);
  }
}
