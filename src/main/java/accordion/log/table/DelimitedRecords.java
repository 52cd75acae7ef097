package accordion.log.table;

import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleSupplier;
import org.jspecify.annotations.Nullable;

/** CSV and its relatives. */
final class DelimitedRecords implements Records {
  private final String name;
  private final InputStream in;
  private final DoubleSupplier progress;
  private final FieldScanner scanner;
  private final List<String> header;
  private final Cell[] cells;
  private final Cell probe = new Cell();
  private final int lastNamed;
  private final byte[] lastName;

  /** {@code in} is UTF-8 from its first byte. */
  DelimitedRecords(String name, InputStream in, Dialect dialect, DoubleSupplier progress)
      throws IOException {
    this.progress = progress;
    this.name = name;
    this.in = in;
    header = dialect.header();
    scanner = new FieldScanner(in, dialect.separator(), name);
    scanner.skipLines(dialect.comments());
    for (int row = 0; row < dialect.skip(); row++) {
      scanner.next();
    }
    cells = Records.cells(header.size());
    for (Cell cell : cells) {
      cell.decimalComma = dialect.separator().equals(";");
    }
    int last = header.size() - 1;
    while (last > 0 && header.get(last).isEmpty()) {
      last--;
    }
    lastNamed = last;
    lastName = header.get(last).getBytes(UTF_8);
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
  public boolean next() throws IOException {
    while (scanner.next()) {
      boolean comment = scanner.isComment() && scanner.width() == 1 && lastNamed > 0;
      if (!comment && !repeatsHeader()) {
        return true;
      }
    }
    return false;
  }

  /** Files that were joined end to end keep their headers. */
  private boolean repeatsHeader() {
    scanner.copy(lastNamed, probe);
    return lastNamed > 0
        && Arrays.equals(probe.bytes, 0, probe.length, lastName, 0, lastName.length)
        && scanner.texts().stream()
            .map(ColumnNames::key)
            .toList()
            .equals(header.stream().map(ColumnNames::key).toList());
  }

  @Override
  public Cell cell(int column) {
    scanner.copy(column, cells[column]);
    return cells[column];
  }

  @Override
  public long line() {
    return scanner.line();
  }

  @Override
  public @Nullable String fault() {
    if (scanner.width() <= header.size()) {
      return null;
    }
    return "the row has "
        + scanner.width()
        + " fields for "
        + header.size()
        + " columns. Put quotes around cells that hold the separator.";
  }

  @Override
  public List<String> warnings() {
    long line = scanner.firstWindowsLine();
    return line == 0 ? List.of() : List.of(Utf8.assumedWindows(name, line));
  }

  @Override
  public double progress() {
    return progress.getAsDouble();
  }

  @Override
  public void close() throws IOException {
    in.close();
  }
}
