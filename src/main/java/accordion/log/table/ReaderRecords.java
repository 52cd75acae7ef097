package accordion.log.table;

import java.util.List;
import org.datavec.api.records.reader.RecordReader;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.writable.Writable;
import org.jspecify.annotations.Nullable;

/** The rows of a caller's {@link RecordReader}, which stays open. */
public final class ReaderRecords extends DataVecRecords {
  public static final String NAME = "The record reader";

  private final RecordReader reader;
  private long row;

  public ReaderRecords(RecordReader reader, Schema schema) {
    super(schema);
    this.reader = reader;
  }

  @Override
  public @Nullable List<Writable> read() {
    row++;
    return reader.hasNext() ? reader.next() : null;
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public long line() {
    return row;
  }

  @Override
  public void close() {}
}
