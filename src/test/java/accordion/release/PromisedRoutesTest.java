package accordion.release;

import accordion.service.Http;
import accordion.service.ServiceProcess;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Locale;
import java.util.SortedSet;
import java.util.TreeSet;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The service keeps the last release's routes, request fields and reply keys, both as its OpenAPI
 * document declares them and as it answers.
 */
@Tag("slow")
class PromisedRoutesTest {
  private final SortedSet<String> lines = new TreeSet<>();

  @Test
  void everyPromisedRouteFieldAndKeyRemains(@TempDir Path folder) throws IOException {
    try (var service = new ServiceProcess(folder)) {
      addDeclared(service.http.get("/openapi.json").json());
      addAnswered(service.http);
    }
    Baseline.check("routes.txt", lines);
  }

  private void addDeclared(JsonNode document) {
    for (var path : document.get("paths").properties()) {
      for (var method : path.getValue().properties()) {
        String route = method.getKey().toUpperCase(Locale.ROOT) + " " + path.getKey();
        JsonNode operation = method.getValue();
        lines.add(route + " is " + operation.get("operationId").asText());
        for (JsonNode parameter : operation.path("parameters")) {
          lines.add(route + " takes " + parameter.get("name").asText());
        }
        addFields(route + " takes ", schema(operation.path("requestBody")));
        for (var response : operation.get("responses").properties()) {
          if (!response.getKey().equals("default")) {
            lines.add(route + " gives " + response.getKey());
            addFields(route + " gives ", schema(response.getValue()));
          }
        }
      }
    }
  }

  private static JsonNode schema(JsonNode body) {
    return body.path("content").path("application/json").path("schema");
  }

  private void addFields(String path, JsonNode schema) {
    if (schema.has("items")) {
      addFields(path + "[]", schema.get("items"));
    }
    for (var field : schema.path("properties").properties()) {
      lines.add(path + "." + field.getKey());
      addFields(path + "." + field.getKey(), field.getValue());
    }
  }

  /** A job's result is its command's JSON, which {@link PromisedJsonTest} covers. */
  private void addAnswered(Http http) throws IOException {
    String model = http.upload("models", Path.of("models/small.model"));
    String log = http.upload("logs", Path.of("data/log.csv.gz"));
    add("health", http.get("/health").json());
    add("error", ReleasedAnswers.JSON.readTree(http.get("/logs/none").text()));
    add("logs", http.get("/logs").json());
    add("models", http.get("/models").json());
    add("preview", http.get("/logs/" + log + "/preview").json());
    add("description", http.get("/models/" + model + "/description").json());
    add("inspect", http.post("/inspect", "{'log': '%s'}", log).json());
    String question = "{'model': '%s', 'user': 'user-1', 'no_visit': true, 'within': 1}";
    add("query", http.post("/query", question, model).json());
    add("job", http.run("simulate", "{'model': '%s', 'days': 1, 'out': 'csv'}", model));
    Http.Reply opened = http.post("/environments", "{'model': '%s', 'seats': 1}", model);
    add("environment", opened.json());
    String path = "/environments/" + opened.id();
    add("reset", http.post(path + "/reset", "{}").json());
    add("step", http.post(path + "/step", "{'slates': [[0, 1]]}").json());
  }

  private void add(String name, JsonNode reply) {
    lines.addAll(Baseline.keys("reply: " + name, reply));
  }
}
