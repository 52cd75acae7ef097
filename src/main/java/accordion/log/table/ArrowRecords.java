package accordion.log.table;

import accordion.InputException;
import accordion.log.cell.Cell;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.apache.arrow.compression.CommonsCompressionFactory;
import org.apache.arrow.memory.BufferAllocator;
import org.apache.arrow.memory.RootAllocator;
import org.apache.arrow.vector.VectorSchemaRoot;
import org.apache.arrow.vector.ipc.ArrowFileReader;
import org.apache.arrow.vector.ipc.ArrowReader;
import org.apache.arrow.vector.ipc.ArrowStreamReader;
import org.apache.arrow.vector.types.pojo.Field;
import org.jspecify.annotations.Nullable;

/** Rows that arrive in Arrow batches: an Arrow file or stream, or the result of a query. */
public final class ArrowRecords implements Records {
  /** Where the batches come from. */
  interface Batches extends Closeable {
    List<String> header() throws IOException;

    /** The type of each column of the header. */
    List<Field> fields() throws IOException;

    /**
     * For each value that is no struct or list, depth first: whether it is a time in UTC that says
     * no zone. Empty if none is.
     */
    default List<Boolean> utcLeaves() throws IOException {
      return List.of();
    }

    /** Called once. The batches have these columns, or else all of them. */
    ArrowReader read(int[] columns) throws IOException;

    /** The number of rows, or 0 if it is not known. */
    default long rows() {
      return 0;
    }
  }

  private final String name;
  private final Batches batches;
  private final Function<Throwable, InputException> failure;
  private final List<String> header;
  private final List<ArrowColumn> columns;
  private final int roots;
  private final BitSet utc = new BitSet();
  private final Cell[] cells;
  private final ArrowCells.Getter[] getters;
  private int[] selected;
  private @Nullable ArrowReader reader;
  private int index;
  private int batchRows;
  private long row;

  ArrowRecords(String name, Batches batches, ReadHints hints) throws IOException {
    this(name, batches, hints, cause -> damage(name, cause));
  }

  private ArrowRecords(
      String name, Batches batches, ReadHints hints, Function<Throwable, InputException> failure)
      throws IOException {
    this.failure = failure;
    this.name = name;
    this.batches = batches;
    try {
      List<String> names = batches.header();
      InputLimits.checkColumns(names.size(), name);
      roots = names.size();
      boolean nested = !hints.firstVersion();
      columns = ArrowColumn.of(nested ? batches.fields() : List.of(), names, nested, name);
      header = columns.stream().map(ArrowColumn::name).toList();
      if (nested) {
        markUtc(batches.utcLeaves());
      }
    } catch (IOException | RuntimeException | VirtualMachineError e) {
      batches.close();
      throw damaged(e);
    }
    cells = Records.cells(header.size());
    getters = new ArrowCells.Getter[header.size()];
    selected = IntStream.range(0, header.size()).toArray();
  }

  private void markUtc(List<Boolean> leaves) {
    int[] own = IntStream.range(0, columns.size()).filter(c -> !columns.get(c).holder()).toArray();
    for (int leaf = 0; leaves.size() == own.length && leaf < own.length; leaf++) {
      utc.set(own[leaf], leaves.get(leaf));
    }
  }

  /** The result of a query, which words its own failures. */
  public static Records ofResult(
      String name, ArrowReader result, ReadHints hints, Function<Throwable, InputException> failure)
      throws IOException {
    return new ArrowRecords(name, of(result), hints, failure);
  }

  static Batches ofFile(Path file) throws IOException {
    BufferAllocator allocator = new RootAllocator(InputLimits.ARROW_BATCH_BYTES);
    return of(
        new ArrowFileReader(
            Files.newByteChannel(file), allocator, CommonsCompressionFactory.INSTANCE));
  }

  static Batches ofStream(InputStream in) {
    BufferAllocator allocator = new RootAllocator(InputLimits.ARROW_BATCH_BYTES);
    return of(new ArrowStreamReader(in, allocator, CommonsCompressionFactory.INSTANCE));
  }

  // The reader frees the buffers. Closing their allocator as well would only check for leaks, and
  // hide the real error after a damaged batch.
  private static Batches of(ArrowReader reader) {
    return new Batches() {
      @Override
      public List<String> header() throws IOException {
        return reader.getVectorSchemaRoot().getSchema().getFields().stream()
            .map(Field::getName)
            .map(n -> n == null ? "" : n)
            .toList();
      }

      @Override
      public List<Field> fields() throws IOException {
        return reader.getVectorSchemaRoot().getSchema().getFields();
      }

      @Override
      public ArrowReader read(int[] columns) {
        return reader;
      }

      @Override
      public void close() throws IOException {
        reader.close();
      }
    };
  }

  @Override
  public String name() {
    return name;
  }

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public boolean holdsObjects(int column) {
    return columns.get(column).holder();
  }

  @Override
  public void select(int[] columns) {
    selected = Arrays.stream(columns).distinct().sorted().toArray();
  }

  @Override
  public boolean next() {
    index++;
    while (index >= batchRows) {
      if (!nextBatch()) {
        return false;
      }
    }
    row++;
    return true;
  }

  private boolean nextBatch() {
    try {
      int[] needed = Arrays.stream(selected).map(c -> columns.get(c).root()).distinct().toArray();
      if (reader == null) {
        reader = batches.read(needed);
      }
      if (!reader.loadNextBatch()) {
        return false;
      }
      VectorSchemaRoot batch = reader.getVectorSchemaRoot();
      boolean all = batch.getFieldVectors().size() == roots;
      for (int c : selected) {
        ArrowColumn column = columns.get(c);
        int vector = all ? column.root() : Arrays.binarySearch(needed, column.root());
        getters[c] = column.getter(batch.getVector(vector), reader, utc.get(c));
      }
      index = 0;
      batchRows = batch.getRowCount();
      return true;
    } catch (IOException | RuntimeException | VirtualMachineError e) {
      throw damaged(e);
    }
  }

  @Override
  public Cell cell(int column) {
    try {
      getters[column].get(index, cells[column]);
      return cells[column];
    } catch (RuntimeException e) {
      throw damaged(e);
    }
  }

  private InputException damaged(Throwable cause) {
    return cause instanceof InputException known ? known : failure.apply(cause);
  }

  /** Arrow trusts the sizes in a file, so damage shows as almost any exception. */
  private static InputException damage(String name, Throwable cause) {
    String detail =
        String.valueOf(cause.getMessage())
            .lines()
            .findFirst()
            .orElse("")
            .replaceAll("\\p{Cc}", "?");
    return new InputException(
        name + " is damaged or cut off (" + detail + "). Copy or export it again.", cause);
  }

  @Override
  public long line() {
    return row;
  }

  @Override
  public double progress() {
    return batches.rows() == 0 ? 0 : (double) row / batches.rows();
  }

  @Override
  public void close() throws IOException {
    batches.close();
  }
}
