package accordion.features;

import java.util.List;
import java.util.function.Function;

/** The rows of some columns under an {@link Encoding}. Each distinct value was encoded once. */
public final class EncodedRows {
  /** [column][row] */
  private final int[][] code;

  /** [column][code + 1][position] */
  private final float[][][] encoded;

  EncodedRows(List<ColumnEncoder> encoders, Function<String, CodedColumn> columns) {
    code = new int[encoders.size()][];
    encoded = new float[encoders.size()][][];
    for (int c = 0; c < code.length; c++) {
      ColumnEncoder encoder = encoders.get(c);
      CodedColumn cells = columns.apply(encoder.column());
      code[c] = cells.code();
      encoded[c] = new float[cells.values().size() + 1][];
      encoded[c][0] = encoder.missing();
      System.arraycopy(encoder.encode(cells), 0, encoded[c], 1, cells.values().size());
    }
  }

  /** Writes all of the encoding's width from {@code offset} on. Any thread may call this. */
  public void encode(int row, float[] into, int offset) {
    int at = offset;
    for (int c = 0; c < code.length; c++) {
      float[] values = encoded[c][code[c][row] + 1];
      System.arraycopy(values, 0, into, at, values.length);
      at += values.length;
    }
  }
}
