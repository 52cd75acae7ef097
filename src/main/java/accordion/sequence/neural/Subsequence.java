package accordion.sequence.neural;

import accordion.sequence.EventSequence;
import accordion.sequence.EventTypes;
import accordion.sequence.Sequences;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * A piece of a sequence, short enough to differentiate through. Step 0 opens it and step {@code t}
 * takes in event {@code t - 1}; the state after step {@code t} is scored over {@code gaps[t]}.
 *
 * @param gaps the wait for each event and then for the end, in the network's unit of time
 * @param given the leading events that only set the state
 * @param opensSequence whether event 0 is the first of a sequence whose start is unknown
 */
record Subsequence(int[] types, double[] gaps, int given, boolean opensSequence) {
  private static final int SCORED_EVENTS = 192;
  private static final int CONTEXT_EVENTS = 64;

  /** Between them, the pieces score each event and each gap once. */
  static List<Subsequence> of(Sequences sequences, EventTypes names, double timeUnit) {
    List<Subsequence> subsequences = new ArrayList<>();
    for (EventSequence sequence : sequences.list()) {
      int[] types = names.indices(sequence.types());
      int from = sequence.given();
      do {
        int to = Math.min(types.length, from + SCORED_EVENTS);
        while (to < types.length && sequence.isTied(to)) {
          to++;
        }
        int first = Math.max(0, from - CONTEXT_EVENTS);
        double[] gaps = new double[to - first + 1];
        Arrays.setAll(gaps, t -> sequence.gap(first + t) / timeUnit);
        if (to < types.length) {
          gaps[to - first] = 0;
        }
        if (first > 0) {
          gaps[0] = 0;
        }
        boolean opens = first == 0 && sequence.given() > 0;
        subsequences.add(
            new Subsequence(Arrays.copyOfRange(types, first, to), gaps, from - first, opens));
        from = to;
      } while (from < types.length);
    }
    return subsequences;
  }

  int steps() {
    return gaps.length;
  }

  int scoredEvents() {
    return types.length - given;
  }

  /** How many events, from {@code step} on, that step's state scores: tied ones share a state. */
  int eventsAt(int step) {
    if (step == types.length || (step > 0 && gaps[step] == 0)) {
      return 0;
    }
    int end = step + 1;
    while (end < types.length && gaps[end] == 0) {
      end++;
    }
    return end - step;
  }
}
