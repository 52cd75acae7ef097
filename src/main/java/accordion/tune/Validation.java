package accordion.tune;

import com.fasterxml.jackson.annotation.JsonIgnore;
import java.util.List;

/**
 * How well one metric's live tests are predicted when each is left out of the fit. Errors are mean
 * squares in the metric's units, and include the tests' own noise.
 *
 * @param mse the error with the simulations
 * @param singleTaskMse the error from live tests alone
 * @param constantMse the error of predicting the mean of the other live tests
 * @param rho2 the squared correlation of the online and offline tasks; 0 with no simulations
 */
public record Validation(
    double mse,
    double singleTaskMse,
    double constantMse,
    double rho2,
    Bound bound,
    String advice,
    @JsonIgnore List<HeldOut> heldOut) {

  /** The learning-curve bound on the variance of a prediction, now and with more data. */
  public record Bound(double now, double twiceOnline, double twiceOffline) {}

  /** A live test, and what the two models predicted without it. */
  public record HeldOut(Observation observed, Prediction multiTask, Prediction singleTask) {}

  public Validation {
    heldOut = List.copyOf(heldOut);
  }
}
