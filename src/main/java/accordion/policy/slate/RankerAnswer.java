package accordion.policy.slate;

import java.util.Arrays;

/**
 * What a ranker said of one visit, in one of three forms. Scores are as {@link Ranker#rank} has
 * them. Reusable.
 */
public final class RankerAnswer {
  /** What the scores are for. */
  public enum Form {
    CATALOGUE,
    CANDIDATES,
    SLATE
  }

  private final int size;
  private float[] own = new float[0];
  private Form form = Form.CANDIDATES;
  private int[] items = new int[0];
  private float[] scores = own;

  /** {@code size} is the catalogue's. */
  public RankerAnswer(int size) {
    this.size = size;
  }

  /** Returns room for a score for each item of the catalogue. */
  public float[] ofCatalogue() {
    own = own.length == 0 ? new float[size] : own;
    ofCatalogue(own);
    return own;
  }

  /** The same with scores that others may share. */
  public void ofCatalogue(float[] shared) {
    form = Form.CATALOGUE;
    scores = shared;
  }

  /** An item of -1 is passed over. Neither array may change afterwards. */
  public void ofCandidates(int[] candidates, float[] theirs) {
    form = Form.CANDIDATES;
    items = candidates;
    scores = theirs;
  }

  /** These items, in this order. */
  public void ofSlate(int[] slate) {
    float[] falling = new float[slate.length];
    for (int slot = 0; slot < slate.length; slot++) {
      falling[slot] = -slot;
    }
    ofCandidates(slate, falling);
    form = Form.SLATE;
  }

  public Form form() {
    return form;
  }

  /** Unless the form is the catalogue's, what {@link #scores} are for. */
  public int[] items() {
    return items;
  }

  public float[] scores() {
    return scores;
  }

  /** With NaN for each item that has none. */
  public void writeTo(float[] all) {
    if (form == Form.CATALOGUE) {
      System.arraycopy(scores, 0, all, 0, size);
    } else {
      Arrays.fill(all, Float.NaN);
      ListedRanker.scatter(items, scores, all);
    }
  }
}
