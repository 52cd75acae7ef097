package accordion.service;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.URI;
import java.net.URLEncoder;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** A client for tests and benchmarks. Bodies are JSON with single quotes for double ones. */
public record Http(URI url, @Nullable String token) {
  private static final HttpClient CLIENT =
      HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).build();
  private static final Duration PATIENCE = Duration.ofMinutes(3);

  public record Reply(HttpResponse<byte[]> response) {
    public int status() {
      return response.statusCode();
    }

    public byte[] bytes() {
      assertThat(status()).as(this::text).isBetween(200, 299);
      return response.body();
    }

    public String text() {
      return new String(response.body(), StandardCharsets.UTF_8);
    }

    public String header(String name) {
      return response.headers().firstValue(name).orElse("");
    }

    public JsonNode json() {
      return parse(bytes());
    }

    public String id() {
      return json().get("id").asText();
    }

    public void isRefused(int expected, String words) {
      assertThat(status()).as(this::text).isEqualTo(expected);
      assertThat(parse(response.body()).get("error").asText()).contains(words);
    }
  }

  static JsonNode parse(byte[] bytes) {
    try {
      return Json.MAPPER.readTree(bytes);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public Reply send(String method, String path, HttpRequest.BodyPublisher body, String... headers) {
    var request =
        HttpRequest.newBuilder(URI.create(url + path)).method(method, body).timeout(PATIENCE);
    if (token != null) {
      request.header("Authorization", "Bearer " + token);
    }
    if (headers.length > 0) {
      request.headers(headers);
    }
    try {
      return new Reply(CLIENT.send(request.build(), HttpResponse.BodyHandlers.ofByteArray()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      throw new IllegalStateException(e);
    }
  }

  public Reply get(String path, String... headers) {
    return send("GET", path, HttpRequest.BodyPublishers.noBody(), headers);
  }

  public Reply delete(String path) {
    return send("DELETE", path, HttpRequest.BodyPublishers.noBody());
  }

  public Reply post(String path, String body, Object... values) {
    String json = body.formatted(values).replace('\'', '"');
    return send("POST", path, HttpRequest.BodyPublishers.ofString(json));
  }

  public Reply upload(String store, String name, byte[] content) {
    String path = "/" + store + "?name=" + URLEncoder.encode(name, StandardCharsets.UTF_8);
    return send("POST", path, HttpRequest.BodyPublishers.ofByteArray(content));
  }

  public String upload(String store, Path file) {
    try {
      return upload(store, file.getFileName().toString(), Files.readAllBytes(file)).id();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  public JsonNode await(String job, Predicate<JsonNode> condition) {
    long start = System.nanoTime();
    while (true) {
      JsonNode record = get("/jobs/" + job).json();
      if (condition.test(record)) {
        return record;
      }
      assertThat(record.has("finished")).as(record::toString).isFalse();
      assertThat(Duration.ofNanos(System.nanoTime() - start)).isLessThan(PATIENCE);
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(50));
    }
  }

  public JsonNode await(String job, String state) {
    return await(job, record -> record.get("state").asText().equals(state));
  }

  /** Runs a job that must succeed. */
  public JsonNode run(String kind, String body, Object... values) {
    return await(post("/jobs/" + kind, body, values).id(), "done");
  }
}
