package accordion.log.table;

import static accordion.InputException.require;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import accordion.InputException;
import java.io.BufferedInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.apache.commons.compress.compressors.bzip2.BZip2CompressorInputStream;
import org.apache.commons.compress.compressors.lz4.FramedLZ4CompressorInputStream;
import org.apache.commons.compress.compressors.xz.XZUtils;
import org.apache.commons.compress.compressors.zstandard.ZstdCompressorInputStream;
import org.apache.commons.compress.compressors.zstandard.ZstdUtils;
import org.apache.commons.io.input.BoundedInputStream;
import org.jspecify.annotations.Nullable;

/**
 * One file of an input, which may lie in a folder or a zip archive. Its type is told by its
 * content, never by its name.
 *
 * @param entry the name inside {@code file}, if that is a zip archive or a workbook
 * @param partitions the folders named key=value between the input's root and the file
 * @param sheet null unless {@code file} is a workbook
 */
public record InputFile(
    Path file, @Nullable String entry, List<String> partitions, @Nullable SheetChoice sheet)
    implements TablePart {
  /** A sheet to read, and what to say about those of its workbook that are not. */
  public record SheetChoice(Workbook.Sheet sheet, List<String> warnings) {}

  private static final byte[] GZIP = {0x1f, (byte) 0x8b};
  private static final byte[] ARROW_STREAM = {-1, -1, -1, -1};
  private static final byte[] OLD_EXCEL = {(byte) 0xd0, (byte) 0xcf, 0x11, (byte) 0xe0};
  private static final Pattern BZIP2 = Pattern.compile("BZh[1-9]1AY&SY");
  private static final int SIGNATURE = 10;
  private static final int BUFFER = 1 << 16;
  private static final int SAMPLE = 1 << 20;
  private static final Pattern JSON =
      Pattern.compile("(?:\\s|(?:#|//).*+)*+(?:\\[\\s*+)?\\{\\s*+[\"}]");

  @Override
  public Object identity() {
    return file.toAbsolutePath().normalize();
  }

  @Override
  public void read(ReadHints hints, Reader reader) {
    try (Records records = JsonTextRecords.around(records(hints), hints)) {
      reader.read(records);
    } catch (IOException e) {
      throw InputFiles.failure(name(), e);
    }
  }

  @Override
  public String name() {
    return entry == null ? file.toString() : file + "/" + entry.replaceAll("\\p{Cc}", "?");
  }

  /** The content, unpacked. */
  InputStream open() throws IOException {
    return unpack(openPacked());
  }

  private InputStream openPacked() throws IOException {
    return entry == null ? Files.newInputStream(file) : openEntry(entry);
  }

  private static InputStream unpack(InputStream raw) throws IOException {
    InputStream in = new BufferedInputStream(raw, BUFFER);
    try {
      in.mark(SIGNATURE);
      byte[] start = in.readNBytes(SIGNATURE);
      in.reset();
      if (ZstdUtils.matches(start, start.length)) {
        return new BufferedInputStream(new ZstdCompressorInputStream(in), BUFFER);
      }
      if (BZIP2.matcher(new String(start, ISO_8859_1)).matches()) {
        return new BZip2CompressorInputStream(in, true);
      }
      if (FramedLZ4CompressorInputStream.matches(start, start.length)) {
        return new FramedLZ4CompressorInputStream(in, true);
      }
      if (XZUtils.matches(start, start.length)) {
        throw new InputException(
            "The table is compressed with xz, which is not read. Unpack it, or use gzip, Zstandard"
                + " or bzip2.");
      }
      return startsWith(start, GZIP) ? new GZIPInputStream(in, BUFFER) : in;
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  private InputStream openEntry(String name) throws IOException {
    ZipFile zip = InputFiles.openZip(file);
    return checked(zip, zip.getEntry(name));
  }

  /** Closing the stream closes the archive. */
  static InputStream checked(ZipFile zip, ZipEntry found) throws IOException {
    CRC32 checksum = new CRC32();
    return new CheckedInputStream(zip.getInputStream(found), checksum) {
      @Override
      public int read(byte[] bytes, int offset, int length) throws IOException {
        int count = super.read(bytes, offset, length);
        if (count < 0 && checksum.getValue() != found.getCrc()) {
          throw new IOException("its checksum is wrong");
        }
        return count;
      }

      @Override
      public void close() throws IOException {
        zip.close();
      }
    };
  }

  private Records records(ReadHints hints) throws IOException {
    Records own = byContent(hints);
    return partitions.isEmpty() ? own : new PartitionedRecords(own, partitions);
  }

  private Records byContent(ReadHints hints) throws IOException {
    if (sheet != null) {
      return SheetRecords.open(name(), new Workbook(file), sheet.sheet, hints, sheet.warnings);
    }
    byte[] start;
    try (InputStream in = open()) {
      start = in.readNBytes(8);
    }
    if (startsWith(start, "PAR1".getBytes(US_ASCII))) {
      return new ArrowRecords(name(), new ParquetBatches(seekable(start)), hints);
    }
    if (startsWith(start, "ARROW1".getBytes(US_ASCII))) {
      return new ArrowRecords(name(), ArrowRecords.ofFile(seekable(start)), hints);
    }
    if (startsWith(start, ARROW_STREAM)) {
      return new ArrowRecords(name(), ArrowRecords.ofStream(open()), hints);
    }
    require(
        !startsWith(start, OLD_EXCEL),
        "%s is an Excel workbook, old or encrypted. Save it as .xlsx or CSV.",
        name());
    return text(hints);
  }

  private Records text(ReadHints hints) throws IOException {
    byte[] sample;
    try (InputStream raw = open()) {
      sample = Utf8.from(raw, hints.encoding()).readNBytes(SAMPLE);
    }
    String start = new String(sample, 0, Math.min(sample.length, 4096), ISO_8859_1);
    require(
        start
                .chars()
                .filter(c -> isControl(c) && !Character.toString(c).equals(hints.separator()))
                .count()
            <= 2 + start.length() / 50,
        "%s is not a table that Accordion reads. Give CSV, TSV, JSON Lines, Parquet or Arrow, plain"
            + " or in gzip, Zstandard, bzip2 or zip.",
        name());
    if (JSON.matcher(start).lookingAt()) {
      return new JsonRecords(this, hints);
    }
    Dialect dialect = Dialect.detect(sample, hints, name());
    double size = entry == null ? (double) Files.size(file) : Double.POSITIVE_INFINITY;
    BoundedInputStream in = BoundedInputStream.builder().setInputStream(openPacked()).get();
    try {
      return new DelimitedRecords(
          name(), Utf8.from(unpack(in), hints.encoding()), dialect, () -> in.getCount() / size);
    } catch (IOException | RuntimeException e) {
      in.close();
      throw e;
    }
  }

  private static boolean isControl(int c) {
    // Hive separates fields with the byte 1.
    return c < ' ' && c != 1 && !Character.isWhitespace(c);
  }

  /** Parquet and Arrow files are read from their end, which a packed stream does not allow. */
  private Path seekable(byte[] start) throws IOException {
    try (InputStream raw = Files.newInputStream(file)) {
      require(
          startsWith(raw.readNBytes(start.length), start),
          "%s is a Parquet or Arrow file inside gzip, zip or the like. Unpack it first.",
          name());
    }
    return file;
  }

  static boolean startsWith(byte[] bytes, byte[] prefix) {
    return bytes.length >= prefix.length
        && Arrays.equals(bytes, 0, prefix.length, prefix, 0, prefix.length);
  }
}
