package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.replay.Replay;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What a logged recommender and its logging do, which a simulation of it must do too. */
class LoggedHabitsTest {
  private static final int ITEMS = 400;
  private static final double COPIES = 0.2;

  @TempDir static Path folder;

  private static Impressions real;
  private static Parts parts;
  private static Impressions simulated;

  /** A feed that never shows an item again, whose hits change, and which logs some rows twice. */
  @BeforeAll
  static void train() throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward\n");
    double[][] fame = new double[12][ITEMS];
    for (int day = 0; day < fame.length; day++) {
      for (int item = 0; item < ITEMS; item++) {
        fame[day][item] =
            day == 0
                ? random.nextGaussian()
                : 0.85 * fame[day - 1][item] + 0.527 * random.nextGaussian();
      }
    }
    for (int user = 0; user < 1200; user++) {
      Set<Integer> seen = new HashSet<>();
      for (double day = random.nextDouble();
          day < fame.length - 0.1;
          day += 0.1 + 1.5 * random.nextExponential()) {
        long time = 1_704_067_200_000L + Math.round(day * 86_400_000);
        boolean positive;
        do {
          int item;
          do {
            item = random.nextInt(ITEMS);
          } while (random.nextDouble() * 30 > Math.exp(fame[(int) day][item]) || !seen.add(item));
          positive = random.nextDouble() < 0.4;
          String row = time + ",u" + user + ",i" + item + (positive ? ",1\n" : ",0\n");
          text.append(random.nextDouble() < COPIES ? row + row : row);
          time += (long) (random.nextExponential() * (positive ? 60_000 : 3000)) + 1;
        } while (random.nextDouble() < (positive ? 0.85 : 0.5));
      }
    }
    Log log = Log.read(Files.writeString(folder.resolve("log.csv"), text), LogOptions.defaults());
    real = log.impressions();
    Simulator model = Trainer.fit(log, TrainOptions.defaults().withHidden(4).withEpochs(1));
    parts = model.parts();
    Simulation.write(model, Policies.logged(), SimulateOptions.days(10), folder.resolve("out.csv"));
    simulated = Log.read(folder.resolve("out.csv"), LogOptions.defaults()).impressions();
  }

  private static IntStream originals(Impressions log) {
    return IntStream.range(0, log.rows()).filter(row -> Replay.original(log, row) < 0);
  }

  @Test
  void itSeldomShowsAnItemAgain() {
    assertThat(parts.imitators().get(0).again()).isLessThan(0.02);
    Set<Long> pairs = new HashSet<>();
    for (int user = 0; user < simulated.users().size(); user++) {
      for (int row = simulated.firstRow()[simulated.firstVisit()[user]];
          row < simulated.firstRow()[simulated.firstVisit()[user + 1]];
          row++) {
        pairs.add((long) user * ITEMS + simulated.item()[row]);
      }
    }
    // Independent draws would repeat one in twenty.
    assertThat((double) pairs.size()).isGreaterThan(0.995 * originals(simulated).count());
  }

  @Test
  void rowsAreLoggedTwiceAsOften() {
    assertThat(1 - (double) originals(simulated).count() / simulated.rows())
        .isCloseTo(COPIES / (1 + COPIES), within(0.015));
  }

  private static double medianPause(Impressions log, boolean positive) {
    double[] pauses =
        originals(log)
            .filter(row -> !log.slateStart().get(row) && log.positive().get(row - 1) == positive)
            .mapToDouble(row -> (double) (log.time()[row] - log.time()[row - 1]))
            .toArray();
    return StatUtils.percentile(pauses, 50);
  }

  @Test
  void pausesAreAsLongAfterEachKindOfResponse() {
    assertThat(medianPause(simulated, true)).isCloseTo(60_000 * Math.log(2), withinPercentage(8));
    assertThat(medianPause(simulated, false))
        .isCloseTo(medianPause(real, false), withinPercentage(8));
  }
}
