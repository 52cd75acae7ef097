package accordion.replay;

import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Finds a log's users, items and sources in a model. What the model does not know is -1. */
public final class Alignment {
  private final int modelSources;
  private final Impressions log;
  private final int[] users;
  private final int[] items;
  private final int[] sources;

  public Alignment(Parts parts, Impressions log) {
    this(log, parts.anonymous() ? List.of() : parts.users(), parts.items(), parts.sources());
  }

  private Alignment(
      Impressions log, List<String> userIds, List<String> itemIds, List<String> names) {
    this.log = log;
    modelSources = names.size();
    users = find(log.users(), userIds);
    items = find(log.items(), itemIds);
    sources = find(log.sources(), names);
  }

  /** For the model that is being trained on this log. */
  public static Alignment ofTraining(Impressions log) {
    return new Alignment(log, log.users(), log.items(), log.sources());
  }

  public Impressions log() {
    return log;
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
    return modelSources > 1
        && (sources.length == 0 || Arrays.stream(sources).anyMatch(source -> source < 0));
  }
}
