package accordion.replay;

import accordion.features.EncodedRows;
import accordion.features.Encoding;
import accordion.log.cell.Ids;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Parts;
import accordion.model.satisfaction.Satisfaction;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Finds a log's users, items and sources in a model. What the model does not know is -1. */
public final class Alignment {
  private final int modelSources;
  private final Impressions log;
  private final int[] users;
  private final int[] items;
  private final int[] sources;
  private final @Nullable EncodedRows context;
  private final int contextWidth;
  private final Outcomes outcomes;
  private Satisfaction satisfaction = Satisfaction.NONE;
  // For each of the model's outcomes; null for one that the log lacks.
  private final float[] @Nullable [] values;

  public Alignment(Parts parts, Impressions log) {
    this(
        log,
        parts.people().anonymous() ? List.of() : parts.users(),
        parts.items(),
        parts.sources(),
        parts.features().contexts().encoding(),
        parts.outcomes());
    if (parts.visits().satisfaction().isInForce()) {
      satisfaction = parts.visits().satisfaction();
    }
  }

  private Alignment(
      Impressions log,
      List<String> userIds,
      List<String> itemIds,
      List<String> names,
      @Nullable Encoding encoding,
      Outcomes outcomes) {
    this.outcomes = outcomes;
    context = encoding == null || log.context().isEmpty() ? null : encoding.rows(log.context());
    contextWidth = encoding == null || context == null ? 0 : encoding.width();
    values = new float[outcomes.size()][];
    for (OutcomeColumn column : log.outcomes()) {
      int k = outcomes.names().indexOf(column.name());
      if (k >= 0) {
        values[k] = column.value();
      }
    }
    this.log = log;
    modelSources = names.size();
    users = Ids.places(log.users(), userIds);
    items = Ids.places(log.items(), itemIds);
    sources = Ids.places(log.sources(), names);
  }

  /** For the model that is being trained on this log. */
  public static Alignment ofTraining(Impressions log) {
    return ofTraining(log, null, Outcomes.NONE);
  }

  /** The same, with the encoding of its context and the outcomes that are fitted so far. */
  public static Alignment ofTraining(
      Impressions log, @Nullable Encoding context, Outcomes outcomes) {
    return new Alignment(log, log.users(), log.items(), log.sources(), context, outcomes);
  }

  /** The same, for replays that also read the signals of satisfaction. */
  public static Alignment ofTraining(
      Impressions log, @Nullable Encoding context, Outcomes outcomes, Satisfaction read) {
    Alignment made = ofTraining(log, context, outcomes);
    made.satisfaction = read;
    return made;
  }

  /** {@link Satisfaction#NONE} where no signals are needed. */
  Satisfaction satisfaction() {
    return satisfaction;
  }

  public int contextWidth() {
    return contextWidth;
  }

  /** Writes the row's encoded context. */
  public void context(int row, float[] into) {
    if (context != null) {
      context.encode(row, into, 0);
    }
  }

  public Outcomes outcomes() {
    return outcomes;
  }

  /** Writes the row's value of each of the model's outcomes, or NaN. */
  public void outcomes(int row, float[] into) {
    for (int k = 0; k < values.length; k++) {
      float[] column = values[k];
      into[k] = column == null ? Float.NaN : column[row];
    }
  }

  public Impressions log() {
    return log;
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
