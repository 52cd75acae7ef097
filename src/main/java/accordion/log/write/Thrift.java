package accordion.log.write;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.ByteArrayOutputStream;
import java.util.Arrays;
import java.util.List;

/** Writes structs in Thrift's compact protocol, which Parquet uses for its metadata. */
final class Thrift {
  private static final int TRUE = 1;
  private static final int I32 = 5;
  private static final int I64 = 6;
  private static final int BINARY = 8;
  private static final int LIST = 9;
  private static final int STRUCT = 12;
  private static final int SHORT_LIST = 15;

  private final ByteArrayOutputStream out = new ByteArrayOutputStream();
  private int lastField;

  /** Fields must come in rising order, at most 15 apart. */
  private void field(int id, int type) {
    out.write((id - lastField) << 4 | type);
    lastField = id;
  }

  Thrift flag(int id) {
    field(id, TRUE);
    return this;
  }

  Thrift i32(int id, int value) {
    field(id, I32);
    signed(value);
    return this;
  }

  Thrift i64(int id, long value) {
    field(id, I64);
    signed(value);
    return this;
  }

  Thrift text(int id, String value) {
    field(id, BINARY);
    binary(value);
    return this;
  }

  Thrift struct(int id, Thrift value) {
    field(id, STRUCT);
    out.writeBytes(value.bytes());
    return this;
  }

  Thrift i32s(int id, int... values) {
    list(id, I32, values.length);
    Arrays.stream(values).forEach(this::signed);
    return this;
  }

  Thrift texts(int id, String... values) {
    list(id, BINARY, values.length);
    Arrays.stream(values).forEach(this::binary);
    return this;
  }

  Thrift structs(int id, List<Thrift> values) {
    list(id, STRUCT, values.size());
    values.forEach(value -> out.writeBytes(value.bytes()));
    return this;
  }

  /** The struct, with the zero byte that ends it. */
  byte[] bytes() {
    return Arrays.copyOf(out.toByteArray(), out.size() + 1);
  }

  private void list(int id, int type, int size) {
    field(id, LIST);
    out.write(Math.min(size, SHORT_LIST) << 4 | type);
    if (size >= SHORT_LIST) {
      out.writeBytes(varint(size));
    }
  }

  private void binary(String value) {
    byte[] bytes = value.getBytes(UTF_8);
    out.writeBytes(varint(bytes.length));
    out.writeBytes(bytes);
  }

  private void signed(long value) {
    out.writeBytes(varint((value << 1) ^ (value >> 63)));
  }

  /** Seven bits a byte, lowest first. */
  static byte[] varint(long value) {
    byte[] bytes = new byte[10];
    int length = 0;
    long rest = value;
    for (; (rest & ~0x7fL) != 0; rest >>>= 7) {
      bytes[length++] = (byte) (rest | 0x80);
    }
    bytes[length++] = (byte) rest;
    return Arrays.copyOf(bytes, length);
  }
}
