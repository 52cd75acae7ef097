package accordion.service;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.cli.ServedCommands;
import accordion.tensor.Backend;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A service inside the test's process, which fails the test if it has had a fault of its own. */
final class Served implements AutoCloseable {
  static final Path MODEL = Path.of("models/small.model");
  static final Path LOG = Path.of("data/log.csv.gz");
  static final Path SCORES = Path.of("data/scores.csv");
  static final int QUEUE = 3;
  static final int MAX_UPLOAD = 4 << 20;

  /** A request for hours of work. */
  static final String ENDLESS = "{'model': '%s', 'users': 1000000000, 'days': 28}";

  final Http http;

  private final List<Throwable> faults = Collections.synchronizedList(new ArrayList<>());
  private final Service service;

  Served(Path dir) {
    this(dir, null);
  }

  Served(Path dir, @Nullable String token) {
    var options =
        ServeOptions.in(dir)
            .withHost("127.0.0.1", token)
            .withPort(0)
            .withAllowedHosts(List.of("box.test"))
            .withQueue(QUEUE)
            .withMaxUpload(MAX_UPLOAD >> 20);
    service = Service.start(options, new ServedCommands(1, 1, Backend.Device.CPU), faults::add);
    http = new Http(service.url(), token);
  }

  @Override
  public void close() {
    service.close();
    assertThat(faults).isEmpty();
  }
}
