package accordion.core;

import java.util.stream.IntStream;

/**
 * log(1 + n), from a table while the count is small. {@link Math#log1p} is a native call in Java
 * 17.
 */
public final class CountLogs {
  private static final double[] TABLE = IntStream.range(0, 1024).mapToDouble(Math::log1p).toArray();

  private CountLogs() {}

  public static double log1p(int count) {
    return count < TABLE.length ? TABLE[count] : Math.log(1.0 + count);
  }
}
