package accordion.service.jobs;

import accordion.core.Json;
import accordion.service.http.HttpStatusException;
import accordion.service.store.Database;
import accordion.service.store.ServiceFolder;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The jobs as they are stored: a row for each, and a folder for its files. */
public final class JobTable {
  /** A job that has brought the service down this often is not tried again. */
  public static final int MAX_ATTEMPTS = 5;

  private final ServiceFolder folder;
  private final Database database;

  /** Puts the jobs that a kill interrupted back in the queue. */
  JobTable(ServiceFolder folder, Database database) {
    this.folder = folder;
    this.database = database;
    database.update(
        "UPDATE jobs SET state = 'failed', finished = ?, error = ? WHERE state = 'running' AND"
            + " attempts >= ?",
        Database.now(),
        "The service was killed " + MAX_ATTEMPTS + " times during this job. Check its memory.",
        MAX_ATTEMPTS);
    database.update("UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running'");
    folder.sweep(
        "jobs",
        Set.copyOf(
            database.query("SELECT id FROM jobs WHERE state = 'done'", row -> row.getString(1))));
  }

  String add(JobKind kind, ObjectNode request) {
    String id = ServiceFolder.newId();
    database.update(
        "INSERT INTO jobs (id, kind, state, request, created) VALUES (?, ?, 'queued', ?, ?)",
        id,
        kind,
        request,
        Database.now());
    return id;
  }

  /** Marks the oldest waiting job as running. */
  Optional<Job> startNext() {
    Optional<Job> next = select("WHERE state = 'queued' ORDER BY rowid LIMIT 1").stream().findAny();
    next.ifPresent(
        job ->
            database.update(
                "UPDATE jobs SET state = 'running', started = ?, attempts = attempts + 1 WHERE id ="
                    + " ?",
                Database.now(),
                job.id()));
    return next;
  }

  /** For a job that an orderly stop interrupted, which does not count against it. */
  void putBack(String id) {
    database.update(
        "UPDATE jobs SET state = 'queued', started = NULL, attempts = attempts - 1 WHERE id = ? AND"
            + " state = 'running'",
        id);
  }

  void finish(
      String id,
      Job.State state,
      List<String> warnings,
      @Nullable JsonNode result,
      @Nullable String error) {
    database.update(
        "UPDATE jobs SET state = ?, finished = ?, warnings = ?, result = ?, error = ? WHERE id = ?",
        state,
        Database.now(),
        Json.write(warnings),
        result,
        error,
        id);
  }

  void delete(String id) {
    database.update("DELETE FROM jobs WHERE id = ?", id);
    ServiceFolder.remove(folder.job(id));
  }

  Job get(String id) {
    return select("WHERE id = ?", id).stream()
        .findAny()
        .orElseThrow(() -> HttpStatusException.missing("job", id));
  }

  /** Newest first. */
  List<Job> list(int limit, int offset) {
    return select("ORDER BY rowid DESC LIMIT ? OFFSET ?", limit, offset);
  }

  int count(Job.State state) {
    return database.number("SELECT count(*) FROM jobs WHERE state = ?", state);
  }

  /** Whether an unfinished job names this log or model, in a field or inside a policy. */
  boolean needs(String id) {
    return !select("WHERE state IN ('queued', 'running') AND instr(request, ?) LIMIT 1", id)
        .isEmpty();
  }

  private List<Job> select(String clauses, Object... values) {
    return database.query("SELECT * FROM jobs " + clauses, this::read, values);
  }

  private Job read(ResultSet row) throws SQLException, IOException {
    String id = row.getString("id");
    JobKind kind = JobKind.of(row.getString("kind"));
    Job.State state = Job.State.valueOf(row.getString("state").toUpperCase(Locale.ROOT));
    boolean done = state == Job.State.DONE;
    return new Job(
        id,
        kind,
        state,
        Json.MAPPER.readValue(row.getString("request"), ObjectNode.class),
        row.getInt("attempts"),
        Instant.parse(row.getString("created")),
        instant(row.getString("started")),
        instant(row.getString("finished")),
        null,
        List.of(Json.MAPPER.readValue(row.getString("warnings"), String[].class)),
        done ? Json.MAPPER.readTree(row.getString("result")) : null,
        row.getString("error"),
        done && kind.makesModel() ? id : null,
        done
            ? ServiceFolder.list(folder.job(id)).stream().map(ServiceFolder::name).toList()
            : List.of());
  }

  private static @Nullable Instant instant(@Nullable String text) {
    return text == null ? null : Instant.parse(text);
  }
}
