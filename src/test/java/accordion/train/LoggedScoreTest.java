package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.experiment.Experiment;
import accordion.experiment.Range;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.model.response.LogisticNormal;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A logged score bounds the targeting premium only if it knows little. */
class LoggedScoreTest {
  @TempDir Path folder;

  /** The log-odds of a positive rise by {@code known} for each standard deviation of the score. */
  private Simulator train(double known) throws IOException {
    Random random = new Random(1);
    StringBuilder log = new StringBuilder("time,user,item,pctr,reward\n");
    for (int visit = 0; visit < 2000; visit++) {
      long time = 1_700_000_000L + random.nextInt(10 * 86_400);
      for (int item : random.ints(0, 30).distinct().limit(8).toArray()) {
        double news = random.nextGaussian();
        int reward = random.nextDouble() < LogisticNormal.sigmoid(-1 + known * news) ? 1 : 0;
        log.append("%d,%d,%d,%s,%d\n".formatted(time, visit % 200, item, -Math.exp(-news), reward));
      }
    }
    Path file = Files.writeString(folder.resolve("log.csv"), log);
    return Trainer.fit(
        Log.read(file, LogOptions.defaults().withScore("pctr")),
        TrainOptions.defaults().withHidden(2).withEpochs(1));
  }

  @Test
  void aScoreThatKnowsNothingNarrowsTheRangeAndIsKeptInTheFile() throws IOException {
    Simulator trained = train(0);
    trained.save(folder.resolve("m.model"));
    Simulator model = Simulator.load(folder.resolve("m.model"));
    assertThat(model.targeting()).isEqualTo(trained.targeting());
    assertThat(model.targeting().evidence()).isEqualTo("score");
    assertThat(model.targeting().high()).isBetween(0.1, 0.6);
    Range range =
        Experiment.on(model, SimulateOptions.days(7))
            .withReplicates(2)
            .compare(Policies.logged(), Policies.random())
            .range()
            .get("positives");
    assertThat(range.low()).isBetween(-0.45, -0.05);
    Path later =
        Files.writeString(folder.resolve("later.csv"), "time,user,item,reward\n1800000000,1,1,0\n");
    assertThat(Log.read(later, model.logOptions()).summary().rows()).isOne();
  }

  @Test
  void oneThatKnowsMuchLeavesItOpen() throws IOException {
    assertThat(train(0.4).targeting()).isEqualTo(new Targeting(0, 0, 1.5, "none"));
  }

  @Test
  void oneThatIsTheRewardIsNamed() throws IOException {
    assertThat(train(50).cautions()).anyMatch(caution -> caution.contains("honest score"));
  }
}
