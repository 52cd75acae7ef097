package accordion.experiment;

import accordion.Estimate;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** How past predictions compare with their live tests. */
public record Backtest(Map<String, Agreement> metrics, List<PastTest> tests) {
  /**
   * One metric's figures. Each allows for the live tests' own noise.
   *
   * @param sameSign the share with the predicted sign, each counting by how sure its live sign is;
   *     null if every live lift is 0
   * @param correlation of predicted and true lifts; null under three tests, or if the live lifts
   *     vary no more than their noise
   * @param covered the share whose gap is within 1.96 standard errors of the prediction and the
   *     test together
   * @param calibratedCovered the same, with each prediction calibrated by the tests before it
   * @param slope with {@code offset}, the line of live lifts on predicted ones
   * @param winners the tests whose live interval is above zero
   * @param droppedWinners the names of those that were predicted to lose
   */
  public record Agreement(
      int tests,
      @Nullable Double sameSign,
      @Nullable Double correlation,
      double covered,
      double calibratedCovered,
      Estimate slope,
      Estimate offset,
      int winners,
      List<String> droppedWinners) {}
}
