package accordion.regimes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.SoftAssertions.assertSoftly;

import accordion.model.Simulator;
import accordion.regimes.Regime.Effects;
import accordion.regimes.Regime.Logging;
import accordion.regimes.Regime.Signal;
import accordion.regimes.Regime.Size;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.stat.regression.SimpleRegression;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The default fit, on small regimes of known truth. */
class RegimesTest {
  private static final int REPLICATES = 2;
  // What the level may be off by, beyond three standard errors from the counts of positives.
  private static final double LEVEL_TOLERANCE = 0.05;

  @TempDir Path folder;

  @Test
  void rareNoiseInTightClustersDecidesNothing() throws IOException {
    Logging logging = new Logging(Signal.CLUSTER, 1, 0, false, false);
    check(new Regime(1, new Size(400, 240, 14, 20, 3, 0), 0.012, logging, Effects.NONE));
  }

  @Test
  void noiseUnderARecommenderThatHardlyVariesDecidesNothing() throws IOException {
    Logging logging = new Logging(Signal.POPULARITY, 1, 0, false, true);
    check(new Regime(2, new Size(150, 40, 14, 5, 4, 0), 0.1, logging, Effects.NONE));
  }

  @Test
  void itemsThatDifferAreNotMisjudged() throws IOException {
    Logging logging = new Logging(Signal.POPULARITY, 0.1, 0, false, true);
    Effects effects = new Effects(0.6, 0.4, 0, 0, 0, 0);
    check(new Regime(3, new Size(150, 30, 14, 5, 4, 0), 0.2, logging, effects));
  }

  @Test
  @Tag("slow")
  void rareNoiseAmongOneTimeVisitorsDecidesNothing() throws IOException {
    Logging logging = new Logging(Signal.CLUSTER, 0.8, 0, false, false);
    check(new Regime(4, new Size(2500, 300, 28, 10, 5, 0.7), 0.006, logging, Effects.NONE));
  }

  @Test
  @Tag("slow")
  void aRecommenderThatUsesUpTheBestItemsKeepsItsLevel() throws IOException {
    Logging logging = new Logging(Signal.POPULARITY, 0.8, 0.05, true, false);
    Effects effects = new Effects(0.7, 0.4, 0, 0, 0, 0);
    check(new Regime(5, new Size(500, 220, 28, 4, 6, 0), 0.1, logging, effects));
  }

  @Test
  @Tag("slow")
  void sharplyPersonalExposureWithEveryEffectIsNotMisjudged() throws IOException {
    Logging logging = new Logging(Signal.TASTE, 0.7, 0.05, false, true);
    Effects effects = new Effects(0.4, 0.4, 0.5, 0.3, 0.4, 0.1);
    check(new Regime(6, new Size(600, 100, 28, 5, 8, 0.3), 0.15, logging, effects));
  }

  private void check(Regime regime) throws IOException {
    RegimeResult result = RegimeTrial.run(regime, REPLICATES, 2, folder);
    String report = RegimeReport.lines(result);
    double simulated = (double) REPLICATES * Regime.TEST_DAYS / regime.size().days();
    double standardError = Math.sqrt((1 + 1 / simulated) / result.positives());
    // Item rates are in every model, and one-time visitors are a kind of churn.
    List<String> allowed =
        regime.size().oneTimeShare() > 0 ? List.of("item", "churn") : List.of("item");
    assertSoftly(
        softly -> {
          softly
              .assertThat(Math.abs(Math.log(result.level())))
              .as("The error of the control's log rate in %s", report)
              .isLessThan(LEVEL_TOLERANCE + 3 * standardError);
          softly
              .assertThat(result.arms())
              .filteredOn(arm -> arm.positives().isWrong() || arm.visits().isWrong())
              .as("Wrong decisions in %s", report)
              .isEmpty();
          softly
              .assertThat(result.selfCheck().passed())
              .as("The self-check in %s", report)
              .isTrue();
          if (regime.isNull()) {
            softly.assertThat(result.traits()).as("Traits in %s", report).isSubsetOf(allowed);
          }
        });
  }

  private static Regime loyal(Loyalty.Form form) {
    Logging logging = new Logging(Signal.POPULARITY, 0, 0, false, true);
    return new Regime(
        7,
        new Size(1200, 30, 28, 2, 10, 0),
        0.1,
        logging,
        new Effects(0.7, 0, 0, 0, 0, 0),
        new Loyalty(form, 0.5, 0.6));
  }

  @Test
  @Tag("slow")
  void itemsThatBringPeopleBackAreFoundThoughNoResponseShowsIt() throws IOException {
    RegimeWorld world = new RegimeWorld(loyal(Loyalty.Form.HIDDEN));
    Simulator model = Trainer.fit(world.log(folder), TrainOptions.defaults().withEpochs(1));
    float[] found = model.parts().visits().satisfaction().itemEffect();
    SimpleRegression line = new SimpleRegression();
    IntStream.range(0, found.length)
        .forEach(
            item ->
                line.addData(
                    found[model.items().indexOf(RegimeWorld.itemId(item))],
                    0.5 * world.catalogue.worth(0, item, false)));
    assertThat(line.getR()).isGreaterThan(0.75);
    assertThat(line.getSlope()).isBetween(0.7, 1.4);
  }

  @Test
  @Tag("slow")
  void betterSlatesBringPeopleBackWhateverTheyClick() throws IOException {
    Regime regime = loyal(Loyalty.Form.EXPECTED);
    RegimeResult result = RegimeTrial.run(regime, REPLICATES, 2, folder);
    assertThat(result.traits()).contains("satisfaction");
    RegimeResult.Lift largest =
        Collections.max(
            result.arms().stream().map(RegimeResult.Arm::visits).toList(),
            Comparator.comparingDouble(lift -> Math.abs(lift.truth())));
    assertThat(Math.abs(largest.truth())).isGreaterThan(0.1);
    assertThat(largest.covers() && largest.isDecided()).as(RegimeReport.lines(result)).isTrue();
  }
}
