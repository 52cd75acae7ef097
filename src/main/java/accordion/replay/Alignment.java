package accordion.replay;

import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds a log's users, items and sources in a model. What the model does not know is -1. */
public final class Alignment {
  private final Parts parts;
  private final Impressions log;
  private final int[] users;
  private final int[] items;
  private final int[] sources;

  public Alignment(Parts parts, Impressions log) {
    this.parts = parts;
    this.log = log;
    users = find(log.users(), parts.anonymous() ? List.of() : parts.users());
    items = find(log.items(), parts.items());
    sources = find(log.sources(), parts.sources());
  }

  private static int[] find(List<String> ids, List<String> known) {
    Map<String, Integer> index = new HashMap<>();
    known.forEach(id -> index.put(id, index.size()));
    return ids.stream().mapToInt(id -> index.getOrDefault(id, -1)).toArray();
  }

  public int user(int logUser) {
    return users[logUser];
  }

  public int item(int row) {
    return items[log.item()[row]];
  }

  /** The first imitator stands in for a source that the model does not know. */
  public int source(int row) {
    return sources.length == 0 ? 0 : Math.max(0, sources[log.sourceOf(row)]);
  }

  /**
   * Whether some source of the log has no imitator of its own, though the model tells sources
   * apart.
   */
  public boolean hasUnknownSource() {
    return parts.sources().size() > 1
        && (sources.length == 0 || Arrays.stream(sources).anyMatch(source -> source < 0));
  }

  /**
   * Adds the known items among these rows, of a visit that began at {@code firstRow}, to a state.
   */
  public void record(UserState user, int from, int to, int firstRow) {
    for (int row = from; row < to; row++) {
      if (item(row) >= 0) {
        parts.selection().record(user, item(row), row - firstRow, log.positive().get(row));
      }
    }
  }
}
