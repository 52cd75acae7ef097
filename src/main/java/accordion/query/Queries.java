package accordion.query;

import accordion.core.Seeds;
import accordion.sequence.EventSequence;
import accordion.sequence.PointProcess;
import java.util.List;
import java.util.stream.IntStream;

/** Answers questions about the future. The same seed gives the same answer on any threads. */
public final class Queries {
  private Queries() {}

  /** The probability of {@code question} after {@code history}. */
  public static Answer ask(
      PointProcess process, EventSequence history, Question question, QueryOptions options) {
    Estimator<Future> estimator = new Estimators(process.types(), options).of(question);
    PointProcess.State origin = process.after(history);
    Sampler sampler =
        new Sampler() {
          @Override
          public List<Draw> draw(int first, int count) {
            return IntStream.range(first, first + count)
                .mapToObj(index -> Seeds.stream(options.seed(), index))
                .map(random -> new Future(process, origin, random, options.maxEvents()))
                .map(estimator.draw())
                .toList();
          }

          @Override
          public boolean isExact() {
            return estimator.isExact();
          }
        };
    return Tally.answer(question, sampler, options);
  }
}
