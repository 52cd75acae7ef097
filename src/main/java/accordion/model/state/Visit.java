package accordion.model.state;

import java.util.Arrays;

/** A visit in progress. Its length need not be known: the next slot is number {@link #size}. */
public final class Visit {
  /** An item of a log that the model does not know. It takes a slot, and no term sees it. */
  public static final int UNKNOWN = -1;

  /** Their bag and counts stay as they were at the start until the visit ends. */
  public UserState user = new UserState();

  public double day;

  /** Whether the user's hidden state has been drawn. Otherwise it is a belief. */
  public boolean drawn;

  /** The slots filled so far. */
  public int size;

  public int positives;

  /** In a simulation, the sum of those slots' chances of a positive. */
  public double expected;

  /** The slots whose item the user had been shown before. */
  public int repeats;

  /** The slot with which the present slate began. */
  public int slateStart;

  /** The items of the slots from {@link #size} up to this one are already chosen. */
  public int planned;

  /** The source that serves the next slot, or served such a slot in the log. */
  public int source;

  /** How far the next item is picked by a logged recommender, from 0 to 1. */
  public double loggedShare;

  /** [slots, outcomes] the further responses, in a simulation. */
  public float[] outcomes = new float[0];

  /** The visits that those responses bring on, or cost, beyond what the positives do. */
  public double visitsBrought;

  public final SignalSums signals = new SignalSums();

  private float[] context = new float[0];
  private int contextChanges;
  private int beforeSlate;

  public int[] items = new int[64];
  public boolean[] positive = new boolean[64];

  public void begin(UserState visitor, double start) {
    user = visitor;
    day = start;
    size = 0;
    positives = 0;
    expected = 0;
    repeats = 0;
    visitsBrought = 0;
    signals.clear();
    beginSlate();
    planned = 0;
  }

  /** The encoded context of the next slot. Empty if there is none. */
  public float[] context() {
    return context;
  }

  public void setContext(float[] encoded) {
    context = encoded;
    contextChanges++;
  }

  /** Stays the same for as long as the context does. */
  public int contextChanges() {
    return contextChanges;
  }

  /** Chooses the item of the first slot that has none. */
  public void plan(int item) {
    if (planned == items.length) {
      items = Arrays.copyOf(items, 2 * planned);
      positive = Arrays.copyOf(positive, 2 * planned);
    }
    items[planned++] = item;
  }

  /** Fills the next slot. */
  public void add(int item, boolean liked) {
    if (planned == size) {
      plan(item);
    }
    positive[size++] = liked;
    positives += liked ? 1 : 0;
  }

  /** Makes the next slot the first of a slate. */
  public void beginSlate() {
    slateStart = size;
    beforeSlate = positives;
  }

  /** The positives in the present slate. */
  public int slatePositives() {
    return positives - beforeSlate;
  }
}
