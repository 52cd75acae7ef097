package accordion.service.http;

import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One endpoint: what the server runs, and what the OpenAPI document says of it.
 *
 * @param id the operation's name in the document
 * @param query each query parameter's description
 * @param open whether it answers without the token
 */
public record Route(
    String id,
    String method,
    String path,
    String summary,
    Map<String, String> query,
    @Nullable Content takes,
    int status,
    @Nullable Content gives,
    boolean open,
    Action action) {
  public static final String JSON = "application/json";
  public static final String BYTES = "application/octet-stream";

  /** Returns what to send as JSON, or null if it has written the response itself. */
  public interface Action {
    @Nullable Object answer(Context context) throws IOException;
  }

  /** A body. Only JSON has a schema. */
  record Content(String mediaType, @Nullable ObjectNode schema) {}

  /** {@code line} is a method and a path, as in {@code GET /logs}. */
  public static Route of(String id, String line, String summary, Action action) {
    String[] words = line.split(" ", 2);
    return new Route(id, words[0], words[1], summary, Map.of(), null, 204, null, false, action);
  }

  public Route query(Map<String, String> parameters) {
    return new Route(id, method, path, summary, parameters, takes, status, gives, open, action);
  }

  public Route takes(ObjectNode schema) {
    return takes(new Content(JSON, schema));
  }

  public Route takes(String mediaType) {
    return takes(new Content(mediaType, null));
  }

  private Route takes(Content body) {
    return new Route(id, method, path, summary, query, body, status, gives, open, action);
  }

  public Route gives(int code, Class<?> type) {
    return gives(code, new Content(JSON, Schemas.of(type)));
  }

  public Route givesListOf(Class<?> type) {
    return gives(200, new Content(JSON, Schemas.arrayOf(type)));
  }

  public Route gives(String mediaType) {
    return gives(200, new Content(mediaType, null));
  }

  private Route gives(int code, Content body) {
    return new Route(id, method, path, summary, query, takes, code, body, open, action);
  }

  public Route withoutToken() {
    return new Route(id, method, path, summary, query, takes, status, gives, true, action);
  }
}
