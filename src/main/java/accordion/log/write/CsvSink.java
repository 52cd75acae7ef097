package accordion.log.write;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.log.cell.Formulas;
import com.fasterxml.jackson.core.io.NumberOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.zip.Deflater;
import java.util.zip.GZIPOutputStream;

/** Writes UTF-8 CSV by RFC 4180, with ISO 8601 times. NaN becomes an empty cell. */
final class CsvSink implements Sink {
  private static final Pattern NEEDS_QUOTES =
      Pattern.compile("[\",;|\t\r\n\\x00\\x01\\x1a]|^[ \u00a0]|[ \u00a0]$|^\\\\N$");
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HH:mm:ss.SSS'Z'", Locale.ROOT)
          .withZone(ZoneOffset.UTC);

  private final OutputStream out;
  private final List<ColumnBuffer> columns;
  private final byte[] buffer = new byte[1 << 16];
  private int filled;

  CsvSink(OutputStream stream, List<ColumnBuffer> columns, boolean gzip) throws IOException {
    out = gzip ? new FastGzip(stream) : stream;
    this.columns = columns;
    for (int c = 0; c < columns.size(); c++) {
      put(field(columns.get(c).name), c);
    }
  }

  private static final class FastGzip extends GZIPOutputStream {
    FastGzip(OutputStream out) throws IOException {
      super(out, 1 << 16);
      def.setLevel(Deflater.BEST_SPEED);
    }
  }

  private static byte[] field(String text) {
    String safe = Formulas.guard(text);
    return (NEEDS_QUOTES.matcher(safe).find() ? '"' + safe.replace("\"", "\"\"") + '"' : safe)
        .getBytes(UTF_8);
  }

  @Override
  public void write(int rows) throws IOException {
    byte[][][] words = new byte[columns.size()][][];
    Arrays.setAll(
        words, c -> columns.get(c).words.stream().map(CsvSink::field).toArray(byte[][]::new));
    byte[][] last = new byte[columns.size()][];
    for (int row = 0; row < rows; row++) {
      for (int c = 0; c < last.length; c++) {
        ColumnBuffer column = columns.get(c);
        long value = column.values[row];
        if (column.type == TableWriter.Type.TEXT) {
          last[c] = words[c][(int) value];
        } else if (row == 0 || value != column.values[row - 1]) {
          last[c] = text(column.type, value).getBytes(US_ASCII);
        }
        put(last[c], c);
      }
    }
  }

  /** Jackson writes the shortest digits that read back the same, which JDK 17 does not. */
  private static String text(TableWriter.Type type, long value) {
    String text =
        switch (type) {
          case TIME -> TIME.format(Instant.ofEpochMilli(value));
          case FLOAT -> NumberOutput.toString(Float.intBitsToFloat((int) value), true);
          case DOUBLE -> NumberOutput.toString(Double.longBitsToDouble(value), true);
          default -> Long.toString(value);
        };
    return text.equals("NaN") ? "" : text;
  }

  private void put(byte[] field, int column) throws IOException {
    if (filled + field.length >= buffer.length) {
      out.write(buffer, 0, filled);
      out.write(field);
      filled = 0;
    } else {
      System.arraycopy(field, 0, buffer, filled, field.length);
      filled += field.length;
    }
    buffer[filled++] = (byte) (column == columns.size() - 1 ? '\n' : ',');
  }

  @Override
  public void finish() throws IOException {
    out.write(buffer, 0, filled);
    if (out instanceof GZIPOutputStream gzip) {
      gzip.finish();
    }
  }
}
