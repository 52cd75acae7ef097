package accordion.model.state;

import java.io.DataInput;
import java.io.DataOutput;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** The part of a user's state that sums up their responses so far. */
public final class ResponseState {
  /** The first {@code bagSize} entries are the latest items with a positive, oldest first. */
  public final int[] bag = new int[UserState.BAG];

  public int bagSize;

  /** Set while a simulation follows the user, to spare the networks work. Copies have none. */
  public @Nullable BagSums bagSums;

  public double impressions;
  public double positives;

  /** The positives that an average user would have given to the same impressions. */
  public double expected;

  /** How much more readily than others they give positives, as log-odds. */
  public double liking;

  /** Puts the item in the bag. */
  public void like(int item) {
    if (bagSize == bag.length) {
      System.arraycopy(bag, 1, bag, 0, --bagSize);
    }
    bag[bagSize++] = item;
  }

  /** Takes what has happened to the other user. */
  void follow(ResponseState other) {
    System.arraycopy(other.bag, 0, bag, 0, other.bagSize);
    bagSize = other.bagSize;
    impressions = other.impressions;
    positives = other.positives;
    expected = other.expected;
    liking = other.liking;
  }

  void save(DataOutput out) throws IOException {
    for (double value : new double[] {impressions, positives, expected, liking}) {
      out.writeDouble(value);
    }
    out.writeInt(bagSize);
    for (int i = 0; i < bagSize; i++) {
      out.writeInt(bag[i]);
    }
  }

  void restore(DataInput in) throws IOException {
    impressions = in.readDouble();
    positives = in.readDouble();
    expected = in.readDouble();
    liking = in.readDouble();
    bagSize = in.readInt();
    for (int i = 0; i < bagSize; i++) {
      bag[i] = in.readInt();
    }
  }
}
