package accordion.sequence.hawkes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.RealData;
import accordion.core.Seeds;
import accordion.sequence.EventSequence;
import accordion.sequence.FitOptions;
import accordion.sequence.Hawkes;
import accordion.sequence.Processes;
import accordion.sequence.SequenceScore;
import accordion.sequence.Sequences;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class HawkesTest {
  private static final Hawkes PAIR =
      Hawkes.of(
          new double[] {0.4, 0.2},
          new double[][] {{0.6, 0}, {2, 0.1}},
          new double[][] {{1.5, 1}, {4, 0.5}});

  private static double total(Hawkes model, EventSequence sequence) {
    SequenceScore score = SequenceScore.of(model, new Sequences(List.of(sequence)), 1);
    return score.logLikelihood() * score.events();
  }

  @Test
  void theLikelihoodMatchesTheFormulaWithTiesAndAWindow() {
    EventSequence events = EventSequence.of("s", new double[] {2, 1, 2}, List.of("0", "0", "1"));
    double logRates = Math.log(0.4 + 0.6 * Math.exp(-1.5)) + Math.log(0.2 + 2 * Math.exp(-4));
    double between = 0.6 + 0.4 * (1 - Math.exp(-1.5)) + 0.5 * (1 - Math.exp(-4));
    assertThat(total(PAIR, events)).isCloseTo(logRates - between, within(1e-12));
    double whole =
        0.6 * 2.5
            + 0.4 * (2 - Math.exp(-3) - Math.exp(-1.5))
            + 0.5 * (2 - Math.exp(-8) - Math.exp(-4))
            + 0.2 * (1 - Math.exp(-0.5));
    assertThat(total(PAIR, events.withStart(0.5).withEnd(3)))
        .isCloseTo(Math.log(0.4) + logRates - whole, within(1e-12));
  }

  @Test
  void samplesHaveTheStationaryRates() {
    SequenceScore score = SequenceScore.of(PAIR, Processes.sample(PAIR, 10_000, 4, 1), 1);
    // The solution of rate = mu + offspring * rate.
    assertThat(score.types().get(0).observed() / 4e4).isCloseTo(2 / 3.0, withinPercentage(3));
    assertThat(score.types().get(1).observed() / 4e4).isCloseTo(2 / 3.0, withinPercentage(3));
    assertThat(PAIR.branchingRatio()).isCloseTo(0.4, within(1e-12));
  }

  @Test
  void aSampleContinuesItsHistory() {
    Hawkes echo =
        Hawkes.of(new double[2], new double[][] {{0, 0}, {3, 0}}, new double[][] {{1, 1}, {1, 1}});
    EventSequence history = EventSequence.of("", new double[] {7}, List.of("0")).withEnd(8);
    long events = echo.sample(history, 50, 4000, 100, 1).scoredEvents();
    assertThat(events / 4000.0).isCloseTo(3 / Math.E, within(0.05));
  }

  @Test
  void theFitsGradientMatchesFiniteDifferences() {
    EventSequence tied =
        EventSequence.of("", new double[] {0, 0, 1, 1, 2}, List.of("0", "1", "1", "0", "1"));
    var data = new Sequences(List.of(tied, Processes.history(PAIR, 20, 1).withEnd(200)));
    HawkesFit fit = new HawkesFit(data, PAIR.types(), 1.3);
    double[] x = Seeds.stream(1, 1).doubles(6, -1, 1).toArray();
    double[] gradient = new double[6];
    fit.loss(1, x, gradient);
    for (int i = 0; i < x.length; i++) {
      x[i] += 1e-6;
      double above = fit.loss(1, x, new double[6]);
      x[i] -= 2e-6;
      double below = fit.loss(1, x, new double[6]);
      x[i] += 1e-6;
      assertThat(gradient[i]).isCloseTo((above - below) / 2e-6, within(1e-6));
    }
  }

  @Test
  void aFitRecoversTheParametersThoughMostSequencesAreShortOrEmpty() {
    Hawkes fitted = Hawkes.fit(Processes.sample(PAIR, 2, 12_000, 1), FitOptions.defaults());
    assertThat(fitted.mu()).containsExactly(PAIR.mu(), within(0.015));
    assertThat(fitted.alpha()[0]).containsExactly(PAIR.alpha()[0], within(0.05));
    assertThat(fitted.offspring()[1][0]).isCloseTo(0.5, within(0.03));
    assertThat(fitted.beta()[1][0]).isCloseTo(4, withinPercentage(10));
  }

  @Test
  void aFitDoesNotDependOnTheUnitOrOriginOfTime() {
    EventSequence events = Processes.sample(PAIR, 1000, 1, 1).list().get(0);
    Hawkes plain = Hawkes.fit(rescaled(events, 1, 0), FitOptions.defaults());
    for (double unit : new double[] {1e-9, 86_400_000}) {
      Hawkes scaled = Hawkes.fit(rescaled(events, unit, 2e4 * unit), FitOptions.defaults());
      assertThat(scaled.beta()[1][0] * unit).isCloseTo(plain.beta()[1][0], withinPercentage(0.5));
      assertThat(scaled.mu()[0] * unit).isCloseTo(plain.mu()[0], withinPercentage(0.5));
    }
  }

  static Sequences rescaled(EventSequence events, double unit, double origin) {
    double[] times =
        IntStream.range(0, events.size())
            .mapToDouble(i -> origin + unit * events.time(i))
            .toArray();
    return new Sequences(List.of(EventSequence.of("", times, events.types())));
  }

  @Test
  void coarseTimesDoNotDriveADecayToInfinity() {
    EventSequence events = Processes.sample(PAIR, 2000, 1, 1).list().get(0);
    double[] times =
        IntStream.range(0, events.size()).mapToDouble(i -> Math.floor(events.time(i))).toArray();
    var data = new Sequences(List.of(EventSequence.of("", times, events.types())));
    assertThat(Hawkes.fit(data, FitOptions.defaults()).beta()[1][0]).isLessThan(10);
  }

  @Test
  void anExplosiveProcessIsNamedAndStopped() {
    Hawkes wild = Hawkes.of(new double[] {1}, new double[][] {{3}}, new double[][] {{1}});
    assertThat(wild.warnings()).singleElement().asString().contains("explosive", "3");
    assertThatThrownBy(() -> Processes.sample(wild, 1000, 10, 1)).hasMessageContaining("explosive");
  }

  @Test
  @Tag("slow")
  void onTaxiTheBaselineIsThePublishedOneAndTheFitBeatsIt() {
    Hawkes fitted =
        Hawkes.fit(Sequences.read(RealData.file("taxi/train.jsonl.gz")), FitOptions.defaults());
    SequenceScore score =
        SequenceScore.of(fitted, Sequences.read(RealData.file("taxi/test.jsonl.gz")), 2);
    assertThat(score.baselineLogLikelihood()).isCloseTo(-0.627, within(0.002));
    assertThat(score.logLikelihood()).isGreaterThan(-0.3);
  }
}
