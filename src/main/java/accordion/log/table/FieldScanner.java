package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.InputException;
import accordion.log.cell.Cell;
import accordion.log.cell.Formulas;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Splits UTF-8 text into rows and fields by RFC 4180. It works on bytes and allocates nothing per
 * row, takes separators of several bytes, and bounds the length of a row.
 */
final class FieldScanner {
  private static final int END = -1;
  private static final int DOS_END = 0x1a;

  private final InputStream in;
  private final String file;
  private final int separator;
  private final byte[] separatorTail;
  private final boolean blanks;
  private final byte[] buffer = new byte[1 << 16];
  private int at;
  private int filled;
  private long nextLine = 1;

  /** The row's fields, one after another and without their quotes. */
  private byte[] row = new byte[256];

  private int length;
  private int[] starts = new int[16];
  private int[] ends = new int[16];
  private int fields;
  private long line;
  private long firstWindowsLine;

  /** {@code separator} is any text, or {@link Dialect#BLANKS}. */
  FieldScanner(InputStream in, String separator, String file) {
    this.in = in;
    this.file = file;
    blanks = separator.equals(Dialect.BLANKS);
    byte[] bytes = (blanks ? " " : separator).getBytes(UTF_8);
    this.separator = bytes[0] & 0xff;
    separatorTail = Arrays.copyOfRange(bytes, 1, bytes.length);
  }

  /** Moves to the next row that is not blank. */
  boolean next() throws IOException {
    while (peek() != END) {
      line = nextLine;
      length = 0;
      fields = 0;
      boolean more = true;
      while (more) {
        more = field();
      }
      if (width() > 0) {
        return true;
      }
    }
    return false;
  }

  /** Passes over lines without looking for quotes in them. */
  void skipLines(int count) throws IOException {
    while (nextLine <= count && peek() != END) {
      int c = read();
      nextLine += c == '\n' || (c == '\r' && peek() != '\n') ? 1 : 0;
    }
  }

  long line() {
    return line;
  }

  int fields() {
    return fields;
  }

  /** The number of fields up to the last that is not empty. */
  int width() {
    int width = fields;
    while (width > 0 && starts[width - 1] == ends[width - 1]) {
      width--;
    }
    return width;
  }

  boolean isComment() {
    return ends[0] > starts[0] && row[starts[0]] == '#';
  }

  /** The first line with a field that was asked for and was not UTF-8; 0 if there is none. */
  long firstWindowsLine() {
    return firstWindowsLine;
  }

  List<String> texts() {
    Cell cell = new Cell();
    List<String> texts = new ArrayList<>(fields);
    for (int field = 0; field < fields; field++) {
      copy(field, cell);
      texts.add(cell.text());
    }
    return texts;
  }

  void copy(int field, Cell cell) {
    if (field >= fields) {
      cell.clear();
      return;
    }
    int from = starts[field];
    int to = ends[field];
    byte[] bytes = cell.resize(to - from);
    int bits = 0;
    for (int i = from; i < to; i++) {
      bytes[i - from] = row[i];
      bits |= row[i];
    }
    if (bits < 0) {
      String text = cell.text();
      if (!Utf8.isIntact(text, row, from, to)) {
        cell.setText(Utf8.fromWindows(row, from, to));
        firstWindowsLine = firstWindowsLine == 0 ? line : firstWindowsLine;
      }
    }
    if (cell.length > 0 && bytes[0] == '\'') {
      cell.setText(Formulas.unguard(cell.text()));
    }
  }

  /** Reads one field, and returns whether another follows in the row. */
  private boolean field() throws IOException {
    int start = length;
    int c = read();
    while (isPadding(c)) {
      c = read();
    }
    int quotedEnd = -1;
    if (c == '"') {
      quoted();
      quotedEnd = length;
      c = read();
    }
    while (c != END && c != '\n' && c != '\r' && !isSeparator(c)) {
      append(c);
      c = read();
    }
    finish(start, quotedEnd);
    if (c == '\r' && peek() == '\n') {
      at++;
    }
    if (c == '\n' || c == '\r') {
      nextLine++;
    }
    return c == separator || (blanks && c == '\t');
  }

  private boolean isPadding(int c) {
    return (c == ' ' || c == '\t' || c == 0 || c == DOS_END) && (c != separator || blanks);
  }

  private boolean isSeparator(int c) throws IOException {
    if (c != separator) {
      return blanks && c == '\t';
    }
    int size = separatorTail.length;
    if (size == 0) {
      return true;
    }
    if (filled - at < size) {
      int left = filled - at;
      System.arraycopy(buffer, at, buffer, 0, left);
      filled = left + in.readNBytes(buffer, left, buffer.length - left);
      at = 0;
    }
    if (!Arrays.equals(buffer, at, Math.min(filled, at + size), separatorTail, 0, size)) {
      return false;
    }
    at += size;
    return true;
  }

  private void quoted() throws IOException {
    for (int c = read(); c != '"' || peek() == '"'; c = read()) {
      if (c == END) {
        throw new InputException(
            file
                + ", line "
                + line
                + ": a quote opens and is never closed. Close it, or check that the file is"
                + " whole.");
      }
      if (c == '"') {
        at++;
      } else if (c == '\n' || (c == '\r' && peek() != '\n')) {
        nextLine++;
      }
      append(c);
    }
  }

  private void finish(int start, int quotedEnd) {
    int from = start;
    while (length > Math.max(start, quotedEnd) && isPadding(row[length - 1])) {
      length--;
    }
    if (quotedEnd >= 0 && length > quotedEnd) {
      restoreQuotes(start, quotedEnd);
    } else if (quotedEnd < 0) {
      // A no-break space is padding too, and \N is how databases write NULL.
      while (length - from >= 2 && isNoBreakSpace(length - 2)) {
        length -= 2;
      }
      while (length - from >= 2 && isNoBreakSpace(from)) {
        from += 2;
      }
      if (length - from == 2 && row[from] == '\\' && row[from + 1] == 'N') {
        from = length;
      }
    }
    if (fields == starts.length) {
      starts = Arrays.copyOf(starts, 2 * fields);
      ends = Arrays.copyOf(ends, 2 * fields);
    }
    if (fields == InputLimits.COLUMNS) {
      throw InputLimits.tooManyColumns(file + ", line " + line);
    }
    starts[fields] = from;
    ends[fields++] = length;
  }

  private boolean isNoBreakSpace(int index) {
    return row[index] == (byte) 0xc2 && row[index + 1] == (byte) 0xa0;
  }

  /** Text after the closing quote, as in {@code "Heroes" live}, shows that the quotes were text. */
  private void restoreQuotes(int start, int quotedEnd) {
    int end = length;
    append(0);
    append(0);
    System.arraycopy(row, quotedEnd, row, quotedEnd + 2, end - quotedEnd);
    System.arraycopy(row, start, row, start + 1, quotedEnd - start);
    row[start] = '"';
    row[quotedEnd + 1] = '"';
  }

  private void append(int c) {
    if (length == row.length) {
      require(
          length < InputLimits.LINE_BYTES,
          "%s, line %s is longer than the limit of %s MiB. Look for a quote that is never closed.",
          file,
          line,
          InputLimits.LINE_BYTES >> 20);
      row = Arrays.copyOf(row, 2 * length);
    }
    row[length++] = (byte) c;
  }

  private int read() throws IOException {
    return at < filled || fill() ? buffer[at++] & 0xff : END;
  }

  private int peek() throws IOException {
    return at < filled || fill() ? buffer[at] & 0xff : END;
  }

  private boolean fill() throws IOException {
    at = 0;
    filled = in.readNBytes(buffer, 0, buffer.length);
    return filled > 0;
  }
}
