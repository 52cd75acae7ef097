package accordion.model.features;

import static java.util.Objects.requireNonNull;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.SortedMap;
import java.util.TreeMap;
import java.util.function.IntFunction;

/**
 * The logged users sorted into a few groups by each of their features, for results by segment.
 *
 * @param labels by feature, the groups' names in order
 * @param group [features in the order of {@code labels}, users] places in its list
 */
public record UserGroups(SortedMap<String, List<String>> labels, int[][] group) {
  public static final UserGroups NONE = new UserGroups(new TreeMap<>(), new int[0][]);

  /** The label of a user whom the table lacks. */
  public static final String NO_ROW = "unknown";

  private static final String ENTRY = "users/groups.json";
  private static final String CODES = "users/groups.i32";

  private record Stored(SortedMap<String, List<String>> labels) {}

  /** From each feature's label for each user. */
  public static UserGroups of(SortedMap<String, List<String>> ofUsers) {
    SortedMap<String, List<String>> labels = new TreeMap<>();
    List<int[]> groups = new ArrayList<>();
    ofUsers.forEach(
        (feature, each) -> {
          List<String> distinct = each.stream().distinct().sorted().toList();
          labels.put(feature, distinct);
          groups.add(
              each.stream().mapToInt(label -> Collections.binarySearch(distinct, label)).toArray());
        });
    return new UserGroups(labels, groups.toArray(int[][]::new));
  }

  /** Each user's label. The feature must be one of {@link #labels}. */
  public IntFunction<String> by(String feature) {
    List<String> names = requireNonNull(labels.get(feature));
    int[] own = group[labels.headMap(feature).size()];
    return user -> names.get(own[user]);
  }

  public void save(Archive out) {
    if (!labels.isEmpty()) {
      out.putJson(ENTRY, new Stored(labels));
      out.put(CODES, Arrays.stream(group).flatMapToInt(Arrays::stream).toArray());
    }
  }

  public static UserGroups load(CheckedArchive in, int users) {
    if (!in.archive().has(ENTRY)) {
      return NONE;
    }
    SortedMap<String, List<String>> labels = in.archive().json(ENTRY, Stored.class).labels;
    in.archive()
        .check(
            labels != null
                && labels.values().stream()
                    .allMatch(names -> names != null && !names.contains(null)),
            ENTRY + " is not whole");
    int[] codes = in.ints(CODES, labels.size() * users, 0, Integer.MAX_VALUE);
    List<int[]> groups = new ArrayList<>();
    for (List<String> names : labels.values()) {
      int[] own = Arrays.copyOfRange(codes, groups.size() * users, (groups.size() + 1) * users);
      in.range("a user's group", 0, names.size() - 1, Arrays.stream(own).max().orElse(0));
      groups.add(own);
    }
    return new UserGroups(labels, groups.toArray(int[][]::new));
  }
}
