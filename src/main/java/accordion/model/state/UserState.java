package accordion.model.state;

import accordion.model.visits.VisitModel;
import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** All that the model knows of one user at one moment. Work on a {@link #copy} of a stored one. */
public final class UserState {
  /** How many of the latest positives the networks see. */
  public static final int BAG = 32;

  static final int HIDDEN_NUMBERS = 5;

  private static final float[] EMPTY = new float[0];
  private static final float[][] NO_COLUMNS = new float[0][];

  /** The day to which the excitation refers. No visit starts before it. */
  public double time;

  /** The present rate from each of {@link VisitModel#CHANNELS} exponentials, before the clock. */
  public final double[] excitation = new double[VisitModel.CHANNELS];

  /** The share of the base rate that is left after the silence since the last visit. */
  public double presence = 1;

  /** Shape and rate of the gamma belief about the user's activity. */
  public double shape = 1;

  public double rate = 1;

  /** The first {@code bagSize} entries are the latest items with a positive, oldest first. */
  public final int[] bag = new int[BAG];

  public int bagSize;
  public double impressions;
  public double positives;

  /** The positives that an average user would have given to the same impressions. */
  public double expected;

  /** The chance that they have not left for good. In a simulation it is 0 or 1. */
  public double present = 1;

  /** The belief that any one part of their mood is high. */
  public double mood = 0.5;

  /**
   * The share of its parts that are, in a simulation. Only the world may read this, and no policy.
   */
  public double drawnMood;

  /** How much more readily than others they give positives, as log-odds. */
  public double liking;

  /** A running share of their recent visits that had no positive. */
  public double misses;

  /** One before their first visit, and less after each. */
  public double newness = 1;

  /** Visits in the training log. */
  public int visits;

  /** Those visits per day of waiting. */
  public double fixedRate;

  /** Some of the user's own {@code Layouts}. Shared between copies. */
  public int[] layouts = new int[0];

  /** Set while a simulation follows the user, to spare the networks work. Copies have none. */
  public @Nullable BagSums bagSums;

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
    System.arraycopy(excitation, 0, copy.excitation, 0, excitation.length);
    System.arraycopy(bag, 0, copy.bag, 0, bagSize);
    copy.bagSize = bagSize;
    copy.presence = presence;
    copy.present = present;
    copy.mood = mood;
    copy.drawnMood = drawnMood;
    copy.liking = liking;
    copy.misses = misses;

    copy.impressions = impressions;
    copy.positives = positives;
    copy.expected = expected;

    return copy;
  }

  /** The same person, as active and with slates as long, who has seen nothing yet. */
  public UserState withoutHistory(double day) {
    UserState fresh = new UserState();
    fresh.time = day;
    fresh.shape = shape;
    fresh.rate = rate;
    fresh.newness = newness;
    fresh.visits = visits;
    fresh.fixedRate = fixedRate;
    fresh.layouts = layouts;
    return fresh;
  }

  /** Writes all that a simulation changes. */
  public void save(DataOutput out, List<Column> declared) throws IOException {
    for (double value : new double[] {time, presence, impressions, positives, expected}) {
      out.writeDouble(value);
    }
    for (double value : hiddenNumbers()) {
      out.writeDouble(value);
    }
    out.writeDouble(drawnMood);
    for (double level : excitation) {
      out.writeDouble(level);
    }
    out.writeInt(bagSize);
    for (int i = 0; i < bagSize; i++) {
      out.writeInt(bag[i]);
    }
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
    presence = in.readDouble();
    impressions = in.readDouble();
    positives = in.readDouble();
    expected = in.readDouble();
    double[] hidden = new double[HIDDEN_NUMBERS];
    for (int i = 0; i < hidden.length; i++) {
      hidden[i] = in.readDouble();
    }
    setHiddenNumbers(hidden, 0);
    drawnMood = in.readDouble();
    for (int c = 0; c < excitation.length; c++) {
      excitation[c] = in.readDouble();
    }
    bagSize = in.readInt();
    for (int i = 0; i < bagSize; i++) {
      bag[i] = in.readInt();
    }
    for (Column column : declared) {
      float[] values = new float[in.readInt()];
      for (int i = 0; i < values.length; i++) {
        values[i] = in.readFloat();
      }
      set(column, values);
    }
  }

  /** The numbers that format 2 added. */
  double[] hiddenNumbers() {
    return new double[] {present, mood, liking, misses, newness};
  }

  void setHiddenNumbers(double[] numbers, int from) {
    present = numbers[from];
    mood = numbers[from + 1];
    liking = numbers[from + 2];
    misses = numbers[from + 3];
    newness = numbers[from + 4];
  }

  /** Sets {@link #skipsHistory}. */
  public UserState skippingHistory() {
    skipsHistory = true;
    return this;
  }

  public double activity() {
    return shape / rate;
  }

  public void like(int item) {
    if (bagSize == BAG) {
      System.arraycopy(bag, 1, bag, 0, --bagSize);
    }
    bag[bagSize++] = item;
  }
}
