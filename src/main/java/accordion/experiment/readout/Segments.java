package accordion.experiment.readout;

import accordion.InputException;
import accordion.model.parts.Parts;
import accordion.simulate.engine.Population;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.IntStream;

/**
 * The users of a run, sorted into groups by something that is known before it starts.
 *
 * @param values the groups that have users, in the order in which results list them
 * @param ofUser [users of the run] places in {@code values}
 */
public record Segments(List<String> values, int[] ofUser) {
  public static final Segments NONE = new Segments(List.of(), new int[0]);

  private static final String ACTIVITY = "activity";

  /** A way to sort the logged users: its values in order, and each user's. */
  private record Segmenting(List<String> values, IntFunction<String> ofLoggedUser) {}

  /** Every way to segment is named here. */
  private static Segmenting named(String name, Parts parts) {
    if (name.equals(ACTIVITY)) {
      return byActivity(parts);
    }
    throw new InputException(
        "There is no segment '%s'. Choose one of: %s.".formatted(name, ACTIVITY));
  }

  public static Segments of(String name, Parts parts, Population population) {
    Segmenting segmenting = named(name, parts);
    List<String> each =
        IntStream.range(0, population.size())
            .map(population::origin)
            .mapToObj(segmenting.ofLoggedUser)
            .toList();
    List<String> values = segmenting.values.stream().filter(Set.copyOf(each)::contains).toList();
    return new Segments(values, each.stream().mapToInt(values::indexOf).toArray());
  }

  /** Thirds by visits in the log, as far as ties allow. */
  private static Segmenting byActivity(Parts parts) {
    int[] visits = parts.states().stream().mapToInt(user -> user.visits).sorted().toArray();
    int low = visits[(visits.length - 1) / 3];
    int medium = visits[2 * (visits.length - 1) / 3];
    return new Segmenting(
        List.of("low", "medium", "high"),
        user -> {
          int own = parts.states().get(user).visits;
          return own <= low ? "low" : own <= medium ? "medium" : "high";
        });
  }

  public int users(int segment) {
    return (int) Arrays.stream(ofUser).filter(own -> own == segment).count();
  }
}
