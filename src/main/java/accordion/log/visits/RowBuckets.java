package accordion.log.visits;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.table.InputLimits;
import java.io.EOFException;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Holds rows of a few longs each in buckets, and moves a bucket's rows to a temporary file whenever
 * its buffer fills. All rows of a user go to one bucket, so buckets can be sorted one at a time.
 */
final class RowBuckets implements AutoCloseable {
  static final int BUCKETS = 256;
  private static final int CHUNK_ROWS = 4096;

  private final int width;
  private final long[][] buffers = new long[BUCKETS][0];
  private final int[] filled = new int[BUCKETS];
  private final List<List<Long>> offsets =
      Stream.<List<Long>>generate(ArrayList::new).limit(BUCKETS).toList();
  private final ByteBuffer transfer;
  private @Nullable FileChannel file;
  private long fileSize;

  RowBuckets(int width) {
    this.width = width;
    transfer = ByteBuffer.allocate(CHUNK_ROWS * width * Long.BYTES).order(ByteOrder.nativeOrder());
  }

  /** Adds the first {@code width} values of {@code row}. */
  void add(int key, long[] row) {
    int bucket = key % BUCKETS;
    if (filled[bucket] == CHUNK_ROWS * width) {
      spill(bucket);
    } else if (filled[bucket] == buffers[bucket].length) {
      buffers[bucket] = Arrays.copyOf(buffers[bucket], Math.max(16 * width, 2 * filled[bucket]));
    }
    System.arraycopy(row, 0, buffers[bucket], filled[bucket], width);
    filled[bucket] += width;
  }

  private void spill(int bucket) {
    try {
      if (file == null) {
        file =
            FileChannel.open(
                Files.createTempFile("accordion-", ".rows"),
                StandardOpenOption.READ,
                StandardOpenOption.WRITE,
                StandardOpenOption.DELETE_ON_CLOSE);
      }
      transfer.clear().asLongBuffer().put(buffers[bucket]);
      offsets.get(bucket).add(fileSize);
      while (transfer.hasRemaining()) {
        fileSize += file.write(transfer, fileSize);
      }
      filled[bucket] = 0;
    } catch (IOException e) {
      throw failure(e);
    }
  }

  /** The number of longs in the bucket. */
  int length(int bucket) {
    long length = (long) offsets.get(bucket).size() * CHUNK_ROWS * width + filled[bucket];
    require(
        length <= InputLimits.ROWS,
        "A few users have over %s rows between them, which is too many to sort. Use a part of the"
            + " log.",
        Figures.of(InputLimits.ROWS / width));
    return (int) length;
  }

  /** Copies the bucket to the start of {@code rows}. */
  void load(int bucket, long[] rows) {
    int at = 0;
    try {
      for (long offset : offsets.get(bucket)) {
        transfer.clear();
        while (transfer.hasRemaining()) {
          if (requireNonNull(file).read(transfer, offset + transfer.position()) < 0) {
            throw new EOFException("the file has shrunk");
          }
        }
        transfer.flip().asLongBuffer().get(rows, at, CHUNK_ROWS * width);
        at += CHUNK_ROWS * width;
      }
    } catch (IOException e) {
      throw failure(e);
    }
    System.arraycopy(buffers[bucket], 0, rows, at, filled[bucket]);
  }

  private static InputException failure(IOException cause) {
    return new InputException(
        "Cannot sort the log in "
            + System.getProperty("java.io.tmpdir")
            + ": "
            + cause.getMessage()
            + ". Free some space, or choose a folder with ACCORDION_OPTS=-Djava.io.tmpdir=FOLDER.",
        cause);
  }

  @Override
  public void close() {
    try {
      if (file != null) {
        file.close();
      }
    } catch (IOException e) {
      throw failure(e);
    }
  }
}
