package accordion.service.http;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Json;
import accordion.service.store.ArtifactStore;
import accordion.service.store.ServiceFolder;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonMappingException;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;

/** Reads request bodies within a limit, and sends files. */
public final class HttpBodies {
  public static final int JSON_BYTES = 2 << 20;

  private static final int BUFFER = 1 << 16;
  private static final ObjectReader STRICT =
      Json.MAPPER
          .reader()
          .with(StreamReadFeature.STRICT_DUPLICATE_DETECTION)
          .with(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .with(DeserializationFeature.FAIL_ON_NULL_FOR_PRIMITIVES)
          .without(DeserializationFeature.ACCEPT_FLOAT_AS_INT);

  private HttpBodies() {}

  public static ObjectNode object(Context context) throws IOException {
    return json(context, ObjectNode.class, JSON_BYTES);
  }

  /** An empty body counts as an empty object. */
  public static <T> T json(Context context, Class<T> type, int limit) throws IOException {
    var bytes = new ByteArrayOutputStream();
    copy(context, bytes, limit);
    try {
      T value =
          bytes.size() == 0
              ? STRICT.readValue("{}", type)
              : STRICT.readValue(bytes.toByteArray(), type);
      require(value != null, "The body must be a JSON object.");
      return value;
    } catch (JsonMappingException e) {
      String place =
          e.getPath().isEmpty()
              ? "it is not one object"
              : "see '" + e.getPath().get(0).getFieldName() + "'";
      throw new InputException("The body is not as /openapi.json describes it: " + place + ".", e);
    } catch (IOException e) {
      String reason =
          e instanceof JsonProcessingException json ? json.getOriginalMessage() : e.getMessage();
      throw new InputException("The body is not JSON: " + reason, e);
    }
  }

  /** Counts as it goes, since a chunked body declares no length. */
  public static long copy(Context context, OutputStream out, long limit) throws IOException {
    if (context.req().getContentLengthLong() > limit) {
      throw HttpStatusException.tooLarge(limit);
    }
    InputStream in = context.req().getInputStream();
    byte[] buffer = new byte[BUFFER];
    long total = 0;
    for (int count = read(in, buffer); count >= 0; count = read(in, buffer)) {
      total += count;
      if (total > limit) {
        throw HttpStatusException.tooLarge(limit);
      }
      out.write(buffer, 0, count);
    }
    return total;
  }

  private static int read(InputStream in, byte[] buffer) {
    try {
      return in.read(buffer);
    } catch (IOException e) {
      throw new InputException("The body was cut off. Send it again.", e);
    }
  }

  /** Sends a file for saving, so that no browser runs what a user uploaded. */
  public static void download(Context context, Path file, String name) throws IOException {
    context.header(
        "Content-Disposition", "attachment; filename=\"" + ArtifactStore.fileName(name) + "\"");
    send(context, file, Route.BYTES);
  }

  public static void send(Context context, Path file, String mediaType) throws IOException {
    try {
      context.res().setContentLengthLong(Files.size(file));
      context.contentType(mediaType).result(Files.newInputStream(file));
    } catch (NoSuchFileException deletedMeanwhile) {
      throw HttpStatusException.missing("file", ServiceFolder.name(file));
    }
  }
}
