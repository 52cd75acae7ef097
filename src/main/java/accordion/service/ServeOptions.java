package accordion.service;

import static accordion.InputException.require;

import accordion.InputException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Where the service lives and listens, and its limits.
 *
 * @param port 0 for any free one
 * @param token what every request must carry; needed on any address but loopback
 * @param allowedHosts more names under which clients reach the service
 * @param workers jobs that run at once
 * @param queue jobs that may wait
 */
public record ServeOptions(
    Path dir,
    String host,
    int port,
    @Nullable String token,
    List<String> allowedHosts,
    int workers,
    int queue,
    long maxUploadBytes) {
  private static final int MAX_PORT = 65_535;
  private static final int MAX_WORKERS = 64;

  public ServeOptions {
    require(port >= 0 && port <= MAX_PORT, "--port must be from 0 to 65535, not %s.", port);
    require(
        workers >= 1 && workers <= MAX_WORKERS, "--workers must be from 1 to 64, not %s.", workers);
    require(queue >= 1, "--queue must be 1 or more, not %s.", queue);
    require(maxUploadBytes >= 1, "--max-upload must be 1 or more.");
    require(
        token == null || token.matches("[!-~]{16,1024}"),
        "The token must be 16 to 1024 ASCII characters, with no spaces.");
    require(
        isLoopback(host) || token != null,
        "--host %s can be reached from other machines, so it needs a token. Set ACCORDION_TOKEN or"
            + " give --token-file.",
        host);
    allowedHosts = List.copyOf(allowedHosts);
  }

  private static boolean isLoopback(String host) {
    require(!host.isBlank(), "--host is empty. Give an address such as 127.0.0.1.");
    try {
      return Arrays.stream(InetAddress.getAllByName(host)).allMatch(InetAddress::isLoopbackAddress);
    } catch (UnknownHostException e) {
      throw new InputException("--host " + host + " is not a known name or address.", e);
    }
  }

  @Override
  public String toString() {
    // The default would print the token.
    return dir + " on " + host + ":" + port;
  }
}
