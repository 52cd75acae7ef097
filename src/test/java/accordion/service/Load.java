package accordion.service;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.model.Simulator;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.LongAdder;
import java.util.stream.IntStream;

/**
 * Many clients at once. Each asks under its own seed, and checks every answer against the one that
 * it got while the service was quiet.
 */
public final class Load {
  private static final int KINDS = 6;

  private final Http http;
  private final String model;
  private final String user;
  private final Map<Integer, LongAdder> statuses = new ConcurrentSkipListMap<>();
  private final LongAdder checked = new LongAdder();
  private final LongAdder wrong = new LongAdder();

  /** {@code statuses} counts responses, apart from those to polling. */
  public record Outcome(Map<Integer, LongAdder> statuses, long checked, long wrong) {}

  public Load(Http http, Path modelFile) {
    this.http = http;
    model = http.upload("models", modelFile);
    user = Simulator.load(modelFile).users().get(0);
  }

  /** {@code started} is run when the quiet answers are in and the clients are let loose. */
  public Outcome run(int clients, Duration length, Runnable started) throws Exception {
    List<List<Object>> expected = new ArrayList<>();
    for (int client = 0; client < clients; client++) {
      int seed = client;
      expected.add(IntStream.range(0, KINDS).mapToObj(kind -> ask(kind, seed)).toList());
    }
    assertThat(expected.stream().map(answers -> answers.get(0))).doesNotHaveDuplicates();
    statuses.clear();
    started.run();
    long end = System.nanoTime() + length.toNanos();
    ExecutorService pool = Executors.newFixedThreadPool(clients);
    List<Future<?>> running = new ArrayList<>();
    for (int client = 0; client < clients; client++) {
      int seed = client;
      running.add(pool.submit(() -> repeat(seed, expected.get(seed), end)));
    }
    pool.shutdown();
    for (Future<?> client : running) {
      client.get();
    }
    return new Outcome(statuses, checked.sum(), wrong.sum());
  }

  private void repeat(int seed, List<Object> expected, long end) {
    for (int turn = 0; turn < KINDS || System.nanoTime() < end; turn++) {
      int kind = (seed + turn) % KINDS;
      checked.increment();
      if (!ask(kind, seed).equals(expected.get(kind))) {
        wrong.increment();
      }
    }
  }

  private Object ask(int kind, int seed) {
    String run =
        "{'model': '%s', 'most_active': 20, 'days': 3, 'seed': %d%%s}".formatted(model, seed);
    return switch (kind) {
      case 0 -> ByteBuffer.wrap(count(http.post("/simulate", run, "")).bytes());
      case 1 -> job("simulate", run.formatted(", 'out': 'csv'"), "out.csv");
      case 2 ->
          job("compare", run.formatted(", 'treatment': 'random', 'replicates': 2"), "report.html");
      case 3 -> step(run.formatted(", 'seats': 2"), seed);
      case 4 -> roundTrip("client " + seed);
      default -> query(seed);
    };
  }

  private Object job(String kind, String request, String file) {
    String id = count(http.post("/jobs/" + kind, request)).id();
    JsonNode result = http.await(id, "done").get("result");
    byte[] bytes = count(http.get("/jobs/" + id + "/files/" + file)).bytes();
    count(http.delete("/jobs/" + id));
    return List.of(result, Arrays.hashCode(bytes));
  }

  private Object step(String request, int seed) {
    String path = "/environments/" + count(http.post("/environments", request)).id();
    List<JsonNode> seen = new ArrayList<>();
    seen.add(count(http.post(path + "/reset", "")).json());
    for (int step = 0; step < 5; step++) {
      seen.add(count(http.post(path + "/step", "{'slates': [[%d, 1], [2]]}", seed)).json());
    }
    count(http.delete(path));
    return seen;
  }

  private Object roundTrip(String text) {
    byte[] content = text.repeat(1000).getBytes(StandardCharsets.UTF_8);
    String id = count(http.upload("logs", "same-name.csv", content)).id();
    String back = count(http.get("/logs/" + id + "/file")).text();
    count(http.delete("/logs/" + id));
    return back;
  }

  private Object query(int seed) {
    String question = "{'model': '%s', 'user': '%s', 'no_visit': true, 'within': %d}";
    return count(http.post("/query", question, model, user, seed + 1)).json().get("estimate");
  }

  private Http.Reply count(Http.Reply reply) {
    statuses.computeIfAbsent(reply.status(), status -> new LongAdder()).increment();
    return reply;
  }
}
