package accordion.log.write;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_8;

import accordion.core.Version;
import com.github.luben.zstd.Zstd;
import com.github.luben.zstd.ZstdCompressCtx;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/**
 * Writes Parquet: a row group per batch, one Zstandard page per column, and dictionaries for text.
 * A batch already has its texts as dictionary codes, which a general writer would have to find
 * again at several times the cost. Field numbers are those of parquet.thrift.
 */
final class ParquetSink implements Sink {
  private static final byte[] MAGIC = "PAR1".getBytes(US_ASCII);
  private static final int REQUIRED = 0;
  private static final int PLAIN = 0;
  private static final int RLE = 3;
  private static final int RLE_DICTIONARY = 8;
  private static final int DATA_PAGE = 0;
  private static final int DICTIONARY_PAGE = 2;
  private static final int ZSTD = 6;
  private static final int CONVERTED_UTF8 = 0;
  private static final int CONVERTED_TIMESTAMP_MILLIS = 9;

  private final OutputStream out;
  private final List<ColumnBuffer> columns;
  private final List<Thrift> groups = new ArrayList<>();
  private final ZstdCompressCtx zstd = new ZstdCompressCtx().setLevel(1).setChecksum(true);
  private ByteBuffer page = ByteBuffer.allocate(0);
  private byte[] packed = new byte[0];
  private long offset;
  private long unpackedBytes;
  private long totalRows;

  ParquetSink(OutputStream out, List<ColumnBuffer> columns) throws IOException {
    this.out = out;
    this.columns = columns;
    emit(MAGIC, MAGIC.length);
  }

  @Override
  public void write(int rows) throws IOException {
    long before = unpackedBytes;
    List<Thrift> chunks = new ArrayList<>();
    for (ColumnBuffer column : columns) {
      chunks.add(chunk(column, rows));
    }
    groups.add(new Thrift().structs(1, chunks).i64(2, unpackedBytes - before).i64(3, rows));
    totalRows += rows;
  }

  private Thrift chunk(ColumnBuffer column, int rows) throws IOException {
    long start = offset;
    long before = unpackedBytes;
    boolean text = column.type == TableWriter.Type.TEXT;
    if (text) {
      putWords(column.words);
      emitPage(DICTIONARY_PAGE, 7, new Thrift().i32(1, column.words.size()).i32(2, PLAIN));
      putCodes(column, rows);
    } else {
      int width =
          column.type == TableWriter.Type.INT || column.type == TableWriter.Type.FLOAT
              ? Integer.BYTES
              : Long.BYTES;
      ColumnBuffer.putPlain(column.values, rows, width, startPage(rows * width));
    }
    long dataStart = offset;
    int encoding = text ? RLE_DICTIONARY : PLAIN;
    emitPage(DATA_PAGE, 5, new Thrift().i32(1, rows).i32(2, encoding).i32(3, RLE).i32(4, RLE));
    Thrift metadata =
        new Thrift()
            .i32(1, physicalType(column.type))
            .i32s(2, text ? new int[] {PLAIN, RLE_DICTIONARY} : new int[] {PLAIN})
            .texts(3, column.name)
            .i32(4, ZSTD)
            .i64(5, rows)
            .i64(6, unpackedBytes - before)
            .i64(7, offset - start)
            .i64(9, dataStart);
    return new Thrift().i64(2, start).struct(3, text ? metadata.i64(11, start) : metadata);
  }

  private void putWords(List<String> words) {
    List<byte[]> encoded = words.stream().map(word -> word.getBytes(UTF_8)).toList();
    startPage(encoded.stream().mapToInt(word -> Integer.BYTES + word.length).sum());
    encoded.forEach(word -> page.putInt(word.length).put(word));
  }

  /** One bit-packed run in whole bytes: quick to write, and compression takes out the slack. */
  private void putCodes(ColumnBuffer column, int rows) {
    int bits = Integer.SIZE - Integer.numberOfLeadingZeros(column.words.size());
    int width = (bits + 7) / 8;
    int eights = (rows + 7) / 8;
    startPage(16 + 8 * eights * width).put((byte) (8 * width)).put(Thrift.varint(eights << 1 | 1));
    byte[] bytes = page.array();
    int start = page.position();
    int end = start + 8 * eights * width;
    for (int part = 0; part < width; part++) {
      for (int row = 0; row < rows; row++) {
        bytes[start + row * width + part] = (byte) (column.values[row] >>> (8 * part));
      }
    }
    Arrays.fill(bytes, start + rows * width, end, (byte) 0);
    page.position(end);
  }

  private ByteBuffer startPage(int size) {
    if (size > page.capacity()) {
      page = ByteBuffer.allocate(size).order(ByteOrder.LITTLE_ENDIAN);
      packed = new byte[Math.toIntExact(Zstd.compressBound(size))];
    }
    return page.clear();
  }

  private void emitPage(int type, int detailField, Thrift detail) throws IOException {
    int size = page.position();
    int packedSize = zstd.compressByteArray(packed, 0, packed.length, page.array(), 0, size);
    byte[] header =
        new Thrift()
            .i32(1, type)
            .i32(2, size)
            .i32(3, packedSize)
            .struct(detailField, detail)
            .bytes();
    emit(header, header.length);
    emit(packed, packedSize);
    unpackedBytes += header.length + size;
  }

  private void emit(byte[] bytes, int length) throws IOException {
    out.write(bytes, 0, length);
    offset += length;
  }

  private static int physicalType(TableWriter.Type type) {
    return switch (type) {
      case INT -> 1;
      case LONG, TIME -> 2;
      case FLOAT -> 4;
      case DOUBLE -> 5;
      case TEXT -> 6;
    };
  }

  private static Thrift schemaElement(ColumnBuffer column) {
    Thrift element =
        new Thrift().i32(1, physicalType(column.type)).i32(3, REQUIRED).text(4, column.name);
    if (column.type == TableWriter.Type.TEXT) {
      return element.i32(6, CONVERTED_UTF8).struct(10, new Thrift().struct(1, new Thrift()));
    }
    if (column.type == TableWriter.Type.TIME) {
      Thrift utcMillis = new Thrift().flag(1).struct(2, new Thrift().struct(1, new Thrift()));
      return element
          .i32(6, CONVERTED_TIMESTAMP_MILLIS)
          .struct(10, new Thrift().struct(8, utcMillis));
    }
    return element;
  }

  @Override
  public void finish() throws IOException {
    List<Thrift> schema = new ArrayList<>();
    schema.add(new Thrift().text(4, "schema").i32(5, columns.size()));
    columns.forEach(column -> schema.add(schemaElement(column)));
    byte[] footer =
        new Thrift()
            .i32(1, 1)
            .structs(2, schema)
            .i64(3, totalRows)
            .structs(4, groups)
            .text(6, "accordion version " + Version.current())
            .bytes();
    out.write(footer);
    out.write(
        ByteBuffer.allocate(8)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putInt(footer.length)
            .put(MAGIC)
            .array());
  }

  @Override
  public void close() {
    zstd.close();
  }
}
