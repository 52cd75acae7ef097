package accordion.sequence;

import static accordion.InputException.require;

import accordion.Internal;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * Typed events in order of time, and the period over which they were watched for. Unless it is
 * given, the period runs from the first event, which is then not scored, to the last.
 */
public final class EventSequence {
  /** No events, and no time spent waiting for any. */
  public static final EventSequence EMPTY = of("", new double[0], List.of());

  private final String id;
  private final double[] times;
  private final List<String> types;
  // NaN stands for a limit that the events imply.
  private final double start;
  private final double end;

  private EventSequence(String id, double[] times, List<String> types, double start, double end) {
    this.id = id;
    this.times = times;
    this.types = types;
    this.start = start;
    this.end = end;
    require(
        start() <= end() && (size() == 0 || (start() <= time(0) && time(size() - 1) <= end())),
        "Sequence '%s' runs from %s to %s. Its start must come before its events, and its end"
            + " after.",
        id,
        start(),
        end());
    require(Double.isFinite(end() - start()), "Sequence '%s' has no finite length.", id);
  }

  /** The events are put in order of time; ties keep the order given. */
  public static EventSequence of(String id, double[] times, List<String> types) {
    require(
        times.length == types.size(),
        "Sequence '%s' has %s times but %s types.",
        id,
        times.length,
        types.size());
    require(
        Arrays.stream(times).allMatch(Double::isFinite),
        "Sequence '%s' has a time that is not a finite number.",
        id);
    List<Integer> order =
        IntStream.range(0, times.length)
            .boxed()
            .sorted(Comparator.comparingDouble(i -> times[i]))
            .toList();
    return new EventSequence(
        id,
        order.stream().mapToDouble(i -> times[i]).toArray(),
        order.stream().map(types::get).toList(),
        Double.NaN,
        Double.NaN);
  }

  public EventSequence withStart(double time) {
    require(Double.isFinite(time), "Sequence '%s' starts at %s.", id, time);
    return new EventSequence(id, times, types, time, end);
  }

  public EventSequence withEnd(double time) {
    require(Double.isFinite(time), "Sequence '%s' ends at %s.", id, time);
    return new EventSequence(id, times, types, start, time);
  }

  /** The first {@code count} events, ending at the last of them. */
  public EventSequence first(int count) {
    require(count >= 0 && count <= size(), "Sequence '%s' has no %s events.", id, count);
    return new EventSequence(
        id, Arrays.copyOf(times, count), types.subList(0, count), start, Double.NaN);
  }

  public String id() {
    return id;
  }

  public int size() {
    return times.length;
  }

  public double time(int event) {
    return times[event];
  }

  public List<String> types() {
    return types;
  }

  public double start() {
    if (hasStart()) {
      return start;
    }
    if (size() > 0) {
      return times[0];
    }
    return Double.isNaN(end) ? 0 : Math.min(0, end);
  }

  public double end() {
    if (!Double.isNaN(end)) {
      return end;
    }
    return size() > 0 ? times[size() - 1] : start();
  }

  @Internal
  public boolean hasStart() {
    return !Double.isNaN(start);
  }

  /** How many leading events only mark the start, and are conditioned on rather than scored. */
  @Internal
  public int given() {
    int count = 0;
    while (!hasStart() && count < size() && times[count] == times[0]) {
      count++;
    }
    return count;
  }

  /** The time from the event before, or the start, to this event; to the end at {@code size()}. */
  @Internal
  public double gap(int event) {
    return (event == size() ? end() : times[event]) - (event == 0 ? start() : times[event - 1]);
  }

  /** Whether this event has the time of the one before. Tied events do not affect each other. */
  @Internal
  public boolean isTied(int event) {
    return event > 0 && times[event] == times[event - 1];
  }
}
