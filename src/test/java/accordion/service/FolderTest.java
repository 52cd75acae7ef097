package accordion.service;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.cli.Cli;
import accordion.service.jobs.JobTable;
import accordion.service.store.Database;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class FolderTest {
  private static final Path VERSION_1 = Path.of("src/test/resources/accordion/service/folder-v1");

  @TempDir Path dir;

  /** The fixture was killed with one job done, one failed, one running and one queued. */
  @Test
  void aFolderOfVersionOneStillServes() throws IOException {
    Path copy = dir.resolve("copy");
    try (Stream<Path> files = Files.walk(VERSION_1)) {
      for (Path file : files.toList()) {
        Files.copy(file, copy.resolve(VERSION_1.relativize(file)));
      }
    }
    try (Served served = new Served(copy)) {
      Http http = served.http;
      List<String> jobs = http.get("/jobs").json().findValuesAsText("id");
      assertThat(jobs).hasSize(4);
      assertThat(http.await(jobs.get(0), "done").get("attempts").asInt()).isEqualTo(1);
      assertThat(http.await(jobs.get(1), "done").get("attempts").asInt()).isEqualTo(2);
      assertThat(http.await(jobs.get(2), "failed").get("error").asText()).isNotEmpty();
      JsonNode finished = http.await(jobs.get(3), "done");
      String rows = http.get("/jobs/" + jobs.get(3) + "/files/out.csv").text();
      assertThat(rows.lines()).hasSize(1 + finished.at("/result/impressions").asInt());
      JsonNode models = http.get("/models").json();
      assertThat(models.findValuesAsText("name"))
          .containsExactly("second", "trained.model", "hawkes.json");
      assertThat(http.get("/models/" + models.at("/2/id").asText() + "/file").text())
          .contains("alpha");
      String log = http.get("/logs").json().at("/0/id").asText();
      assertThat(http.post("/inspect", "{'log': '%s'}", log).json().get("users").asInt())
          .isPositive();
    }
  }

  @Test
  void aNewerOrDamagedDatabaseIsRefused() throws IOException {
    Path file = dir.resolve("service.db");
    try (Database database = new Database(file)) {
      database.update("PRAGMA user_version = " + (Database.FORMAT_VERSION + 1));
    }
    assertThatThrownBy(() -> new Served(dir)).hasMessageContaining("Upgrade Accordion");
    Files.writeString(file, "no database".repeat(100));
    assertThatThrownBy(() -> new Served(dir)).hasMessageContaining("damaged");
  }

  @Test
  void aFolderWithSomebodysOwnModelsIsLeftAlone() throws IOException {
    Path own =
        Files.writeString(Files.createDirectory(dir.resolve("models")).resolve("a.model"), "");
    assertThatThrownBy(() -> new Served(dir)).hasMessageContaining("files of its own");
    assertThat(own).exists();
  }

  @Test
  void aStopPutsTheRunningJobBackButRepeatedKillsEndIt() {
    String job;
    try (Served served = new Served(dir)) {
      job =
          served
              .http
              .post("/jobs/simulate", Served.ENDLESS, served.http.upload("models", Served.MODEL))
              .id();
      served.http.await(job, "running");
    }
    try (Served served = new Served(dir)) {
      assertThat(served.http.await(job, "running").get("attempts").asInt()).isEqualTo(1);
    }
    try (Database database = new Database(dir.resolve("service.db"))) {
      database.update("UPDATE jobs SET state = 'running', attempts = ?", JobTable.MAX_ATTEMPTS);
    }
    try (Served served = new Served(dir)) {
      assertThat(served.http.await(job, "failed").get("error").asText()).contains("killed 5 times");
    }
  }

  @Test
  @Tag("slow")
  void aKillDuringJobsLosesNone() throws IOException {
    String request = "{'model': '%s', 'users': %d, 'days': 28, 'out': 'parquet'}";
    List<String> jobs = new ArrayList<>();
    String model;
    JsonNode finished;
    try (ServiceProcess service = new ServiceProcess(dir, "--threads=1")) {
      Http http = service.http;
      model = http.upload("models", Served.MODEL);
      finished = http.run("simulate", request, model, 10);
      for (int users : new int[] {20_000, 10, 10}) {
        jobs.add(http.post("/jobs/simulate", request, model, users).id());
      }
      http.await(jobs.get(0), job -> job.at("/progress/done").asLong() > 0);
    }
    try (Served served = new Served(dir)) {
      Http http = served.http;
      String first = finished.get("id").asText();
      assertThat(http.get("/jobs/" + first).json()).isEqualTo(finished);
      JsonNode interrupted = http.await(jobs.get(0), "done");
      assertThat(interrupted.get("attempts").asInt()).isEqualTo(2);
      assertThat(interrupted.get("files").toString()).isEqualTo("[\"out.parquet\"]");
      assertThat(interrupted.get("result"))
          .isEqualTo(
              Cli.run("simulate", Served.MODEL, "--users=20000", "--days=28", "--json").json());
      for (String queued : jobs.subList(1, 3)) {
        http.await(queued, "done");
        assertThat(http.get("/jobs/" + queued + "/files/out.parquet").bytes())
            .isEqualTo(http.get("/jobs/" + first + "/files/out.parquet").bytes());
      }
    }
  }
}
