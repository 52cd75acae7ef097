package accordion.model.state;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;

/** All that the model knows of one user at one moment. Work on a {@link #copy} of a stored one. */
public final class UserState {
  /** How many of the latest positives the networks see. */
  public static final int BAG = 32;

  private static final float[] EMPTY = new float[0];
  private static final float[][] NO_COLUMNS = new float[0][];

  /** The day to which the excitation refers. No visit starts before it. */
  public double time;

  public final VisitState visiting = new VisitState();
  public final ResponseState responses = new ResponseState();

  /** Visits in the training log. */
  public int visits;

  /** Those visits per day of waiting. */
  public double fixedRate;

  /** Some of the user's own {@code Layouts}. Shared between copies. */
  public int[] layouts = new int[0];

  /** Set where nothing will read their {@link History}, to spare the work of keeping it. */
  public boolean skipsHistory;

  private float[][] columns = NO_COLUMNS;

  /** The column itself, which its owner may change in place. */
  public float[] get(Column column) {
    return column.index < columns.length ? columns[column.index] : EMPTY;
  }

  public void set(Column column, float[] values) {
    if (column.index >= columns.length) {
      int known = columns.length;
      columns = Arrays.copyOf(columns, column.index + 1);
      Arrays.fill(columns, known, columns.length, EMPTY);
    }
    columns[column.index] = values;
  }

  /** The same stored user with one column changed. The others are shared, so change neither. */
  public UserState with(Column column, float[] values) {
    UserState changed = withoutColumns();
    changed.columns = columns.clone();
    changed.set(column, values);
    return changed;
  }

  public UserState copy() {
    UserState copy = withoutColumns();
    copy.columns = columns.length == 0 ? NO_COLUMNS : new float[columns.length][];
    Arrays.setAll(copy.columns, i -> columns[i].length == 0 ? EMPTY : columns[i].clone());
    return copy;
  }

  /** A copy of all that the visit model reads. */
  public UserState withoutColumns() {
    UserState copy = withoutHistory(time);
    copy.visiting.follow(visiting);
    copy.responses.follow(responses);

    return copy;
  }

  /** Undoes the wait since {@code earlier} was copied from this state. */
  public void rewind(UserState earlier) {
    time = earlier.time;
    visiting.follow(earlier.visiting);
  }

  /** The same person, as active and with slates as long, who has seen nothing yet. */
  public UserState withoutHistory(double day) {
    UserState fresh = new UserState();
    fresh.time = day;
    fresh.visiting.resemble(visiting);
    fresh.visits = visits;
    fresh.fixedRate = fixedRate;
    fresh.layouts = layouts;
    return fresh;
  }

  /** Takes over who the user is, but not what happened to them, from a later state of theirs. */
  public UserState knownAs(UserState later, List<Column> declared) {
    declared.stream()
        .filter(Column::isLasting)
        .forEach(column -> set(column, later.get(column).clone()));
    responses.liking = later.responses.liking;
    visits = later.visits;
    layouts = later.layouts;
    fixedRate = later.fixedRate;
    return this;
  }

  /** Writes all that a simulation changes. */
  public void save(DataOutput out, List<Column> declared) throws IOException {
    out.writeDouble(time);
    visiting.save(out);
    responses.save(out);
    for (Column column : declared) {
      out.writeInt(get(column).length);
      for (float value : get(column)) {
        out.writeFloat(value);
      }
    }
  }

  /** The inverse of {@link #save}, on a state of the same user. */
  public void restore(DataInput in, List<Column> declared) throws IOException {
    time = in.readDouble();
    visiting.restore(in);
    responses.restore(in);
    for (Column column : declared) {
      float[] values = new float[in.readInt()];
      for (int i = 0; i < values.length; i++) {
        values[i] = in.readFloat();
      }
      set(column, values);
    }
  }

  /** Sets {@link #skipsHistory}. */
  public UserState skippingHistory() {
    skipsHistory = true;
    return this;
  }
}
