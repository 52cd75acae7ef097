package accordion.train.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Workers;
import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Models;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import accordion.train.visits.VisitParameters.Structure;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The fits are made up here, so that each rule of the choice is tried alone. */
class StructureChoiceTest {
  private static final double DAYS = 50;
  private static final int VISITS = 60_000;
  private static final double BOOST = 0.2;
  private static final double BOOST_WITH_CHURN = 0.1;

  private static Optimum plain;
  private static VisitResponses counts;

  private record FittedMood(double gain, double days, double swing, double amplitude) {}

  @BeforeAll
  static void readLog(@TempDir Path folder) {
    Path file = folder.resolve("log.csv");
    new World(World.Settings.responsive(20), 1).writeLog(file);
    Timeline timeline = new Timeline(Log.read(file, LogOptions.defaults()).impressions());
    double[] expected = new double[timeline.users()];
    Arrays.fill(expected, 10);
    Waits waits = new Waits(timeline, Models.clock(), TrainOptions.Loss.EVENT, 1);
    VisitData data = new VisitData(waits, expected, new BitSet());
    VisitParameters shared =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    plain =
        new Optimum(new VisitLikelihood(data, shared, new Workers(1)), shared.start(), Double.NaN);
    counts =
        new VisitResponses(new float[data.stateFactor.length], new int[data.stateFactor.length]);
  }

  private static StructureChoice.Chosen choose(FittedMood mood, double churnGain) {
    return StructureChoice.choose(
        plain,
        (from, structure) -> {
          VisitLikelihood likelihood = from.likelihood().with(structure, counts, from.x(), VISITS);
          double[] x = likelihood.shared.start();
          x[VisitParameters.BOOST] = Math.log(structure.churn() ? BOOST_WITH_CHURN : BOOST);
          x[VisitParameters.MOOD_SWITCHING] = -Math.log(mood.days());
          x[VisitParameters.MOOD_SWING] = mood.swing();
          x[VisitParameters.MOOD_AMPLITUDE] = mood.amplitude();
          double gain =
              (structure.moodParts() == 1 ? mood.gain() : 0) + (structure.churn() ? churnGain : 0);
          return new Optimum(likelihood, x, -gain);
        },
        found -> 0.03,
        DAYS,
        VISITS);
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "moves liking and visits, 100, 3, 0.4, 0.4, 1",
    "gains what chance would, 4, 3, 0.4, 0.4, 0",
    "outlasts the log, 500, 80, 0.4, 0.4, 0",
    "leaves liking alone, 500, 3, 0.4, 0.01, 0",
    "moves liking by no more than chance, 500, 3, 0.4, 0.08, 0",
    "is as faint as missed tastes, 20, 3, 0, 0.2, 0",
    "leaves visits alone but is strong, 500, 3, 0, 0.6, 1"
  })
  void aMoodIsKeptOnlyWhereNothingElseExplainsIt(
      String name, double gain, double days, double swing, double amplitude, int parts) {
    assertThat(choose(new FittedMood(gain, days, swing, amplitude), 0).structure())
        .as(name)
        .isEqualTo(new Structure(parts, false));
  }

  @Test
  void aCloseChoiceWidensTheVisitsPerPositive() {
    FittedMood none = new FittedMood(0, 3, 0, 0);
    StructureChoice.Chosen clear = choose(none, 100);
    assertThat(clear.structure()).isEqualTo(new Structure(0, true));
    assertThat(clear.optimum().boost()).isCloseTo(BOOST_WITH_CHURN, within(1e-9));
    // The structure that loses keeps a chance of one in a hundred.
    assertThat(clear.variance())
        .isCloseTo(Math.pow(BOOST - BOOST_WITH_CHURN, 2) / 100, within(1e-9));
    // At even odds, either choice is off by the whole gap half of the time.
    assertThat(choose(none, 8).variance())
        .isCloseTo(Math.pow(BOOST - BOOST_WITH_CHURN, 2) / 2, within(1e-9));
  }
}
