package accordion.log.visits;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;

/** SHA-256 over a log's sorted columns. */
public final class ContentHash {
  private final MessageDigest digest;
  private final ByteBuffer buffer = ByteBuffer.allocate(1 << 16);

  private ContentHash() {
    try {
      digest = MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("Every JDK has SHA-256", e);
    }
  }

  public static String of(Impressions log) {
    ContentHash hash = new ContentHash();
    for (List<String> names : List.of(log.users(), log.items(), log.sources(), log.cells())) {
      hash.add(names);
    }
    Arrays.stream(log.firstVisit()).forEach(hash::add);
    Arrays.stream(log.firstRow()).forEach(hash::add);
    short[] cell = log.cell();
    double[] propensity = log.propensity();
    for (int row = 0; row < log.rows(); row++) {
      hash.add((int) (log.time()[row] >>> 32));
      hash.add((int) log.time()[row]);
      hash.add(log.item()[row] << 1 | (log.positive().get(row) ? 1 : 0));
      hash.add(log.sourceOf(row) << 16 | (cell == null ? 0 : cell[row]));
      if (propensity != null) {
        // Single precision is all that some file types keep.
        hash.add(Float.floatToIntBits((float) propensity[row]));
      }
    }
    for (OutcomeColumn outcome : log.outcomes()) {
      hash.add(List.of(outcome.name()));
      for (float value : outcome.value()) {
        hash.add(Float.floatToIntBits(value));
      }
    }
    for (float[] scores : log.serving().scores()) {
      for (float value : scores) {
        hash.add(Float.floatToIntBits(value));
      }
    }
    for (ContextColumn column : log.context()) {
      hash.add(List.of(column.name()));
      hash.add(column.values());
      Arrays.stream(column.code()).forEach(hash::add);
    }
    return hash.finish();
  }

  /** Of an earlier log's hash and then of this log. */
  public static String chained(String earlier, Impressions log) {
    ContentHash hash = new ContentHash();
    hash.add(List.of(earlier, of(log)));
    return hash.finish();
  }

  private String finish() {
    digest.update(buffer.flip());
    return HexFormat.of().formatHex(digest.digest());
  }

  private void add(List<String> names) {
    add(names.size());
    for (String name : names) {
      add(name.length());
      name.chars().forEach(this::add);
    }
  }

  private void add(int value) {
    if (!buffer.hasRemaining()) {
      digest.update(buffer.flip());
      buffer.clear();
    }
    buffer.putInt(value);
  }
}
