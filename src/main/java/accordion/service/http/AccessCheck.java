package accordion.service.http;

import accordion.service.ServeOptions;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.util.Locale;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides who may ask. The Host check stops a web page that points its own name at this machine,
 * and the Origin check one that posts here directly.
 */
public final class AccessCheck {
  private static final Pattern AUTHORITY =
      Pattern.compile("(\\[[0-9a-f:.]+]|[a-z0-9._-]+)(?::\\d{1,5})?");
  private static final Pattern LOOPBACK = Pattern.compile("localhost|127(\\.\\d{1,3}){3}|\\[::1]");
  private static final Pattern ADDRESS = Pattern.compile("\\d{1,3}(\\.\\d{1,3}){3}|\\[.*]");
  private static final String SCHEME = "Bearer ";

  private final @Nullable String token;
  private final Set<String> names;

  public AccessCheck(ServeOptions options) {
    token = options.token();
    names =
        Stream.concat(Stream.of(options.host()), options.allowedHosts().stream())
            .map(name -> name.toLowerCase(Locale.ROOT))
            .collect(Collectors.toSet());
  }

  public void checkSite(@Nullable String host, @Nullable String origin) {
    String authority = Objects.toString(host, "").toLowerCase(Locale.ROOT);
    Matcher parts = AUTHORITY.matcher(authority);
    if (!parts.matches() || !isOurs(parts.group(1))) {
      throw HttpStatusException.forbidden(
          "The service does not answer to '" + authority + "'. Start it with --allow-host NAME.");
    }
    if (origin != null
        && !origin.equalsIgnoreCase("http://" + authority)
        && !origin.equalsIgnoreCase("https://" + authority)) {
      throw HttpStatusException.forbidden("Pages from '" + origin + "' may not use the service.");
    }
  }

  private boolean isOurs(String name) {
    // Nobody can point a bare address elsewhere.
    return names.contains(name)
        || LOOPBACK.matcher(name).matches()
        || (token != null && ADDRESS.matcher(name).matches());
  }

  public void checkToken(@Nullable String authorization) {
    if (token == null) {
      return;
    }
    if (authorization == null
        || !authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw HttpStatusException.unauthorized(
          "Send the service's token as 'Authorization: Bearer TOKEN'.");
    }
    byte[] given =
        authorization.substring(SCHEME.length()).strip().getBytes(StandardCharsets.UTF_8);
    if (!MessageDigest.isEqual(given, token.getBytes(StandardCharsets.UTF_8))) {
      throw HttpStatusException.unauthorized("The token is wrong.");
    }
  }
}
