package accordion.service;

import accordion.InputException;
import accordion.core.Json;
import accordion.core.Version;
import accordion.service.http.AccessCheck;
import accordion.service.http.ClientMessages;
import accordion.service.http.HttpStatusException;
import accordion.service.http.OpenApi;
import accordion.service.http.Route;
import accordion.service.jobs.JobQueue;
import accordion.service.jobs.RequestForm;
import accordion.service.routes.AnswerRoutes;
import accordion.service.routes.ArtifactRoutes;
import accordion.service.routes.EnvironmentRoutes;
import accordion.service.routes.JobRoutes;
import accordion.service.routes.ServiceMetrics;
import accordion.service.routes.WebPage;
import accordion.service.store.ArtifactStore;
import accordion.service.store.Database;
import accordion.service.store.ServiceFolder;
import accordion.service.store.SimulatorCache;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.JavalinConfig;
import io.javalin.http.Context;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpResponseException;
import io.javalin.util.JavalinException;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;

/**
 * A running service: its parts wired together, and the one place where failures become statuses.
 */
public final class Service implements AutoCloseable {
  public static final String POLICY_HEADER = "Content-Security-Policy";

  private static final String OPERATION = "operation";
  private static final int ABORT = -1;

  record Health(String status, String version) {}

  private final ServeOptions options;
  private final ServiceFolder folder;
  private final Database database;
  private final AccessCheck guard;
  private final ClientMessages messages;
  private final JobQueue jobs;
  private final ServiceMetrics metrics = new ServiceMetrics();
  private final Javalin server;

  private Service(
      ServeOptions options,
      ServiceFolder folder,
      Database database,
      Commands commands,
      Consumer<Throwable> faults) {
    this.options = options;
    this.folder = folder;
    this.database = database;
    folder.sweep("tmp", Set.of());
    guard = new AccessCheck(options);
    messages = new ClientMessages(folder, faults);
    var resources =
        new RequestForm.Resources(
            commands,
            new ArtifactStore("log", folder, database),
            new ArtifactStore("model", folder, database),
            database);
    jobs = new JobQueue(folder, database, resources, messages, options.queue());
    List<Route> routes = routes(resources);
    server = Javalin.create(config -> configure(config, routes));
  }

  /** Opens the folder, listens, and takes up unfinished jobs. {@code faults} hears our own bugs. */
  public static Service start(ServeOptions options, Commands commands, Consumer<Throwable> faults) {
    ServiceFolder folder = new ServiceFolder(options.dir());
    Database database = null;
    try {
      database = new Database(folder.database());
      Service service = new Service(options, folder, database, commands, faults);
      service.listen();
      return service;
    } catch (RuntimeException e) {
      if (database != null) {
        database.close();
      }
      folder.close();
      throw e;
    }
  }

  private void listen() {
    try {
      server.start(options.host(), options.port());
    } catch (JavalinException e) {
      throw new InputException(
          "Cannot listen on %s port %s. Choose another --port, or check --host."
              .formatted(options.host(), options.port()),
          e);
    }
    jobs.start(options.workers());
  }

  public URI url() {
    String host = options.host();
    boolean bare = host.contains(":") && !host.startsWith("[");
    return URI.create("http://" + (bare ? "[" + host + "]" : host) + ":" + server.port());
  }

  private List<Route> routes(RequestForm.Resources resources) {
    var simulators = new SimulatorCache(resources.models());
    var environments = new EnvironmentRoutes(resources, simulators);
    var answers = new AnswerRoutes(resources, folder, simulators, messages);
    long limit = options.maxUploadBytes();
    List<Route> routes = new ArrayList<>();
    // How a log is to be read is said later, so any file may be one.
    routes.addAll(new ArtifactRoutes(resources.logs(), folder, jobs, limit, file -> {}).routes());
    routes.addAll(
        new ArtifactRoutes(resources.models(), folder, jobs, limit, answers::checkModel).routes());
    routes.addAll(new JobRoutes(jobs, folder).routes());
    routes.addAll(answers.routes());
    routes.addAll(environments.routes());
    Health health = new Health("ok", Version.current());
    routes.add(
        Route.of("health", "GET /health", "Says that the service is up.", context -> health)
            .gives(200, Health.class)
            .withoutToken());
    Route.Action figures =
        context -> {
          context
              .contentType(ServiceMetrics.MEDIA_TYPE)
              .result(metrics.text(jobs, environments.count()));
          return null;
        };
    routes.add(
        Route.of("metrics", "GET /metrics", "Gives Prometheus metrics.", figures)
            .gives("text/plain"));
    ObjectNode document = OpenApi.of(routes);
    routes.add(
        Route.of("openapi", "GET /openapi.json", "", context -> document)
            .gives(200, JsonNode.class)
            .withoutToken());
    routes.addAll(WebPage.routes());
    return routes;
  }

  private void configure(JavalinConfig config, List<Route> routes) {
    config.startup.showJavalinBanner = false;
    config.startup.showOldJavalinVersionWarning = false;
    config.startup.startupWatcherEnabled = false;
    config.http.prefer405over404 = true;
    config.http.compressionStrategy = CompressionStrategy.NONE;
    config.routes.before(
        context -> {
          protect(context);
          guard.checkSite(context.header("Host"), context.header("Origin"));
        });
    for (Route route : routes) {
      config.routes.addHttpHandler(
          HandlerType.findOrCreate(route.method()),
          route.path(),
          context -> answer(route, context));
    }
    config.routes.exception(Exception.class, this::fail);
    config.routes.exception(HttpResponseException.class, this::fail);
    config.requestLogger.http(
        (context, millis) ->
            metrics.count(
                Objects.toString(context.attribute(OPERATION), "other"),
                context.statusCode(),
                millis / 1000.0));
  }

  private static void protect(Context context) {
    context.header(POLICY_HEADER, "default-src 'none'; frame-ancestors 'none'");
    context.header("X-Content-Type-Options", "nosniff");
    context.header("Cross-Origin-Resource-Policy", "same-origin");
    context.header("Cache-Control", "no-store");
  }

  private void answer(Route route, Context context) throws IOException {
    context.attribute(OPERATION, route.id());
    if (!route.open()) {
      guard.checkToken(context.header("Authorization"));
    }
    try {
      Object result = route.action().answer(context.status(route.status()));
      if (result != null) {
        context.contentType(Route.JSON).result(Json.MAPPER.writeValueAsBytes(result));
      }
    } catch (OutOfMemoryError e) {
      fail(e, context);
    }
  }

  private void fail(Throwable failure, Context context) {
    if (context.res().isCommitted()) {
      abort(failure, context);
      return;
    }
    int status = failure instanceof InputException ? 400 : 500;
    String message;
    if (failure instanceof HttpResponseException unrouted) {
      status = unrouted.getStatus();
      message = "There is no " + context.method() + " " + context.path() + ". See /openapi.json.";
    } else {
      status = failure instanceof HttpStatusException refusal ? refusal.status : status;
      message = messages.of(failure);
    }
    context.res().reset();
    protect(context);
    if (status == 401) {
      context.header("WWW-Authenticate", "Bearer");
    } else if (status == 429) {
      context.header("Retry-After", "5");
    }
    context.status(status).contentType(Route.JSON).result(Json.write(new OpenApi.Failure(message)));
  }

  /** An Arrow stream that merely ends looks whole, so the connection is broken instead. */
  private void abort(Throwable failure, Context context) {
    if (!(failure instanceof InputException || failure.getCause() instanceof IOException)) {
      messages.fault(failure);
    }
    try {
      context.res().sendError(ABORT);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Stops listening. Unfinished jobs run again when the folder is next served. */
  @Override
  public void close() {
    jobs.close();
    server.stop();
    database.close();
    folder.close();
  }
}
