package accordion.log.table;

import accordion.log.cell.Cell;
import java.io.IOException;
import java.util.List;
import org.datavec.api.transform.ColumnType;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.writable.DoubleWritable;
import org.datavec.api.writable.FloatWritable;
import org.datavec.api.writable.IntWritable;
import org.datavec.api.writable.LongWritable;
import org.datavec.api.writable.NullWritable;
import org.datavec.api.writable.Writable;
import org.jspecify.annotations.Nullable;

/** Rows of DataVec writables, as from a {@code RecordReader} or a transform. */
abstract class DataVecRecords implements Records {
  private final List<String> header;
  private final List<ColumnType> types;
  private final Cell[] cells;
  private List<Writable> row = List.of();

  DataVecRecords(Schema schema) {
    header = schema.getColumnNames();
    types = schema.getColumnTypes();
    cells = Records.cells(header.size());
  }

  /** The next row, or null after the last. */
  abstract @Nullable List<Writable> read() throws IOException;

  @Override
  public List<String> header() {
    return header;
  }

  @Override
  public boolean next() throws IOException {
    List<Writable> next = read();
    row = next == null ? List.of() : next;
    return next != null;
  }

  @Override
  public @Nullable String fault() {
    return row.size() == cells.length
        ? null
        : "the row has " + row.size() + " values, but the schema has " + cells.length + " columns.";
  }

  @Override
  public Cell cell(int column) {
    Writable value = row.get(column);
    Cell cell = cells[column];
    if (value == null || value instanceof NullWritable) {
      cell.clear();
    } else if (value instanceof LongWritable || value instanceof IntWritable) {
      cell.set(
          types.get(column) == ColumnType.Time ? Cell.Kind.INSTANT : Cell.Kind.INTEGER,
          value.toLong());
    } else if (value instanceof DoubleWritable || value instanceof FloatWritable) {
      cell.setReal(value.toDouble());
    } else {
      cell.setText(value.toString());
    }
    return cell;
  }
}
