package accordion.service.jobs;

import accordion.core.AtomicFile;
import accordion.core.Json;
import accordion.experiment.record.SavedResult;
import accordion.service.http.ClientMessages;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * Words a finished job's report and saved result for a client, with names for paths, ids and flags.
 */
record JobFiles(ClientMessages messages, RequestForm.Resources resources) {
  void reword(Path folder) {
    Path report = folder.resolve(RequestForm.REPORT_FILE);
    if (!Files.exists(report)) {
      return;
    }
    AtomicFile.write(report, partial -> Files.writeString(partial, page(Files.readString(report))));
    Path result = folder.resolve(RequestForm.RESULT_FILE);
    if (Files.exists(result)) {
      JsonNode whole = messages.withoutPaths(SavedResult.read(result));
      ObjectNode saved = whole.withObjectProperty("saved");
      Stream.of("model", "command")
          .forEach(key -> saved.put(key, resources.named(saved.path(key).asText())));
      saved.put("report", page(saved.path("report").asText()));
      AtomicFile.write(result, partial -> Files.writeString(partial, Json.write(whole)));
    }
  }

  /** The style and the script stay as they are, since the page's policy holds their hashes. */
  private String page(String html) {
    int from = html.indexOf("<main>");
    int to = html.indexOf("</main>");
    return html.substring(0, from)
        + resources.named(messages.of(html.substring(from, to)))
        + html.substring(to);
  }
}
