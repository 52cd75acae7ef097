package accordion.service.jobs;

import accordion.Progress;
import accordion.service.http.ClientMessages;
import accordion.service.http.HttpStatusException;
import accordion.service.store.ArtifactStore;
import accordion.service.store.Database;
import accordion.service.store.ServiceFolder;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.jspecify.annotations.Nullable;

/**
 * Runs jobs in the order they came. The table is the queue, so a job is safe from a kill once it
 * has been accepted. Every change of state happens under this object's lock.
 */
public final class JobQueue implements AutoCloseable {
  private static final int MAX_WARNINGS = 100;
  private static final long STOP_MILLIS = 5000;

  private final Map<JobKind, RequestForm> forms = new EnumMap<>(JobKind.class);
  private final Map<String, JobProgress> running = new ConcurrentHashMap<>();
  private final List<Thread> workers = new ArrayList<>();
  private final ServiceFolder folder;
  private final Database database;
  private final JobTable table;
  private final ArtifactStore models;
  private final ClientMessages messages;
  private final JobFiles jobFiles;
  private final int queueLimit;
  private volatile boolean stopping;

  public JobQueue(
      ServiceFolder folder,
      Database database,
      RequestForm.Resources resources,
      ClientMessages messages,
      int queueLimit) {
    this.folder = folder;
    this.database = database;
    this.messages = messages;
    this.queueLimit = queueLimit;
    table = new JobTable(folder, database);
    models = resources.models();
    jobFiles = new JobFiles(messages, resources);
    for (JobKind kind : JobKind.values()) {
      forms.put(kind, new RequestForm(resources, kind));
    }
  }

  /** Follows a running job, and stops it by throwing. */
  private final class JobProgress implements Progress {
    private final Set<String> warnings = new LinkedHashSet<>();
    private volatile Job.@Nullable Stage stage;
    private volatile boolean cancelled;

    @Override
    public void update(String name, long done, long total) {
      if (cancelled) {
        throw new CancellationException();
      }
      stage = new Job.Stage(name, done, total);
    }

    @Override
    public synchronized void warn(String message) {
      if (warnings.size() < MAX_WARNINGS) {
        warnings.add(messages.of(message));
      }
    }

    synchronized List<String> warnings() {
      return List.copyOf(warnings);
    }
  }

  public void start(int count) {
    for (int i = 0; i < count; i++) {
      Thread worker = new Thread(this::work, "accordion-job");
      worker.setDaemon(true);
      worker.start();
      workers.add(worker);
    }
  }

  public RequestForm form(JobKind kind) {
    return Objects.requireNonNull(forms.get(kind));
  }

  public synchronized Job submit(JobKind kind, ObjectNode request) {
    try (ServiceFolder.TemporaryFolder scratch = folder.scratch()) {
      form(kind).parse(request, scratch.path(), Progress.SILENT);
    }
    ArtifactStore.checkName(modelName(request));
    if (table.count(Job.State.QUEUED) >= queueLimit) {
      throw HttpStatusException.busy(
          "The queue is full, with " + queueLimit + " jobs. Try again later.");
    }
    Job job = table.get(table.add(kind, request));
    notifyAll();
    return job;
  }

  public Job get(String id) {
    return withProgress(table.get(id));
  }

  public List<Job> list(int limit, int offset) {
    return table.list(limit, offset).stream().map(this::withProgress).toList();
  }

  public int count(Job.State state) {
    return table.count(state);
  }

  /** A running job is cancelled at once, and frees its worker when it next reports progress. */
  public synchronized Job cancel(String id) {
    if (!table.get(id).state().isOver()) {
      JobProgress watch = running.get(id);
      table.finish(
          id, Job.State.CANCELLED, watch == null ? List.of() : watch.warnings(), null, null);
      if (watch != null) {
        watch.cancelled = true;
      }
    }
    return table.get(id);
  }

  public synchronized void delete(String id) {
    cancel(id);
    table.delete(id);
  }

  /** Deletes a log or model, unless a job still needs it. */
  public synchronized void delete(ArtifactStore store, String id) {
    if (table.needs(store.get(id).id())) {
      throw HttpStatusException.conflict(
          "An unfinished job needs this " + store.noun() + ". Cancel it first.");
    }
    store.delete(id);
  }

  private Job withProgress(Job job) {
    JobProgress watch = running.get(job.id());
    return watch == null || job.state() != Job.State.RUNNING
        ? job
        : job.at(watch.stage, watch.warnings());
  }

  private void work() {
    while (!stopping) {
      try {
        JobProgress watch = new JobProgress();
        next(watch).ifPresent(job -> run(job, watch));
      } catch (InterruptedException e) {
        return;
      } catch (RuntimeException e) {
        // The database cannot be written, as on a full disk, which may pass.
        messages.fault(e);
        LockSupport.parkNanos(TimeUnit.SECONDS.toNanos(1));
      }
    }
  }

  private synchronized Optional<Job> next(JobProgress watch) throws InterruptedException {
    while (!stopping) {
      Optional<Job> job = table.startNext();
      if (job.isPresent()) {
        running.put(job.get().id(), watch);
        return job;
      }
      wait();
    }
    return Optional.empty();
  }

  private void run(Job job, JobProgress watch) {
    try {
      Path files = ServiceFolder.create(folder.job(job.id()));
      JsonNode result = form(job.kind()).parse(job.request(), files, watch).run();
      jobFiles.reword(files);
      succeed(job, watch, result);
    } catch (RuntimeException | Error e) {
      fail(job, watch, e);
    } finally {
      running.remove(job.id());
    }
  }

  private synchronized void succeed(Job job, JobProgress watch, JsonNode result) {
    if (watch.cancelled) {
      throw new CancellationException();
    }
    database.atomically(
        () -> {
          if (job.kind().makesModel()) {
            Path file = folder.job(job.id()).resolve(RequestForm.MODEL_FILE);
            models.add(job.id(), modelName(job.request()), file);
          }
          JsonNode shown = messages.withoutPaths(result);
          table.finish(job.id(), Job.State.DONE, watch.warnings(), shown, null);
        });
  }

  private synchronized void fail(Job job, JobProgress watch, Throwable failure) {
    ServiceFolder.remove(folder.job(job.id()));
    if (!watch.cancelled && !isJvmStopping()) {
      table.finish(job.id(), Job.State.FAILED, watch.warnings(), null, messages.of(failure));
    }
  }

  /** Other shutdown hooks remove partial files, and so may fail a job before ours has run. */
  private static boolean isJvmStopping() {
    try {
      Runtime.getRuntime().removeShutdownHook(new Thread(() -> {}));
      return false;
    } catch (IllegalStateException e) {
      return true;
    }
  }

  private static String modelName(ObjectNode request) {
    return request.hasNonNull(RequestForm.NAME)
        ? request.get(RequestForm.NAME).asText()
        : RequestForm.MODEL_FILE;
  }

  /** Running jobs go back to the queue. */
  @Override
  public void close() {
    synchronized (this) {
      stopping = true;
      running.keySet().forEach(table::putBack);
      running.values().forEach(watch -> watch.cancelled = true);
      notifyAll();
    }
    try {
      for (Thread worker : workers) {
        worker.join(STOP_MILLIS / workers.size());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
