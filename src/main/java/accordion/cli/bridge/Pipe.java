package accordion.cli.bridge;

import accordion.Progress;
import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.Optional;

/**
 * Messages to and from the caller. Each is a line of JSON, which little-endian numbers may follow.
 * A thread holds this object's lock for a whole exchange.
 */
public final class Pipe implements Progress {
  // It tells our lines from any that the JVM or a native library prints.
  private static final int MARK = 0x1e;
  private static final int BUFFER = 1 << 16;
  private static final long NANOS_BETWEEN_UPDATES = 50_000_000;

  private final InputStream in;
  private final OutputStream out;
  private ByteBuffer numbers = ByteBuffer.allocate(0);
  private String stage = "";
  private long updated;

  public Pipe(InputStream in, OutputStream out) {
    this.in = new BufferedInputStream(in, BUFFER);
    this.out = new BufferedOutputStream(out, BUFFER);
  }

  public static ObjectNode message(String type) {
    return Json.MAPPER.createObjectNode().put("type", type);
  }

  public synchronized void send(ObjectNode message) {
    send(message, List.of());
  }

  /** Sends each buffer whole after the message. */
  synchronized void send(ObjectNode message, List<ByteBuffer> payload) {
    try {
      out.write(MARK);
      out.write(message.toString().getBytes(StandardCharsets.UTF_8));
      out.write('\n');
      for (ByteBuffer part : payload) {
        out.write(part.array(), part.arrayOffset(), part.capacity());
      }
      out.flush();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Empty once the caller has gone. */
  public synchronized Optional<JsonNode> receive() {
    try {
      ByteArrayOutputStream line = new ByteArrayOutputStream();
      for (int next = in.read(); next != '\n'; next = in.read()) {
        if (next < 0) {
          return Optional.empty();
        }
        line.write(next);
      }
      return Optional.of(Json.MAPPER.readTree(line.toByteArray()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Fills the array, and returns it. */
  synchronized float[] receive(float[] values) {
    read(Float.BYTES * values.length).asFloatBuffer().get(values);
    return values;
  }

  synchronized int[] receive(int[] values) {
    read(Integer.BYTES * values.length).asIntBuffer().get(values);
    return values;
  }

  private ByteBuffer read(int count) {
    ByteBuffer bytes = buffer(count);
    try {
      if (in.readNBytes(bytes.array(), bytes.arrayOffset(), bytes.limit()) < bytes.limit()) {
        throw new EOFException("The caller has gone.");
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes;
  }

  /** The one buffer, with this limit. */
  private ByteBuffer buffer(int bytes) {
    if (numbers.capacity() < bytes) {
      numbers = ByteBuffer.allocate(bytes).order(ByteOrder.LITTLE_ENDIAN);
    }
    return numbers.clear().limit(bytes);
  }

  @Override
  public synchronized void update(String name, long done, long total) {
    long now = System.nanoTime();
    if (!name.equals(stage) || now - updated > NANOS_BETWEEN_UPDATES) {
      stage = name;
      updated = now;
      send(message("progress").put("stage", name).put("done", done).put("total", total));
    }
  }

  @Override
  public void warn(String text) {
    send(message("warning").put("text", text));
  }
}
