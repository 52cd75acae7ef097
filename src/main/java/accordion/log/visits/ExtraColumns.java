package accordion.log.visits;

import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;

/** The outcomes and context columns of a log while it is read: their names and kinds. */
public final class ExtraColumns {
  public final List<String> outcomes;
  public final int scores;
  public final List<ContextDictionary> context;

  /** [outcome] whether any cell held something other than a yes or a no. */
  private final BitSet amounts = new BitSet();

  public ExtraColumns(List<String> outcomes, List<String> context) {
    this(outcomes, 0, context);
  }

  public ExtraColumns(List<String> outcomes, int scores, List<String> context) {
    this.outcomes = outcomes;
    this.scores = scores;
    this.context = context.stream().map(ContextDictionary::new).toList();
  }

  public void markAmount(int outcome) {
    amounts.set(outcome);
  }

  public boolean isBinary(int outcome) {
    return !amounts.get(outcome);
  }

  /** How many floats a row has: its outcomes, and then its scores. */
  int numbers() {
    return outcomes.size() + scores;
  }

  /** How many 32-bit values it has: those, and then its context. */
  int size() {
    return numbers() + context.size();
  }

  /** {@code values} is [outcome][row]. */
  List<OutcomeColumn> outcomeColumns(float[][] values) {
    return IntStream.range(0, outcomes.size())
        .mapToObj(k -> new OutcomeColumn(outcomes.get(k), isBinary(k), values[k]))
        .toList();
  }

  /** {@code codes} is [column][row]. */
  List<ContextColumn> contextColumns(int[][] codes) {
    return IntStream.range(0, codes.length).mapToObj(k -> context.get(k).column(codes[k])).toList();
  }
}
