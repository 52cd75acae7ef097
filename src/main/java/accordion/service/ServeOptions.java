package accordion.service;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Copies;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Where the service lives and listens, and its limits. Immutable. */
public final class ServeOptions {
  public static final String DEFAULT_HOST = "127.0.0.1";
  public static final int DEFAULT_PORT = 8080;
  public static final int DEFAULT_QUEUE = 64;
  public static final int DEFAULT_UPLOAD_MIB = 2048;

  private static final int MAX_PORT = 65_535;
  private static final int MAX_WORKERS = 64;

  private final Path dir;
  private String host = DEFAULT_HOST;
  private int port = DEFAULT_PORT;
  private @Nullable String token;
  private List<String> allowedHosts = List.of();
  private int workers = 1;
  private int queue = DEFAULT_QUEUE;
  private int maxUploadMib = DEFAULT_UPLOAD_MIB;

  private ServeOptions(Path dir) {
    this.dir = dir;
  }

  /** A service on loopback that keeps all its state in {@code dir}. */
  public static ServeOptions in(Path dir) {
    return new ServeOptions(dir);
  }

  private ServeOptions with(Consumer<ServeOptions> change) {
    return Copies.changed(this, new ServeOptions(dir), change);
  }

  /** The address, and the token that every request must carry. Any but loopback needs one. */
  public ServeOptions withHost(String address, @Nullable String secret) {
    require(
        secret == null || secret.matches("[!-~]{16,1024}"),
        "The token must be 16 to 1024 ASCII characters, with no spaces.");
    require(
        isLoopback(address) || secret != null,
        "--host %s can be reached from other machines, so it needs a token. Set ACCORDION_TOKEN or"
            + " give --token-file.",
        address);
    return with(
        copy -> {
          copy.host = address;
          copy.token = secret;
        });
  }

  /** 0 takes any free one. */
  public ServeOptions withPort(int value) {
    require(value >= 0 && value <= MAX_PORT, "--port must be from 0 to 65535, not %s.", value);
    return with(copy -> copy.port = value);
  }

  /** More names under which clients reach the service. */
  public ServeOptions withAllowedHosts(List<String> names) {
    return with(copy -> copy.allowedHosts = List.copyOf(names));
  }

  /** Jobs that run at once. */
  public ServeOptions withWorkers(int count) {
    require(count >= 1 && count <= MAX_WORKERS, "--workers must be from 1 to 64, not %s.", count);
    return with(copy -> copy.workers = count);
  }

  /** Jobs that may wait. */
  public ServeOptions withQueue(int count) {
    require(count >= 1, "--queue must be 1 or more, not %s.", count);
    return with(copy -> copy.queue = count);
  }

  public ServeOptions withMaxUpload(int mebibytes) {
    require(mebibytes >= 1, "--max-upload must be 1 or more, not %s.", mebibytes);
    return with(copy -> copy.maxUploadMib = mebibytes);
  }

  public Path dir() {
    return dir;
  }

  public String host() {
    return host;
  }

  public int port() {
    return port;
  }

  public @Nullable String token() {
    return token;
  }

  public List<String> allowedHosts() {
    return allowedHosts;
  }

  public int workers() {
    return workers;
  }

  public int queue() {
    return queue;
  }

  public long maxUploadBytes() {
    return (long) maxUploadMib << 20;
  }

  private static boolean isLoopback(String host) {
    require(!host.isBlank(), "--host is empty. Give an address such as 127.0.0.1.");
    try {
      return Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress);
    } catch (UnknownHostException e) {
      throw new InputException("--host " + host + " is not a known name or address.", e);
    }
  }
}
