package accordion.service.routes;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Json;
import accordion.log.table.Table;
import accordion.policy.spec.PolicySpec;
import accordion.service.http.ClientMessages;
import accordion.service.http.ConcurrencyLimit;
import accordion.service.http.HttpBodies;
import accordion.service.http.Route;
import accordion.service.jobs.RequestForm;
import accordion.service.store.ServiceFolder;
import accordion.service.store.SimulatorCache;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The requests that are answered at once, without a job. */
public final class AnswerRoutes {
  private static final String ARROW = "application/vnd.apache.arrow.stream";
  private static final int PREVIEW_ROWS = 5;
  private static final int PREVIEW_CHARACTERS = 200;
  private static final Duration TIME_LIMIT = Duration.ofMinutes(5);

  /** The start of a table, as text. Long cells are cut short. */
  record Preview(List<String> columns, List<List<String>> rows) {}

  private final RequestForm.Resources resources;
  private final ServiceFolder folder;
  private final SimulatorCache simulators;
  private final ClientMessages messages;
  private final ConcurrencyLimit limit = new ConcurrencyLimit();
  private final RequestForm describe;
  private final RequestForm simulate;

  public AnswerRoutes(
      RequestForm.Resources resources,
      ServiceFolder folder,
      SimulatorCache simulators,
      ClientMessages messages) {
    this.resources = resources;
    this.folder = folder;
    this.simulators = simulators;
    this.messages = messages;
    describe = new RequestForm(resources, "describe");
    simulate = new RequestForm(resources, "simulate");
  }

  public List<Route> routes() {
    return List.of(
        Route.of(
                "preview_log",
                "GET /logs/{id}/preview",
                "Gives its columns and first rows.",
                this::preview)
            .gives(200, Preview.class),
        Route.of(
                "describe_model",
                "GET /models/{id}/description",
                describe.summary(),
                c -> run(describe, Json.MAPPER.createObjectNode().put("model", c.pathParam("id"))))
            .gives(200, JsonNode.class),
        command("inspect"),
        command("query"),
        Route.of(
                "simulate",
                "POST /simulate",
                "Streams simulated impressions as Arrow.",
                this::stream)
            .takes(simulate.schema())
            .gives(ARROW));
  }

  /** Throws unless the file is a simulator or a sequence model that loads. */
  public void checkModel(Path file) {
    Map<String, List<String>> values = Map.of("model", List.of(file.toString()));
    limit.pass(
        () -> resources.commands().parse("describe", values, resources, Progress.SILENT).run());
  }

  private Route command(String name) {
    RequestForm form = new RequestForm(resources, name);
    return Route.of(name, "POST /" + name, form.summary(), c -> run(form, HttpBodies.object(c)))
        .takes(form.schema())
        .gives(200, JsonNode.class);
  }

  private JsonNode run(RequestForm form, ObjectNode request) {
    return limit.pass(
        () -> {
          try (ServiceFolder.TemporaryFolder scratch = folder.scratch()) {
            return messages.withoutPaths(form.parse(request, scratch.path(), deadline()).run());
          }
        });
  }

  /** Nobody can cancel such a request, so it must end by itself. */
  private static Progress deadline() {
    long start = System.nanoTime();
    return (stage, done, total) ->
        require(
            System.nanoTime() - start < TIME_LIMIT.toNanos(),
            "The request passed the limit of %s minutes. Run it as a job.",
            TIME_LIMIT.toMinutes());
  }

  private Preview preview(Context context) {
    Path file = resources.logs().path(context.pathParam("id"));
    Table table = limit.pass(() -> Table.head(file, PREVIEW_ROWS));
    List<List<String>> rows = new ArrayList<>();
    for (int row = 0; row < table.rows(); row++) {
      List<String> cells = new ArrayList<>();
      for (int column = 0; column < table.header().size(); column++) {
        String text =
            table.isList(row, column)
                ? table.list(row, column).toString()
                : table.text(row, column);
        cells.add(text.substring(0, Math.min(text.length(), PREVIEW_CHARACTERS)));
      }
      rows.add(cells);
    }
    return new Preview(table.header(), rows);
  }

  private @Nullable Object stream(Context context) throws IOException {
    ObjectNode request = HttpBodies.object(context);
    SimulateOptions options = simulate.simulateOptions(request);
    String spec = request.hasNonNull("policy") ? request.get("policy").asText() : "logged";
    OutputStream out = context.contentType(ARROW).res().getOutputStream();
    limit.pass(
        () ->
            Simulation.stream(
                simulators.get(request.path("model").asText()),
                PolicySpec.parse(spec).policy(resources),
                options,
                out,
                Progress.SILENT));
    return null;
  }
}
