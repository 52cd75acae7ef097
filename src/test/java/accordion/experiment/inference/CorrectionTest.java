package accordion.experiment.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.Estimate;
import org.junit.jupiter.api.Test;

class CorrectionTest {
  @Test
  void theShiftIsThePosteriorMeanUnderACauchyPrior() {
    for (double measured : new double[] {0, 0.02, -0.06, 0.3}) {
      double mass = 0;
      double moment = 0;
      for (int step = -20_000; step <= 20_000; step++) {
        double error = step * 5e-5;
        double density =
            Math.exp(-Math.pow((measured - error) / 0.03, 2) / 2) / (1 + Math.pow(error / 0.01, 2));
        mass += density;
        moment += density * error;
      }
      assertThat(Correction.shrunk(measured, 0.03, 0.01).shift())
          .isCloseTo(moment / mass, within(1e-5));
    }
  }

  @Test
  void aClearGapIsTakenWholeWithItsNoiseAndAVagueOneIsNot() {
    Correction clear = Correction.shrunk(-0.5, 0.02, 0.01);
    assertThat(clear.shift()).isCloseTo(-0.5, within(0.003));
    assertThat(clear.error()).isCloseTo(0.02, within(0.001));
    assertThat(Correction.shrunk(0.2, 0.2, 0.01).shift()).isBetween(0.0, 0.01);
  }

  @Test
  void errorsAddInQuadratureOnTheLogScale() {
    Estimate lift = new Estimate(0, Math.expm1(-0.03), Math.expm1(0.03));
    Estimate corrected = new Correction(0.1, 0.04 / Estimate.Z95).apply(lift);
    assertThat(new double[] {corrected.low(), corrected.estimate(), corrected.high()})
        .containsExactly(
            new double[] {Math.expm1(0.05), Math.expm1(0.1), Math.expm1(0.15)}, within(1e-12));
  }
}
