package accordion.service.http;

import accordion.core.Json;
import accordion.core.Version;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.List;
import java.util.Locale;
import java.util.TreeMap;
import java.util.regex.Pattern;

/** The OpenAPI document, made from the routes that the server runs. */
public final class OpenApi {
  private static final Pattern PATH_PARAMETER = Pattern.compile("\\{(\\w+)}");
  private static final String ERRORS =
      "400 bad input; 401 no or wrong token; 403 foreign Host or Origin; 404 unknown id; 409 in"
          + " use; 413 body too large; 429 too much waiting work; 500 a fault in Accordion.";

  /** The body of every error. */
  public record Failure(String error) {}

  private OpenApi() {}

  public static ObjectNode of(List<Route> routes) {
    ObjectNode document = Json.MAPPER.createObjectNode().put("openapi", "3.1.0");
    document.putObject("info").put("title", "Accordion").put("version", Version.current());
    document.putArray("security").addObject().putArray("token");
    for (Route route : routes) {
      document
          .withObjectProperty("paths")
          .withObjectProperty(route.path())
          .set(route.method().toLowerCase(Locale.ROOT), operation(route));
    }
    ObjectNode components = document.putObject("components");
    components
        .withObject("/securitySchemes/token")
        .put("type", "http")
        .put("scheme", "bearer")
        .put("description", "Needed if the service was started with one.");
    describe(
        components.withObject("/responses/Failure").put("description", ERRORS),
        new Route.Content(Route.JSON, Schemas.of(Failure.class)));
    return document;
  }

  private static ObjectNode operation(Route route) {
    ObjectNode operation =
        Json.MAPPER
            .createObjectNode()
            .put("operationId", route.id())
            .put("summary", route.summary());
    if (route.open()) {
      operation.putArray("security");
    }
    PATH_PARAMETER
        .matcher(route.path())
        .results()
        .forEach(match -> parameter(operation, "path", match.group(1)).put("required", true));
    new TreeMap<>(route.query())
        .forEach((name, text) -> parameter(operation, "query", name).put("description", text));
    if (route.takes() != null) {
      describe(operation.putObject("requestBody").put("required", true), route.takes());
    }
    ObjectNode responses = operation.putObject("responses");
    ObjectNode success = responses.putObject(String.valueOf(route.status()));
    success.put("description", "Success.");
    if (route.gives() != null) {
      describe(success, route.gives());
    }
    responses.putObject("default").put("$ref", "#/components/responses/Failure");
    return operation;
  }

  private static ObjectNode parameter(ObjectNode operation, String place, String name) {
    ObjectNode parameter = operation.withArrayProperty("parameters").addObject();
    return parameter.put("name", name).put("in", place).set("schema", Schemas.of("string"));
  }

  private static void describe(ObjectNode holder, Route.Content content) {
    ObjectNode media = holder.putObject("content").putObject(content.mediaType());
    if (content.schema() != null) {
      media.set("schema", content.schema());
    }
  }
}
