package accordion.service;

import accordion.core.Json;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** {@code accordion serve} in a process of its own, under the launcher's JVM flags. */
public final class ServiceProcess implements AutoCloseable {
  public final Process process;
  public final Http http;

  public ServiceProcess(Path dir, String... flags) throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.add("@src/main/launcher/jvm.options");
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), "accordion.cli.Main"));
    command.addAll(List.of("serve", "--dir=" + dir, "--port=0", "--json", "--stop-with-input"));
    command.addAll(List.of(flags));
    var builder = new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT);
    builder.environment().remove("ACCORDION_TOKEN");
    process = builder.start();
    JsonNode address = Json.MAPPER.createParser(process.getInputStream()).readValueAsTree();
    http = new Http(URI.create(address.get("url").asText()), null);
  }

  /** Kills it, with no chance to clean up. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
