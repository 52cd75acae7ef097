package accordion.sequence;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Internal;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/** The names of a model's event types, numbered from 0. */
public final class EventTypes {
  /** A Hawkes process keeps a number for each pair of types. */
  @Internal public static final int MAX_COUNT = 2000;

  private static final int LISTED = 12;

  private final List<String> names;
  private final Map<String, Integer> indices = new HashMap<>();

  public EventTypes(List<String> names) {
    require(
        !names.isEmpty() && names.size() <= MAX_COUNT,
        "A model takes 1 to %s event types, not %s. Group rare types into one.",
        MAX_COUNT,
        names.size());
    for (String name : names) {
      require(name != null && !name.isBlank(), "An event type has no name.");
      require(
          indices.put(name, indices.size()) == null, "The event type '%s' is named twice.", name);
    }
    this.names = List.copyOf(names);
  }

  /** The types "0", "1" and so on. */
  public static EventTypes numbered(int count) {
    return new EventTypes(IntStream.range(0, count).mapToObj(Integer::toString).toList());
  }

  public List<String> names() {
    return names;
  }

  public int count() {
    return names.size();
  }

  public int index(String name) {
    Integer index = indices.get(name);
    if (index == null) {
      String listed = String.join(", ", names.subList(0, Math.min(LISTED, count())));
      throw new InputException(
          "The model has no event type '%s'. Its types are %s%s."
              .formatted(name, listed, count() > LISTED ? " and more" : ""));
    }
    return index;
  }

  public int[] indices(List<String> some) {
    return some.stream().mapToInt(this::index).toArray();
  }

  /** Every index, in order. */
  public int[] all() {
    return IntStream.range(0, count()).toArray();
  }
}
