package accordion.log.write;

import accordion.log.visits.Rows;
import java.io.OutputStream;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.stream.Stream;

/**
 * Streams a simulated log out, holding one batch at a time. A file appears at {@link #commit()};
 * closing without one leaves nothing behind. For one thread at a time.
 */
public final class RowWriter implements AutoCloseable {
  private final ColumnBuffer time = new ColumnBuffer("time", TableWriter.Type.TIME);
  private final ColumnBuffer user = new ColumnBuffer("user", TableWriter.Type.TEXT);
  private final ColumnBuffer visit = new ColumnBuffer("visit", TableWriter.Type.LONG);
  private final ColumnBuffer position = new ColumnBuffer("position", TableWriter.Type.INT);
  private final ColumnBuffer item = new ColumnBuffer("item", TableWriter.Type.TEXT);
  private final ColumnBuffer reward = new ColumnBuffer("reward", TableWriter.Type.INT);
  private final ColumnBuffer propensity = new ColumnBuffer("propensity", TableWriter.Type.FLOAT);
  private final ColumnBuffer source = new ColumnBuffer("source", TableWriter.Type.TEXT);
  private final List<ColumnBuffer> outcomes;
  private final IntFunction<String> userIds;
  private final Recoder items;
  private final Recoder sources;
  private final BatchOutput output;
  private int size;

  /** The column of an outcome: whole numbers if it is yes or no, and else reals. */
  public record Further(String name, boolean binary) {}

  /** Turns indexes into a whole vocabulary into codes of the current batch. */
  private static final class Recoder {
    private final List<String> names;
    private final ColumnBuffer column;
    private final int[] codes;

    Recoder(List<String> names, ColumnBuffer column) {
      this.names = names;
      this.column = column;
      codes = new int[names.size()];
      reset();
    }

    void reset() {
      Arrays.fill(codes, -1);
    }

    void copy(int[] indexes, int from, int to, int count) {
      for (int i = 0; i < count; i++) {
        int index = indexes[from + i];
        if (codes[index] < 0) {
          codes[index] = column.code(names.get(index));
        }
        column.values[to + i] = codes[index];
      }
    }
  }

  private RowWriter(
      IntFunction<String> userIds,
      List<String> items,
      List<String> sources,
      List<Further> further,
      Function<List<ColumnBuffer>, BatchOutput> destination) {
    outcomes =
        further.stream()
            .map(
                one ->
                    new ColumnBuffer(
                        one.name, one.binary ? TableWriter.Type.INT : TableWriter.Type.FLOAT))
            .toList();
    this.userIds = userIds;
    this.items = new Recoder(items, item);
    this.sources = new Recoder(sources.isEmpty() ? List.of("logged") : sources, source);
    output =
        destination.apply(
            Stream.concat(
                    Stream.of(time, user, visit, position, item, reward, propensity, source),
                    outcomes.stream())
                .toList());
  }

  /**
   * Writes .parquet, .arrow, .csv or .csv.gz, as the extension says.
   *
   * @param sources if empty, source 0 is written as "logged"
   */
  public static RowWriter open(
      Path path, IntFunction<String> userIds, List<String> items, List<String> sources) {
    return open(path, userIds, items, sources, List.of());
  }

  /** The same, with a column for each outcome. */
  public static RowWriter open(
      Path path,
      IntFunction<String> userIds,
      List<String> items,
      List<String> sources,
      List<Further> outcomes) {
    return new RowWriter(
        userIds, items, sources, outcomes, columns -> BatchOutput.toFile(path, columns));
  }

  /** Writes an Arrow IPC stream, and leaves {@code out} open. Failures are UncheckedIOException. */
  public static RowWriter open(
      OutputStream out,
      IntFunction<String> userIds,
      List<String> items,
      List<String> sources,
      List<Further> outcomes) {
    return new RowWriter(
        userIds, items, sources, outcomes, columns -> BatchOutput.toArrowStream(out, columns));
  }

  /** Copies the rows, so the caller may reuse them. */
  public void write(Rows rows) {
    int from = 0;
    while (from < rows.size) {
      int count = Math.min(rows.size - from, Sink.BATCH_ROWS - size);
      copy(rows, from, count);
      from += count;
      size += count;
      if (size == Sink.BATCH_ROWS) {
        flush();
      }
    }
  }

  private void copy(Rows rows, int from, int count) {
    System.arraycopy(rows.time, from, time.values, size, count);
    System.arraycopy(rows.visit, from, visit.values, size, count);
    items.copy(rows.item, from, size, count);
    sources.copy(rows.source, from, size, count);
    copyUsers(rows.user, from, count);
    for (int i = 0; i < count; i++) {
      int row = from + i;
      position.values[size + i] = rows.position[row];
      reward.values[size + i] = rows.reward[row] ? 1 : 0;
      propensity.values[size + i] = Float.floatToRawIntBits(rows.propensity[row]);
    }
    for (int k = 0; k < outcomes.size(); k++) {
      ColumnBuffer column = outcomes.get(k);
      for (int i = 0; i < count; i++) {
        float value = rows.outcomes[(from + i) * outcomes.size() + k];
        column.values[size + i] =
            column.type == TableWriter.Type.INT ? (long) value : Float.floatToRawIntBits(value);
      }
    }
  }

  /** A visit's rows come together, so each run needs its id only once. */
  private void copyUsers(int[] users, int from, int count) {
    int start = 0;
    while (start < count) {
      int end = start + 1;
      while (end < count && users[from + end] == users[from + start]) {
        end++;
      }
      Arrays.fill(
          user.values, size + start, size + end, user.code(userIds.apply(users[from + start])));
      start = end;
    }
  }

  private void flush() {
    output.write(size);
    items.reset();
    sources.reset();
    size = 0;
  }

  public void commit() {
    flush();
    output.commit();
  }

  @Override
  public void close() {
    output.close();
  }
}
