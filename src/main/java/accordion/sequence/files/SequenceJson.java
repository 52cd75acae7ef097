package accordion.sequence.files;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.AtomicFile;
import accordion.core.Json;
import accordion.sequence.EventSequence;
import accordion.sequence.EventTypes;
import accordion.sequence.Sequences;
import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;

/** Sequences in the EasyTPP layout: one JSON object each, on lines or in one array. */
public final class SequenceJson {
  private static final String TIMES = "time_since_start";
  private static final String TYPES = "type_event";
  private static final String TYPE_COUNT = "dim_process";
  private static final String ID = "seq_idx";

  private SequenceJson() {}

  public static boolean hasJsonName(Path file) {
    return file.toString().toLowerCase(Locale.ROOT).matches("(?s).*\\.(nd)?jsonl?(\\.gz)?");
  }

  /** JSON with one event to an object is a table instead. */
  public static boolean hasLayout(Path file) {
    if (!Files.isRegularFile(file) || !(hasJsonName(file) || opensWithBrace(file))) {
      return false;
    }
    try (InputStream in = open(file);
        JsonParser parser = Json.MAPPER.createParser(in)) {
      if (parser.nextToken() == JsonToken.START_ARRAY) {
        parser.nextToken();
      }
      return !parser.isExpectedStartObjectToken()
          || !parser.<JsonNode>readValueAsTree().path("time").isValueNode();
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  /** Looks past blanks, byte-order marks and the zero bytes of UTF-16. */
  public static boolean opensWithBrace(Path file) {
    if (!Files.isRegularFile(file)) {
      return false;
    }
    try (InputStream in = open(file)) {
      int next = in.read();
      while (next >= 0 && (next <= ' ' || next >= 0x80)) {
        next = in.read();
      }
      return next == '{';
    } catch (IOException e) {
      throw unreadable(file, e);
    }
  }

  public static Sequences read(Path file) {
    List<EventSequence> sequences = new ArrayList<>();
    Map<String, String> names = new HashMap<>();
    int declared = 0;
    try (InputStream in = open(file);
        JsonParser parser = Json.MAPPER.createParser(in)) {
      for (JsonToken token = parser.nextToken(); token != null; token = parser.nextToken()) {
        if (token == JsonToken.START_ARRAY || token == JsonToken.END_ARRAY) {
          continue;
        }
        int line = parser.currentTokenLocation().getLineNr();
        JsonNode node = parser.readValueAsTree();
        try {
          sequences.add(sequence(node, sequences.size(), names));
          declared = Math.max(declared, node.path(TYPE_COUNT).asInt());
          require(
              declared <= EventTypes.MAX_COUNT, "%s is over %s.", TYPE_COUNT, EventTypes.MAX_COUNT);
        } catch (InputException e) {
          throw new InputException(file + ", line " + line + ": " + e.getMessage(), e);
        }
      }
    } catch (IOException e) {
      throw unreadable(file, e);
    }
    List<String> numbered = declared > 0 ? EventTypes.numbered(declared).names() : List.of();
    // The count declares the types 0, 1, ... only to a file that uses those names.
    return new Sequences(sequences, numbered.containsAll(names.keySet()) ? numbered : List.of());
  }

  /** Keeps one copy of each type's name in {@code names}. */
  private static EventSequence sequence(JsonNode node, int index, Map<String, String> names) {
    require(
        node.path(TIMES).isArray() && node.path(TYPES).isArray(),
        "Each sequence needs the lists \"%s\" and \"%s\".",
        TIMES,
        TYPES);
    double[] times = new double[node.get(TIMES).size()];
    for (int i = 0; i < times.length; i++) {
      times[i] = number(node.get(TIMES).get(i), TIMES);
    }
    List<String> types = new ArrayList<>();
    for (JsonNode type : node.get(TYPES)) {
      boolean whole =
          type.isNumber() && type.canConvertToExactIntegral() && type.canConvertToLong();
      String name = whole ? Long.toString(type.asLong()) : type.asText().strip();
      require(
          whole || (type.isTextual() && !name.isEmpty()),
          "The type %s is neither a whole number nor a name.",
          type);
      types.add(names.computeIfAbsent(name, same -> same));
    }
    String id = node.hasNonNull(ID) ? node.get(ID).asText() : Integer.toString(index);
    EventSequence sequence = EventSequence.of(id, times, types);
    if (node.hasNonNull("start")) {
      sequence = sequence.withStart(number(node.get("start"), "start"));
    }
    return node.hasNonNull("end") ? sequence.withEnd(number(node.get("end"), "end")) : sequence;
  }

  public static double number(JsonNode value, String key) {
    require(value.isNumber(), "\"%s\" holds %s, which is not a number.", key, value);
    return value.asDouble();
  }

  public static void write(Sequences sequences, Path file) {
    boolean numbered =
        !sequences.types().isEmpty()
            && sequences.types().equals(EventTypes.numbered(sequences.types().size()).names());
    boolean zipped = file.toString().toLowerCase(Locale.ROOT).endsWith(".gz");
    AtomicFile.write(
        file,
        partial -> {
          try (OutputStream raw = new BufferedOutputStream(Files.newOutputStream(partial));
              OutputStream out = zipped ? new GZIPOutputStream(raw) : raw) {
            for (EventSequence sequence : sequences.list()) {
              ObjectNode node = node(sequence, numbered);
              if (numbered) {
                node.put(TYPE_COUNT, sequences.types().size());
              }
              out.write(Json.MAPPER.writeValueAsBytes(node));
              out.write('\n');
            }
          }
        });
  }

  private static ObjectNode node(EventSequence sequence, boolean numbered) {
    ObjectNode node = Json.MAPPER.createObjectNode().put(ID, sequence.id());
    if (sequence.hasStart()) {
      node.put("start", sequence.start());
    }
    node.put("end", sequence.end());
    ArrayNode times = node.putArray(TIMES);
    ArrayNode types = node.putArray(TYPES);
    for (int i = 0; i < sequence.size(); i++) {
      times.add(sequence.time(i));
      if (numbered) {
        types.add(Integer.parseInt(sequence.types().get(i)));
      } else {
        types.add(sequence.types().get(i));
      }
    }
    return node;
  }

  public static InputStream open(Path file) throws IOException {
    InputStream in = new BufferedInputStream(Files.newInputStream(file));
    try {
      in.mark(2);
      boolean zipped = (in.read() | in.read() << 8) == GZIPInputStream.GZIP_MAGIC;
      in.reset();
      return zipped ? new GZIPInputStream(in) : in;
    } catch (IOException e) {
      in.close();
      throw e;
    }
  }

  public static InputException unreadable(Path file, IOException cause) {
    if (cause instanceof JsonProcessingException json && json.getLocation() != null) {
      return new InputException(
          "%s is not valid JSON at line %d, column %d. Correct it there."
              .formatted(file, json.getLocation().getLineNr(), json.getLocation().getColumnNr()),
          cause);
    }
    return new InputException("Cannot read " + file + ": " + cause.getMessage(), cause);
  }
}
