package accordion.sequence;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.sequence.PointProcess.Bound;
import accordion.sequence.PointProcess.State;
import java.nio.file.Path;
import java.util.List;
import org.hipparchus.analysis.integration.SimpsonIntegrator;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** The contract that every point process keeps. */
class PointProcessTest {
  private static final int[] SOME = {0, 2};
  private final double[] out = new double[4];

  static List<SequenceModel> models() {
    return List.of(Processes.randomHawkes(4, 1), Processes.randomNeural(4, 8, 1));
  }

  @ParameterizedTest
  @MethodSource("models")
  void integralsAreTheAreaUnderTheRates(SequenceModel model) {
    for (int seed = 0; seed < 10; seed++) {
      State state = model.after(Processes.history(model, 6, seed));
      for (double[] span : new double[][] {{0, 1e-7}, {0, 0.3}, {0.2, 4}, {0, 60}}) {
        double simpson =
            new SimpsonIntegrator(1e-10, 1e-20, 8, 30)
                .integrate(1 << 22, wait -> state.rates(wait, SOME, out), span[0], span[1]);
        double area = state.integrals(span[0], span[1], SOME, out);
        assertThat(area).isCloseTo(simpson, withinPercentage(1e-3));
        assertThat(out[0] + out[2]).isCloseTo(area, withinPercentage(1e-10));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("models")
  void noRateExceedsItsBound(SequenceModel model) {
    for (int seed = 0; seed < 30; seed++) {
      State state = model.after(Processes.history(model, 5, seed));
      for (double from : new double[] {0, 0.01, 0.5, 5, 1e4}) {
        Bound bound = state.bound(from, SOME);
        assertThat(bound.until()).isGreaterThan(from);
        double length = Math.min(20, bound.until() - from);
        for (int step = 0; step <= 40; step++) {
          assertThat(state.rates(from + length * step / 40, SOME, out))
              .isLessThanOrEqualTo(bound.rate() * (1 + 1e-12));
        }
      }
    }
  }

  @ParameterizedTest
  @MethodSource("models")
  void advancingIsWaitingAndLeavesTheOriginalAlone(SequenceModel model) {
    State state = model.after(Processes.history(model, 5, 3));
    double later = state.rates(0.7, SOME, out);
    State copy = state.copy();
    copy.advance(0.4);
    assertThat(copy.rates(0.3, SOME, out)).isCloseTo(later, within(1e-12));
    copy.observe(1);
    assertThat(copy.rates(0.3, SOME, out)).isNotCloseTo(later, within(1e-6));
    assertThat(state.rates(0.7, SOME, out)).isEqualTo(later);
  }

  @ParameterizedTest
  @MethodSource("models")
  void samplesPassTimeRescalingEvenWhenShortAndAnotherModelFails(SequenceModel model) {
    Sequences sampled = Processes.sample(model, 2, 2000, 5);
    SequenceScore score = SequenceScore.of(model, sampled, 2);
    assertThat(score.timeRescaling().pValue()).isGreaterThan(0.01);
    for (SequenceScore.TypeCount type : score.types()) {
      assertThat(type.expected())
          .isCloseTo(type.observed(), within(4 * Math.sqrt(type.expected())));
    }
    SequenceScore wrong = SequenceScore.of(Processes.poisson(1, 1, 1, 1), sampled, 2);
    assertThat(wrong.timeRescaling().pValue()).isLessThan(1e-6);
    assertThat(wrong.logLikelihood()).isLessThan(score.logLikelihood());
  }

  @ParameterizedTest
  @MethodSource("models")
  void aSavedModelScoresTheSame(SequenceModel model, @TempDir Path folder) {
    Sequences sampled = Processes.sample(model, 5, 10, 5);
    model.save(folder.resolve("m"));
    assertThat(SequenceScore.of(SequenceModel.load(folder.resolve("m")), sampled, 1))
        .isEqualTo(SequenceScore.of(model, sampled, 2));
  }
}
