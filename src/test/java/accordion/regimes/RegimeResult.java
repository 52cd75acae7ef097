package accordion.regimes;

import accordion.Estimate;
import accordion.experiment.Range;
import accordion.experiment.inference.LiftError;
import accordion.model.SelfCheck;
import java.util.List;

/**
 * A simulator's predictions for one regime, beside the truth.
 *
 * @param positives those in the log
 * @param traits those that {@code describe} lists
 * @param level the control's predicted positive rate over its true one
 */
public record RegimeResult(
    Regime regime,
    int rows,
    int positives,
    List<String> traits,
    double level,
    SelfCheck selfCheck,
    List<Arm> arms) {

  /**
   * @param plainLift the gamma-Poisson model's, in positives
   */
  public record Arm(Treatment treatment, Lift positives, Lift visits, double plainLift) {
    public double plainError() {
      return ratioError((1 + plainLift) / (1 + positives.truth));
    }
  }

  /** One metric of one treatment. */
  public record Lift(double truth, Estimate predicted, Range range, LiftError variances) {
    // A lift that is exactly 0 in the model can come out as a rounding error.
    private static final double ROUNDING = 1e-9;

    /** Of the ratio of treatment to control. */
    public double error() {
      return ratioError((1 + predicted.estimate()) / (1 + truth));
    }

    /** On the same scale as the error. */
    public double halfWidth() {
      return (predicted.high() - predicted.low()) / 2 / (1 + predicted.estimate());
    }

    public boolean covers() {
      return predicted.low() - ROUNDING <= truth && truth <= predicted.high() + ROUNDING;
    }

    public boolean isDecided() {
      return range.low() > ROUNDING || range.high() < -ROUNDING;
    }

    /** Whether the range says better or worse, and the truth is not so. */
    public boolean isWrong() {
      return isDecided() && truth * range.low() <= 0;
    }
  }

  public double levelError() {
    return ratioError(level);
  }

  /** The same for a ratio and its inverse. */
  private static double ratioError(double ratio) {
    return Math.max(ratio, 1 / ratio) - 1;
  }
}
