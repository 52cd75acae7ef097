package accordion.service.routes;

import static accordion.InputException.require;

import accordion.report.Page;
import accordion.service.Service;
import accordion.service.http.HttpBodies;
import accordion.service.http.HttpStatusException;
import accordion.service.http.Route;
import accordion.service.jobs.Job;
import accordion.service.jobs.JobKind;
import accordion.service.jobs.JobQueue;
import accordion.service.jobs.RequestForm;
import accordion.service.store.ServiceFolder;
import io.javalin.http.Context;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starting, watching, cancelling and deleting jobs, and fetching their files. */
public final class JobRoutes {
  private static final int DEFAULT_LIMIT = 100;

  private final JobQueue jobs;
  private final ServiceFolder folder;

  public JobRoutes(JobQueue jobs, ServiceFolder folder) {
    this.jobs = jobs;
    this.folder = folder;
  }

  public List<Route> routes() {
    Stream<Route> others =
        Stream.of(
            Route.of("list_jobs", "GET /jobs", "Lists jobs, newest first.", this::list)
                .query(
                    Map.of(
                        "limit", "The most to list (default: 100).", "offset", "How many to skip."))
                .givesListOf(Job.class),
            Route.of(
                    "get_job",
                    "GET /jobs/{id}",
                    "Gives its state, progress and result.",
                    c -> jobs.get(c.pathParam("id")))
                .gives(200, Job.class),
            Route.of(
                    "cancel_job",
                    "POST /jobs/{id}/cancel",
                    "Cancels it, unless it is over.",
                    c -> jobs.cancel(c.pathParam("id")))
                .gives(200, Job.class),
            Route.of(
                "delete_job",
                "DELETE /jobs/{id}",
                "Cancels it, and deletes it and its files.",
                this::delete),
            Route.of(
                    "download_job_file",
                    "GET /jobs/{id}/files/{name}",
                    "Gives one of a finished job's files.",
                    this::file)
                .gives(Route.BYTES));
    return Stream.concat(Arrays.stream(JobKind.values()).map(this::submit), others).toList();
  }

  private Route submit(JobKind kind) {
    RequestForm form = jobs.form(kind);
    return Route.of(
            "start_" + kind,
            "POST /jobs/" + kind,
            form.summary(),
            c -> jobs.submit(kind, HttpBodies.object(c)))
        .takes(form.schema())
        .gives(202, Job.class);
  }

  private List<Job> list(Context context) {
    return jobs.list(count(context, "limit", DEFAULT_LIMIT), count(context, "offset", 0));
  }

  private static int count(Context context, String name, int otherwise) {
    String text = Objects.toString(context.queryParam(name), String.valueOf(otherwise));
    require(text.matches("[0-9]{1,9}"), "'%s' must be a whole number, not '%s'.", name, text);
    return Integer.parseInt(text);
  }

  private @Nullable Object delete(Context context) {
    jobs.delete(context.pathParam("id"));
    return null;
  }

  private @Nullable Object file(Context context) throws IOException {
    Job job = jobs.get(context.pathParam("id"));
    String name = context.pathParam("name");
    if (!job.files().contains(name)) {
      throw HttpStatusException.missing("file", name);
    }
    Path file = folder.job(job.id()).resolve(name);
    if (name.endsWith(".html")) {
      context.header(
          Service.POLICY_HEADER, Page.contentSecurityPolicy() + "; sandbox allow-scripts");
      HttpBodies.send(context, file, WebPage.HTML);
    } else {
      HttpBodies.download(context, file, name);
    }
    return null;
  }
}
