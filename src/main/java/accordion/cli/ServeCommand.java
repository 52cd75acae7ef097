package accordion.cli;

import accordion.InputException;
import accordion.service.ServeOptions;
import accordion.service.Service;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "serve",
    description = "Serves the commands, stepping and a web page over HTTP.",
    footer = "  accordion serve --dir service --port 8080")
final class ServeCommand implements Runnable {
  private static final String TOKEN_VARIABLE = "ACCORDION_TOKEN";

  private record Address(URI url) {}

  @Option(
      names = "--dir",
      required = true,
      paramLabel = "DIR",
      description = "The folder for logs, models and jobs.")
  Path dir;

  @Option(
      names = "--port",
      paramLabel = "P",
      description = "0 takes any free port (default: 8080).")
  int port = ServeOptions.DEFAULT_PORT;

  @Option(
      names = "--host",
      paramLabel = "H",
      description =
          "The address to listen on (default: 127.0.0.1). Any but loopback needs a token.")
  String host = ServeOptions.DEFAULT_HOST;

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "Holds the token that requests must carry (default: $ACCORDION_TOKEN).")
  @Nullable Path tokenFile;

  @Option(
      names = "--allow-host",
      paramLabel = "NAME",
      split = ",",
      description = "More names under which clients reach the service.")
  List<String> allowedHosts = new ArrayList<>();

  @Option(
      names = "--workers",
      paramLabel = "N",
      description = "Jobs that run at once (default: 1).")
  int workers = 1;

  @Option(names = "--queue", paramLabel = "N", description = "Jobs that may wait (default: 64).")
  int queue = ServeOptions.DEFAULT_QUEUE;

  @Option(
      names = "--max-upload",
      paramLabel = "MIB",
      description = "The largest log or model, in MiB (default: 2048).")
  int maxUpload = ServeOptions.DEFAULT_UPLOAD_MIB;

  @Option(
      names = "--stop-with-input",
      description = "Stop when standard input closes, as when the program that started this ends.")
  boolean stopWithInput;

  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    var options =
        ServeOptions.in(dir)
            .withPort(port)
            .withWorkers(workers)
            .withQueue(queue)
            .withMaxUpload(maxUpload)
            .withHost(host, token())
            .withAllowedHosts(allowedHosts);
    device.apply(common.progress());
    PrintWriter err = common.command.commandLine().getErr();
    Service service =
        Service.start(
            options,
            new ServedCommands(common.seed, common.threads, device.device),
            fault -> fault.printStackTrace(err));
    Runtime.getRuntime().addShutdownHook(new Thread(service::close));
    common.print(
        new Address(service.url()),
        () -> "Serving " + dir + " at " + service.url() + ". Stop with Ctrl-C.");
    try {
      if (stopWithInput) {
        System.in.transferTo(OutputStream.nullOutputStream());
      } else {
        new CountDownLatch(1).await();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  private @Nullable String token() {
    if (tokenFile == null) {
      String token = System.getenv(TOKEN_VARIABLE);
      return token == null || token.isEmpty() ? null : token;
    }
    try {
      return Files.readString(tokenFile).strip();
    } catch (IOException e) {
      throw new InputException("Cannot read the token from " + tokenFile + ". Check the path.", e);
    }
  }
}
