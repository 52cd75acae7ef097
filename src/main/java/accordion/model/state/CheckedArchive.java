package accordion.model.state;

import accordion.core.Archive;
import accordion.tensor.Weights;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Reads an archive's entries, and reports it as damaged if one has the wrong size or range. */
public record CheckedArchive(Archive archive) {
  /** For an entry of any length. */
  public static final int ANY = -1;

  private static final float MAX_LOGIT = 200;

  public List<String> ids(String entry) {
    List<String> ids = Arrays.asList(archive.json(entry, String[].class));
    Set<String> distinct = new HashSet<>(ids);
    archive.check(
        !ids.isEmpty() && !distinct.contains(null) && distinct.size() == ids.size(),
        entry + " is not a list of distinct ids");
    return List.copyOf(ids);
  }

  public void range(String what, double low, double high, double... values) {
    for (double value : values) {
      if (!(value >= low && value <= high)) {
        throw archive.damaged(what + " holds " + value + ", which is out of range");
      }
    }
  }

  private void length(String entry, int actual, long expected) {
    archive.check(expected == ANY || actual == expected, entry + " has the wrong size");
  }

  public double[] doubles(String entry, long length, double low, double high) {
    double[] values = archive.doubles(entry);
    length(entry, values.length, length);
    range(entry, low, high, values);
    return values;
  }

  public int[] ints(String entry, int length, int low, int high) {
    int[] values = archive.ints(entry);
    length(entry, values.length, length);
    archive.check(
        Arrays.stream(values).allMatch(value -> value >= low && value <= high),
        entry + " holds an index that is out of range");
    return values;
  }

  /** Where each of {@code lists} lists starts, among {@code total} entries. */
  public int[] starts(String entry, int lists, int total, int longest) {
    int[] starts = ints(entry, lists + 1, 0, total);
    for (int list = 0; list < lists; list++) {
      range(entry, 0, longest, starts[list + 1] - starts[list]);
    }
    return starts;
  }

  public float[] logits(String entry, int length) {
    return floats(entry, length, MAX_LOGIT);
  }

  public float[] floats(String entry, long length, float largest) {
    float[] values = archive.floats(entry);
    length(entry, values.length, length);
    boolean inRange = true;
    for (float value : values) {
      inRange &= Math.abs(value) <= largest;
    }
    archive.check(inRange, entry + " holds a number that is out of range");
    return values;
  }

  public Weights weights(String entry, int items, int outputs) {
    float[] flat = logits(entry, ANY);
    length(entry, flat.length % (items + 1 + outputs), 0);
    return Weights.of(flat, items, outputs);
  }
}
