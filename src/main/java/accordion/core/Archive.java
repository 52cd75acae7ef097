package accordion.core;

import static accordion.InputException.require;

import accordion.InputException;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.LocalDateTime;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;

/**
 * The container of every model and checkpoint: a zip of JSON documents and little-endian number
 * arrays, with a manifest that names its kind and format version. Entries are only ever read into
 * memory, within a limit, and never name a class or a file.
 */
public final class Archive {
  private static final String MANIFEST = "manifest.json";
  private static final int MAX_ENTRIES = 1000;
  private static final long MAX_ENTRY_BYTES = Integer.MAX_VALUE - 16;
  // Parsed JSON takes many times the room of its text.
  private static final long MAX_JSON_BYTES = Runtime.getRuntime().maxMemory() / 64;
  private static final long MAX_BYTES = Math.min(8L << 30, Runtime.getRuntime().maxMemory() / 3);

  private record Manifest(String kind, int formatVersion) {}

  private final Map<String, byte[]> entries = new LinkedHashMap<>();
  private final String name;

  /** An empty archive, to fill and {@link #write}. */
  public Archive(String kind, int formatVersion) {
    name = "The " + kind;
    putJson(MANIFEST, new Manifest(kind, formatVersion));
  }

  private Archive(Path file) {
    name = file.toString();
  }

  /** Reads the whole file and checks each entry's checksum. */
  public static Archive read(Path file) {
    require(Files.exists(file), "There is no file %s. Check the path.", file);
    require(Files.isRegularFile(file), "%s is not a file. Name a model file.", file);
    Archive archive = new Archive(file);
    try (ZipFile zip = new ZipFile(file.toFile())) {
      archive.check(zip.size() <= MAX_ENTRIES, "it has too many entries");
      long total = 0;
      for (ZipEntry entry : Collections.list(zip.entries())) {
        long size = entry.getSize();
        total += size;
        require(
            size >= 0 && size <= MAX_ENTRY_BYTES && total <= MAX_BYTES,
            "%s unpacks to more than the limit of %s MB, a third of the Java heap.",
            file,
            MAX_BYTES >> 20);
        try (InputStream in = zip.getInputStream(entry)) {
          byte[] bytes = in.readNBytes((int) size);
          CRC32 checksum = new CRC32();
          checksum.update(bytes);
          archive.check(checksum.getValue() == entry.getCrc(), "a checksum is wrong");
          archive.entries.put(entry.getName(), bytes);
        }
      }
    } catch (IOException | IllegalArgumentException e) {
      require(
          !isAnotherKindOfFile(file),
          "%s is not an Accordion model. If it is a log, check the order of the arguments: the"
              + " model comes first.",
          file);
      throw archive.damaged("it is cut off or not a zip archive");
    }
    return archive;
  }

  public String kind() {
    return json(MANIFEST, JsonNode.class).path("kind").asText();
  }

  public int formatVersion() {
    return json(MANIFEST, JsonNode.class).path("format_version").asInt();
  }

  /** Refuses another kind of archive, or one from a later release. */
  public Archive expect(String kind, int newestVersion) {
    require(kind().equals(kind), "%s holds a %s, but a %s is needed here.", name, kind(), kind);
    check(formatVersion() >= 1, "it has no format version");
    require(
        formatVersion() <= newestVersion,
        "%s has format version %s, newer than this release reads (%s). Upgrade Accordion.",
        name,
        formatVersion(),
        newestVersion);
    return this;
  }

  /** The same content always gives the same bytes. */
  public void write(Path file) {
    write(file, true);
  }

  /** Larger and sooner done, for a file that will not last. */
  public void writeUncompressed(Path file) {
    write(file, false);
  }

  private void write(Path file, boolean compress) {
    AtomicFile.write(
        file,
        partial -> {
          try (var zip =
              new ZipOutputStream(new BufferedOutputStream(Files.newOutputStream(partial)))) {
            for (Map.Entry<String, byte[]> entry : entries.entrySet()) {
              ZipEntry header = new ZipEntry(entry.getKey());
              header.setTimeLocal(LocalDateTime.of(2000, 1, 1, 0, 0));
              // Trained weights do not compress, and trying is slow.
              boolean weights = entry.getKey().endsWith(".f32");
              zip.setLevel(weights || !compress ? Deflater.NO_COMPRESSION : Deflater.BEST_SPEED);
              zip.putNextEntry(header);
              zip.write(entry.getValue());
            }
          }
        });
  }

  public boolean has(String entry) {
    return entries.containsKey(entry);
  }

  /** Reports the archive as damaged unless {@code condition} holds. */
  public void check(boolean condition, String otherwise) {
    if (!condition) {
      throw damaged(otherwise);
    }
  }

  public InputException damaged(String reason) {
    return new InputException(
        name + " is damaged or not an Accordion file: " + reason + ". Copy or create it again.");
  }

  public void putJson(String entry, Object value) {
    entries.put(entry, Json.write(value).getBytes(StandardCharsets.UTF_8));
  }

  public <T> T json(String entry, Class<T> type) {
    byte[] text = bytes(entry, 1).array();
    check(text.length <= MAX_JSON_BYTES, entry + " is too large for the Java heap");
    try {
      T value = Json.MAPPER.readValue(text, type);
      check(value != null, entry + " is empty");
      return value;
    } catch (IOException e) {
      throw damaged(entry + " is not valid");
    }
  }

  /** By convention the entry's name ends in {@code .f32}. */
  public void put(String entry, float[] values) {
    allocate(entry, values.length, Float.BYTES).asFloatBuffer().put(values);
  }

  /** By convention the entry's name ends in {@code .f64}. */
  public void put(String entry, double[] values) {
    allocate(entry, values.length, Double.BYTES).asDoubleBuffer().put(values);
  }

  /** By convention the entry's name ends in {@code .i32}. */
  public void put(String entry, int[] values) {
    allocate(entry, values.length, Integer.BYTES).asIntBuffer().put(values);
  }

  /** The entry's numbers, all finite. */
  public float[] floats(String entry) {
    var buffer = bytes(entry, Float.BYTES).asFloatBuffer();
    float[] values = new float[buffer.remaining()];
    buffer.get(values);
    boolean finite = true;
    for (float value : values) {
      finite &= Float.isFinite(value);
    }
    check(finite, entry + " holds a number that is not finite");
    return values;
  }

  /** The entry's numbers, all finite. */
  public double[] doubles(String entry) {
    var buffer = bytes(entry, Double.BYTES).asDoubleBuffer();
    double[] values = new double[buffer.remaining()];
    buffer.get(values);
    boolean finite = true;
    for (double value : values) {
      finite &= Double.isFinite(value);
    }
    check(finite, entry + " holds a number that is not finite");
    return values;
  }

  public int[] ints(String entry) {
    var buffer = bytes(entry, Integer.BYTES).asIntBuffer();
    int[] values = new int[buffer.remaining()];
    buffer.get(values);
    return values;
  }

  private ByteBuffer allocate(String entry, int count, int width) {
    require(
        (long) count * width <= MAX_ENTRY_BYTES,
        "%s is over the limit of 2 GB for one array.",
        entry);
    byte[] bytes = new byte[count * width];
    entries.put(entry, bytes);
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  private ByteBuffer bytes(String entry, int width) {
    byte[] bytes = entries.get(entry);
    if (bytes == null) {
      throw damaged(entry + " is missing");
    }
    check(bytes.length % width == 0, entry + " is cut off");
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
  }

  /** Whether it does not even begin as a zip archive does. */
  private static boolean isAnotherKindOfFile(Path file) {
    try (InputStream in = Files.newInputStream(file)) {
      byte[] start = in.readNBytes(2);
      return start.length == 2 && !(start[0] == 'P' && start[1] == 'K');
    } catch (IOException e) {
      return false;
    }
  }
}
