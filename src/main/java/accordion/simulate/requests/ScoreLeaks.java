package accordion.simulate.requests;

import accordion.model.posterior.Priors;
import java.util.Arrays;
import java.util.Optional;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.StreamingStatistics;
import org.hipparchus.stat.regression.SimpleRegression;

/** Signs that a column of scores has seen the responses. */
final class ScoreLeaks {
  private ScoreLeaks() {}

  /**
   * Why the last column of {@code both} is likely a leak, if it is. That model has one more than
   * {@code production}.
   */
  static Optional<String> find(FirstStage production, FirstStage both, RequestDesign design) {
    Requests requests = design.requests;
    StreamingStatistics added = new StreamingStatistics();
    for (int request = 0; request < requests.size(); request++) {
      IntStream.range(
              requests.first()[request], requests.first()[request] + requests.slots()[request])
          .forEach(c -> added.addValue(both.merit[c] - production.merit[c]));
    }
    if (added.getStandardDeviation() > Priors.Rescoring.MOST_NEWS) {
      return Optional.of("it predicts the shown rows better than an honest score could");
    }
    return knowsWhatWasShown(design)
        ? Optional.of("it treats the shown candidates unlike those that just missed a slot")
        : Optional.empty();
  }

  /**
   * A regression discontinuity. The last candidate that was shown and the first that was not differ
   * only in that one has a response, so an honest score differs between them as it does between the
   * next two.
   */
  private static boolean knowsWhatWasShown(RequestDesign design) {
    Requests requests = design.requests;
    float[] production = design.columns.get(0).within();
    float[] other = design.columns.get(1).within();
    double[] scores = requests.candidates().scores()[0];
    int[] lastShown =
        IntStream.range(0, requests.size())
            .filter(request -> requests.size(request) >= requests.slots()[request] + 2)
            .map(request -> requests.first()[request] + requests.slots()[request] - 1)
            .filter(c -> scores[c] >= scores[c + 1])
            .toArray();
    if (lastShown.length < Priors.Rescoring.FEWEST_EVENTS) {
      return false;
    }
    SimpleRegression line = new SimpleRegression(false);
    Arrays.stream(lastShown)
        .forEach(
            c -> line.addData(production[c + 1] - production[c + 2], other[c + 1] - other[c + 2]));
    double slope = Double.isFinite(line.getSlope()) ? line.getSlope() : 0;
    IntToDoubleFunction gap =
        c -> other[c] - other[c + 1] - slope * (production[c] - production[c + 1]);
    StreamingStatistics usual = new StreamingStatistics();
    StreamingStatistics shift = new StreamingStatistics();
    StreamingStatistics spread = new StreamingStatistics();
    for (int c : lastShown) {
      double across = gap.applyAsDouble(c);
      double below = gap.applyAsDouble(c + 1);
      usual.addValue(below * below + Priors.Tastes.LEAST_VARIANCE);
      shift.addValue(across - below);
      spread.addValue(across * across - below * below);
    }
    return exceeds(shift, Priors.Rescoring.LEAK_SHIFT * Math.sqrt(usual.getMean()))
        || exceeds(spread, Priors.Rescoring.LEAK_SPREAD * usual.getMean());
  }

  private static boolean exceeds(StreamingStatistics values, double tolerance) {
    return Math.abs(values.getMean())
        > tolerance
            + Priors.Knowledge.LEAK_SIGNIFICANT
                * values.getStandardDeviation()
                / Math.sqrt((double) values.getN());
  }
}
