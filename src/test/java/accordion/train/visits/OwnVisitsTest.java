package accordion.train.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.core.Workers;
import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The parameters are the world's own: a base rate of 0.2, and decays of 3 and 0.7 a day. */
class OwnVisitsTest {
  private static final double HABIT = 0.3;
  private static final double BOOST = 0.3;
  private static final double DAYS = 56;

  private static Timeline timeline;

  @BeforeAll
  static void readLog(@TempDir Path folder) {
    Path file = folder.resolve("log.csv");
    new World(new World.Settings(600, 20, 4, DAYS, 0, HABIT, BOOST, 0, -1.5, 0.3), 1)
        .writeLog(file);
    timeline = new Timeline(Log.read(file, LogOptions.defaults()).impressions());
  }

  private static double[] count(double shape, double expectedRate) {
    double[] expected = new double[timeline.users()];
    for (int visit = 0; visit < timeline.log.visits(); visit++) {
      expected[timeline.user[visit]] += expectedRate * timeline.log.size(visit);
    }
    Waits waits = new Waits(timeline, ClockFit.start(timeline), TrainOptions.Loss.EVENT, 1);
    VisitData data = new VisitData(waits, expected, new BitSet());
    // This gives every item the shared strength and decay.
    new ItemEffects(data);
    VisitParameters shared =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    double[] x = shared.start();
    x[VisitParameters.BASE] = Math.log(0.2);
    x[VisitParameters.SHAPE] = Math.log(shape);
    x[VisitParameters.TILT_SLOPE] = 1;
    Arrays.fill(x, VisitParameters.STRENGTH, VisitParameters.BOOST, Math.log(HABIT / 3));
    Arrays.fill(x, VisitParameters.DECAY, VisitParameters.DECAY + VisitModel.HABITS, Math.log(3));
    x[VisitParameters.BOOST] = Math.log(BOOST);
    x[VisitParameters.DECAY + VisitModel.HABITS] = Math.log(0.7);
    return OwnVisits.count(
        data, new VisitLikelihood(data, shared, new Workers(1)).posteriorOfVisitsAlone(x));
  }

  @Test
  void theyAreAsManyAsHabitAloneWouldBring() {
    double withoutPositives = 0.2 * DAYS / (1 - HABIT);
    assertThat(StatUtils.mean(count(1000, 0.2))).isCloseTo(withoutPositives, withinPercentage(4));
    assertThat((double) timeline.log.visits() / timeline.users())
        .isGreaterThan(1.3 * withoutPositives);
  }

  /** The prior of a user's liking follows the count, and would then have seen their responses. */
  @Test
  void howMuchAUserLikesThingsDoesNotMoveThem() {
    assertThat(count(1, 0.05)).containsExactly(count(1, 0.8), within(1e-6));
  }
}
