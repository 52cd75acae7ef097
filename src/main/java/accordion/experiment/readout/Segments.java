package accordion.experiment.readout;

import accordion.InputException;
import accordion.model.features.UserGroups;
import accordion.model.parts.Parts;
import accordion.simulate.engine.Population;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The users of a run, sorted into groups by something that is known before it starts.
 *
 * @param values the groups that have users, in the order in which results list them
 * @param ofUser [users of the run] places in {@code values}
 */
public record Segments(List<String> values, int[] ofUser) {
  public static final Segments NONE = new Segments(List.of(), new int[0]);

  private static final String ACTIVITY = "activity";
  private static final String NEW = "new";

  /** A way to sort the logged users: its values in order, and each user's. */
  private record Segmenting(List<String> values, IntFunction<String> ofLoggedUser) {}

  /** Every way to segment is named here. */
  private static Segmenting named(String name, Parts parts) {
    if (name.equals(ACTIVITY)) {
      return byActivity(parts);
    }
    UserGroups groups = parts.features().groups();
    List<String> labels = groups.labels().get(name);
    if (labels == null) {
      throw new InputException(
          "There is no segment '%s'. Choose one of: %s."
              .formatted(
                  name,
                  Stream.concat(Stream.of(ACTIVITY), groups.labels().keySet().stream())
                      .collect(Collectors.joining(", "))));
    }
    return new Segmenting(labels, groups.by(name));
  }

  public static Segments of(String name, Parts parts, Population population) {
    Segmenting segmenting = named(name, parts);
    List<String> each =
        IntStream.range(0, population.size())
            .mapToObj(
                user ->
                    population.isNew(user) && name.equals(ACTIVITY)
                        ? NEW
                        : segmenting.ofLoggedUser.apply(population.origin(user)))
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
        List.of("low", "medium", "high", NEW),
        user -> {
          int own = parts.states().get(user).visits;
          return own <= low ? "low" : own <= medium ? "medium" : "high";
        });
  }

  public int users(int segment) {
    return (int) Arrays.stream(ofUser).filter(own -> own == segment).count();
  }
}
