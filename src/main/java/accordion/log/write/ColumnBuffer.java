package accordion.log.write;

import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** One column of a batch on its way to a file. */
final class ColumnBuffer {
  final String name;
  final TableWriter.Type type;

  /** Whole numbers and times as they are, reals as their bits, texts as indexes into words. */
  final long[] values = new long[Sink.BATCH_ROWS];

  /** The batch's distinct texts. */
  final List<String> words = new ArrayList<>();

  private final Map<String, Integer> codes = new HashMap<>();

  ColumnBuffer(String name, TableWriter.Type type) {
    this.name = name;
    this.type = type;
  }

  int code(String word) {
    Integer code = codes.get(word);
    if (code == null) {
      code = words.size();
      codes.put(word, code);
      words.add(word);
    }
    return code;
  }

  /** Appends each value's lowest {@code width} bytes, 4 or 8. */
  static void putPlain(long[] values, int rows, int width, ByteBuffer out) {
    if (width == Long.BYTES) {
      out.asLongBuffer().put(values, 0, rows);
      out.position(out.position() + rows * width);
    } else {
      for (int row = 0; row < rows; row++) {
        out.putInt((int) values[row]);
      }
    }
  }

  void clear() {
    words.clear();
    codes.clear();
  }
}
