package accordion.service;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.cli.Cli;
import accordion.core.Json;
import accordion.model.Simulator;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServiceTest {
  @TempDir static Path dir;
  private static Served served;
  private static Http http;
  private static String model;
  private static String log;

  @BeforeAll
  static void start() {
    served = new Served(dir.resolve("a folder?#1"));
    http = served.http;
    model = http.upload("models", Served.MODEL);
    log = http.upload("logs", Served.LOG);
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  @Test
  void storedFilesComeBackAsTheyWent() throws IOException {
    assertThat(http.get("/models/" + model + "/file").bytes())
        .isEqualTo(Files.readAllBytes(Served.MODEL));
    assertThat(http.get("/models").json().findValuesAsText("id"))
        .contains(model)
        .doesNotContain(log);
    assertThat(http.get("/logs/" + log + "/preview").json().get("rows")).hasSize(5);
    http.get("/logs/" + model).isRefused(404, "no log");
    http.upload("models", "notes.txt", new byte[] {1, 2, 3}).isRefused(400, "notes.txt");
    http.upload("logs", "empty.csv", new byte[0]).isRefused(400, "empty");
  }

  @Test
  void jobsGiveWhatTheCommandLineGives() throws IOException {
    Path rows = dir.resolve("rows.csv");
    JsonNode job =
        http.run(
            "simulate", "{'model': '%s', 'days': 2, 'seed': 7, 'cold': true, 'out': 'csv'}", model);
    assertThat(job.get("result"))
        .isEqualTo(
            Cli.run(
                    "simulate",
                    Served.MODEL,
                    "--days=2",
                    "--seed=7",
                    "--cold",
                    "--out",
                    rows,
                    "--json")
                .json());
    assertThat(http.get("/jobs/" + job.get("id").asText() + "/files/out.csv").bytes())
        .isEqualTo(Files.readAllBytes(rows));

    String request =
        "{'model': '%s', 'treatment': 'scores:file=%s', 'days': 2, 'replicates': 2, 'cold': false}";
    assertThat(
            http.run("compare", request, model, http.upload("logs", Served.SCORES)).get("result"))
        .isEqualTo(
            Cli.run(
                    "compare",
                    Served.MODEL,
                    "--treatment=scores:file=" + Served.SCORES,
                    "--days=2",
                    "--replicates=2",
                    "--json")
                .json());
  }

  @Test
  void aComparisonReplaysAnUploadedHeldOutLog() {
    String request =
        "{'model': '%s', 'treatment': 'rank:file=%s,rerank=12', 'held_out': '%s', 'days': 2,"
            + " 'users': 50, 'replicates': 2}";
    JsonNode result =
        http.run(
                "compare",
                request,
                model,
                http.upload("logs", Served.SCORES),
                http.upload("logs", Served.LOG))
            .get("result");
    JsonNode replay = result.at("/replay/positives");
    assertThat(replay.get("estimate").asDouble())
        .isStrictlyBetween(replay.get("low").asDouble(), replay.get("high").asDouble());
    assertThat(result.at("/arms/0/replay/positives")).isEqualTo(replay);
    assertThat(new String(http.get("/openapi.json").bytes(), StandardCharsets.UTF_8))
        .contains("replays each reranker");
  }

  @Test
  void sweepsAndStudiesRunAndLeaveReports() {
    String small = "'model': '%s', 'most_active': 20, 'days': 2".formatted(model);
    JsonNode sweep =
        http.run(
            "sweep",
            "{"
                + small
                + ", 'policy': 'ucb', 'param': 'bonus=0,1', 'retrain': [1, 0.5], 'replicates': 2}");
    assertThat(sweep.at("/result/arms")).hasSize(2);
    JsonNode tune =
        http.run(
            "tune",
            "{"
                + small
                + ", 'method': 'grid', 'settings': 3, 'study': "
                + study("popular:epsilon={t}")
                + "}");
    assertThat(tune.at("/result/best/t").asDouble()).isBetween(0.1, 0.9);
    Http.Reply report = http.get("/jobs/" + tune.get("id").asText() + "/files/report.html");
    assertThat(report.text()).contains("<h1>").doesNotContain(dir.toString());
    assertThat(report.header("Content-Security-Policy")).contains("default-src 'none'", "sandbox");
  }

  static String study(String policy) {
    return "{'parameters': [{'name': 't', 'min': 0.1, 'max': 0.9}], 'objective': {'metric':"
        + " 'positives', 'goal': 'max'}, 'policy': '"
        + policy
        + "'}";
  }

  @Test
  @Tag("slow")
  void aTrainedModelIsStoredAndCanBeEvaluated() {
    String request =
        "{'log': '%s', 'until': '2025-03-10', 'epochs': 1, 'hidden': 4, 'terms': ['global',"
            + " 'hawkes'], 'name': 'week one'}";
    String trained = http.run("train", request, log).get("model").asText();
    assertThat(http.get("/models/" + trained).json().get("name").asText()).isEqualTo("week one");
    assertThat(
            http.get("/models/" + trained + "/description").json().at("/provenance/end").asText())
        .startsWith("2025-03-10");
    JsonNode job =
        http.run(
            "evaluate",
            "{'model': '%s', 'log': '%s', 'until': '2025-03-12', 'rows': 'arrow'}",
            trained,
            log);
    assertThat(job.at("/result/visits/observed").asInt()).isPositive();
    assertThat(job.get("files").toString())
        .isEqualTo("[\"report.html\",\"result.json\",\"rows.arrow\"]");
  }

  @Test
  void theQueueIsBoundedAndCancellingFreesIt() {
    String own = http.upload("models", Served.MODEL);
    String running = http.post("/jobs/simulate", Served.ENDLESS, own).id();
    http.await(running, job -> job.at("/progress/done").asLong() > 0);
    List<String> waiting =
        Stream.generate(() -> http.post("/jobs/simulate", "{'model': '%s', 'days': 1}", own).id())
            .limit(Served.QUEUE)
            .toList();
    Http.Reply full = http.post("/jobs/simulate", Served.ENDLESS, own);
    full.isRefused(429, "queue is full");
    assertThat(full.header("Retry-After")).isNotEmpty();
    http.delete("/models/" + own).isRefused(409, "unfinished job");
    assertThat(http.get("/metrics").text())
        .contains(
            "accordion_jobs{state=\"queued\"} 3\n",
            "accordion_requests_total{operation=\"start_simulate\",status=\"429\"} 1\n");

    for (String id : List.of(waiting.get(0), running)) {
      assertThat(http.post("/jobs/" + id + "/cancel", "").json().get("state").asText())
          .isEqualTo("cancelled");
    }
    http.await(waiting.get(2), "done");
    assertThat(http.await(waiting.get(0), "cancelled").get("attempts").asInt()).isZero();
    assertThat(http.post("/jobs/" + waiting.get(2) + "/cancel", "").json().get("state").asText())
        .isEqualTo("done");
    assertThat(http.delete("/models/" + own).status()).isEqualTo(204);
    assertThat(http.delete("/jobs/" + running).status()).isEqualTo(204);
    http.get("/jobs/" + running).isRefused(404, "no job");
  }

  @Test
  void badRequestsNameTheField() {
    Map.of(
            "'dayz': 3", "no field 'dayz'",
            "'days': 'long'", "'days' takes a JSON number",
            "'days': -1", "'days' must be above 0",
            "'most_active': 1e3", "'most_active' takes a JSON integer",
            "'users': 99999999999", "'users'",
            "'visits': '--help'", "'visits'",
            "'retrain': []", "'retrain' is empty",
            "'threads': 900", "no field 'threads'",
            "'days': 1, 'days': 2", "Duplicate",
            "'policy': {}", "takes text")
        .forEach(
            (field, words) -> {
              for (String path : List.of("/jobs/simulate", "/simulate")) {
                http.post(path, "{'model': '%s', %s}", model, field).isRefused(400, words);
              }
            });
    for (String body : List.of("", "[]", "null", "{", "{} {}", "[".repeat(5000))) {
      assertThat(http.post("/jobs/train", body).status()).as(body).isEqualTo(400);
    }
    http.post("/simulate", "{'model': '%s', 'policy': 'best'}", model)
        .isRefused(400, "no policy 'best'");
    http.get("/jobs?limit=-1").isRefused(400, "'limit'");
    http.get("/nothing").isRefused(404, "/openapi.json");
    http.delete("/health").isRefused(405, "/openapi.json");
  }

  @Test
  void aFailedJobNamesTheUploadAndNotItsPath() {
    String odd = http.upload("logs", "odd.csv", "a,b\n1,2\n".getBytes(StandardCharsets.UTF_8)).id();
    JsonNode job = http.await(http.post("/jobs/train", "{'log': '%s'}", odd).id(), "failed");
    assertThat(job.get("error").asText())
        .contains("odd.csv")
        .doesNotContain(dir.toString(), odd, "--");
  }

  @Test
  void steppingGivesTheSameOverHttp() {
    var local =
        Environment.of(Simulator.load(Served.MODEL), SimulateOptions.days(3).withMostActive(5), 2);
    String path =
        "/environments/"
            + http.post(
                    "/environments",
                    "{'model': '%s', 'days': 3, 'most_active': 5, 'seats': 2}",
                    model)
                .id();
    http.post(path + "/step", "{'slates': [[], []]}").isRefused(400, "Reset");
    local.reset(9);
    JsonNode remote = http.post(path + "/reset", "{'seed': 9}").json();
    for (String bad :
        List.of(
            "[[1]]",
            "[[1], [1000]]",
            "[[1], [1.5]]",
            "[[1], [null]]",
            "[[1], null]",
            "null",
            "7")) {
      assertThat(http.post(path + "/step", "{'slates': %s}", bad).status()).as(bad).isEqualTo(400);
    }
    while (!local.isFinished()) {
      Environment.Seat seat = local.step(new int[][] {{0, 1, 2}, {3, 4, 5}}).get(1);
      remote = http.post(path + "/step", "{'slates': [[0, 1, 2], [3, 4, 5]]}").json();
      assertThat(remote.at("/waited/1").asDouble()).isEqualTo(seat.waited());
      assertThat(remote.at("/responses/1")).isEqualTo(Json.MAPPER.valueToTree(seat.responses()));
    }
    assertThat(remote.get("finished").asBoolean()).isTrue();
    assertThat(remote.at("/totals/visits").asLong())
        .isEqualTo(local.totals().visits())
        .isPositive();
    http.delete(path);
    http.post(path + "/reset", "").isRefused(404, "no environment");
  }

  @Test
  void openEnvironmentsAreBounded() {
    String request = "{'model': '%s', 'seats': 65536}".formatted(model);
    List<String> open =
        Stream.generate(() -> http.post("/environments", request).id()).limit(4).toList();
    http.post("/environments", request).isRefused(429, "Close some");
    open.forEach(id -> http.delete("/environments/" + id));
  }

  @Test
  @Tag("slow")
  void clientsAtOnceEachGetTheirOwnAnswers() throws Exception {
    Load.Outcome outcome = new Load(http, Served.MODEL).run(Served.QUEUE, Duration.ZERO, () -> {});
    assertThat(outcome.checked()).isEqualTo(18);
    assertThat(outcome.wrong()).isZero();
  }
}
