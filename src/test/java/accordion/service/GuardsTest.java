package accordion.service;

import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.cli.Cli;
import accordion.policy.spec.PolicySpec;
import accordion.service.http.Route;
import accordion.service.store.ServiceFolder;
import com.fasterxml.jackson.databind.JsonNode;
import com.tngtech.archunit.base.DescribedPredicate;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.net.Socket;
import java.net.http.HttpRequest;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class GuardsTest {
  private static final String TOKEN = "a-token-for-this-test";
  private static final String MARKUP = "<img src=x onerror=alert(1)>";

  @TempDir static Path dir;
  private static Served served;
  private static Http http;
  private static String model;

  @BeforeAll
  static void start() {
    served = new Served(dir.resolve("service"), TOKEN);
    http = served.http;
    model = http.upload("models", Served.MODEL);
  }

  @AfterAll
  static void stop() {
    served.close();
  }

  @Test
  void everyOperationButHealthNeedsTheToken() {
    Http stranger = new Http(http.url(), null);
    JsonNode paths = stranger.get("/openapi.json").json().get("paths");
    assertThat(paths.size()).isGreaterThan(20);
    for (var path : paths.properties()) {
      for (var method : path.getValue().properties()) {
        for (Http client : List.of(stranger, new Http(http.url(), TOKEN + "x"))) {
          String address = path.getKey().replaceAll("\\{\\w+}", model);
          int status =
              client
                  .send(
                      method.getKey().toUpperCase(Locale.ROOT),
                      address,
                      HttpRequest.BodyPublishers.noBody())
                  .status();
          assertThat(status).as(address).isEqualTo(address.equals("/health") ? 200 : 401);
        }
      }
    }
    assertThat(stranger.get("/logs").header("WWW-Authenticate")).isEqualTo("Bearer");
    assertThat(stranger.get("/").text()).contains("<title>Accordion");
  }

  @Test
  void anOpenAddressNeedsAToken() {
    assertThatThrownBy(() -> ServeOptions.in(dir).withHost("0.0.0.0", null))
        .hasMessageContaining("needs a token");
    assertThatThrownBy(() -> ServeOptions.in(dir).withHost("127.0.0.1", "short"))
        .hasMessageContaining("16 to 1024");
    Cli.run("serve", "--dir", dir.resolve("other"), "--token-file", dir.resolve("none"))
        .isRefused("Cannot read the token");
  }

  @Test
  void aFolderOrPortThatIsTakenIsRefused() {
    Cli.run("serve", "--dir", dir.resolve("service"), "--port=0").isRefused("Another service");
    Cli.run("serve", "--dir", dir.resolve("second"), "--port", http.url().getPort())
        .isRefused("another --port");
  }

  @Test
  void foreignHostsAndOriginsAreRefused() throws IOException {
    assertThat(raw("GET /health", "Host: localhost:9")).contains(" 200 ");
    assertThat(raw("GET /health", "Host: BOX.test")).contains(" 200 ");
    for (String host : List.of("other.test", "localhost.other.test", "127.0.0.1.other.test")) {
      assertThat(raw("GET /", "Host: " + host)).contains(" 403 ");
    }
    assertThat(http.get("/logs", "Origin", http.url().toString()).status()).isEqualTo(200);
    for (String origin : List.of("http://other.test", "null", "http://127.0.0.1:1")) {
      http.get("/logs", "Origin", origin).isRefused(403, origin);
    }
  }

  /** The status line that this test's service gives to headers which HttpClient will not send. */
  private static String raw(String line, String... headers) throws IOException {
    try (Socket socket = new Socket(http.url().getHost(), http.url().getPort())) {
      String request =
          line
              + " HTTP/1.1\r\nAuthorization: Bearer "
              + TOKEN
              + "\r\n"
              + String.join("\r\n", headers);
      socket.getOutputStream().write((request + "\r\n\r\n").getBytes(StandardCharsets.UTF_8));
      return new BufferedReader(
              new InputStreamReader(socket.getInputStream(), StandardCharsets.UTF_8))
          .readLine();
    }
  }

  @Test
  void oversizedBodiesAreRefusedAndLeaveNothing() throws IOException {
    int before = http.get("/logs").json().size();
    String declared = "Content-Length: " + (Served.MAX_UPLOAD + 1) + "\r\nExpect: 100-continue";
    for (String path : List.of("/logs", "/models", "/jobs/train", "/query")) {
      assertThat(raw("POST " + path, "Host: localhost", declared)).contains(" 413 ");
    }
    var chunked =
        HttpRequest.BodyPublishers.ofInputStream(
            () -> new ByteArrayInputStream(new byte[Served.MAX_UPLOAD + 1]));
    http.send("POST", "/logs", chunked).isRefused(413, "limit");
    assertThat(http.get("/logs").json()).hasSize(before);
    assertThat(dir.resolve("service/tmp")).isEmptyDirectory();
  }

  @Test
  void noRequestReachesAFileByItsPath() throws IOException {
    Path outside = Files.copy(Served.SCORES, dir.resolve("outside.csv"));
    for (String path : List.of(outside.toString().replace('\\', '/'), "../../outside.csv")) {
      http.post("/inspect", "{'log': '%s'}", path).isRefused(404, "no log");
      http.post("/simulate", "{'model': '%s'}", path).isRefused(404, "no model");
      String run = "{'model': '" + model + "', 'days': 1, ";
      http.post("/jobs/simulate", run + "'out': '%s'}", path).isRefused(400, "'out' is one of");
      http.post("/jobs/sweep", run + "'report': '%s'}", path).isRefused(400, "no field 'report'");
      http.post("/inspect", "{'transform': '%s'}", path).isRefused(400, "JSON object itself");
      http.post("/jobs/tune", run + "'study': '%s'}", path).isRefused(400, "JSON object itself");
      http.post("/simulate", run + "'policy': 'scores:file=%s'}", path).isRefused(404, "no log");
      http.post("/jobs/compare", run + "'treatment': 'scores:file=%s'}", path)
          .isRefused(404, "no log");
      assertThat(
              failure("sweep", run + "'policy': 'scores', 'param': 'file=%s,%<s'}".formatted(path)))
          .contains("no log");
      assertThat(
              failure(
                  "tune",
                  run + "'study': " + ServiceTest.study("scores:epsilon={t},file=" + path) + "}"))
          .contains("no log");
    }
    String job =
        http.run("simulate", "{'model': '%s', 'days': 1, 'out': 'csv'}", model).get("id").asText();
    for (String name :
        List.of("..%2F..%2Fservice.db", "%2e%2e/%2e%2e/service.db", "..%5Cservice.db", "..")) {
      assertThat(http.get("/jobs/" + job + "/files/" + name).status()).isIn(400, 404);
    }
    String id = http.upload("logs", "../../outside.csv", new byte[] {1}).id();
    assertThat(outside).hasSameBinaryContentAs(Served.SCORES);
    assertThat(dir.resolve("service/logs"))
        .isDirectoryContaining(file -> ServiceFolder.name(file).startsWith(id));
  }

  @Test
  void noRequestLoadsCode() {
    String log = http.upload("logs", Served.LOG);
    String jar = "jar:class=Mine,file=" + log;
    String run = "{'model': '" + model + "', ";
    http.post("/simulate", run + "'policy': '%s'}", jar).isRefused(400, "not allowed");
    http.post("/query", run + "'policy': '%s'}", jar).isRefused(400, "not allowed");
    assertThat(failure("tune", run + "'study': " + ServiceTest.study(jar + ",epsilon={t}") + "}"))
        .contains("not allowed");
    http.post(
            "/inspect",
            "{'log': '%s', 'transform': {'actionList': [{'transform': {'@class': 'my.Own'}}]}}",
            log)
        .isRefused(400, "Only DataVec's own");
  }

  @Test
  @Tag("slow")
  void commandsParsePoliciesOnlyUnderTheirAccess() {
    noClasses()
        .that()
        .doNotHaveSimpleName("ExecutionBackend")
        .should()
        .accessField(PolicySpec.class, "LOCAL")
        .orShould()
        .accessTargetWhere(
            DescribedPredicate.describe(
                "Policies.parse",
                access -> access.getTarget().getFullName().contains("Policies.parse(")))
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("accordion.cli", "accordion.service"));
  }

  private static String failure(String kind, String request) {
    return http.await(http.post("/jobs/" + kind, request).id(), "failed").get("error").asText();
  }

  @Test
  void markupInNamesAndIdsStaysText() {
    String name = MARKUP + "\"\r\nX-Added: 1.html";
    String id = http.upload("logs", name, MARKUP.getBytes(StandardCharsets.UTF_8)).id();
    assertThat(http.get("/logs/" + id).json().get("name").asText()).isEqualTo(name);
    Http.Reply file = http.get("/logs/" + id + "/file");
    assertThat(file.header("Content-Type")).isEqualTo(Route.BYTES);
    assertThat(file.header("Content-Disposition")).matches("attachment; filename=\"[\\w.-]+\"");
    assertThat(file.header("X-Added")).isEmpty();

    Http.Reply missing = http.get("/jobs/%3Cb%3E'%20OR%20'1'='1", "Accept", "text/html");
    missing.isRefused(404, "<b>' OR '1'='1");
    assertThat(missing.header("Content-Type")).startsWith(Route.JSON);
    assertThat(missing.header("X-Content-Type-Options")).isEqualTo("nosniff");
    assertThat(http.get("/metrics").text()).doesNotContain("<b>", "%3C");
  }
}
