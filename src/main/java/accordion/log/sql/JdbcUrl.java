package accordion.log.sql;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import java.util.Comparator;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** A JDBC URL, and the secrets that the environment gives it. */
public final class JdbcUrl {
  static final String PASSWORD = "ACCORDION_SQL_PASSWORD";
  static final String USER = "ACCORDION_SQL_USER";

  private static final Pattern VARIABLE = Pattern.compile("\\$\\{(\\w+)}");

  // As a setting, as user:password@host, or as Oracle's user/password@host.
  private static final Pattern SECRET =
      Pattern.compile(
          "(?i)(password|passwd|pwd|secret|secret_?(access_?)?key|token)\\h*=\\h*(?!\\$\\{|[;&]|$)|//[^/:@?;]*:(?!\\$\\{)[^/@?;]+@|^jdbc:oracle:\\w+:[^/@]+/(?!\\$\\{)[^@]+@");

  private final String text;
  private final Map<String, String> environment;

  JdbcUrl(String text, Map<String, String> environment) {
    this.text = text;
    this.environment = environment;
    require(isOne(text), "A JDBC URL starts with jdbc:, as in jdbc:postgresql://host/database.");
    checkSecrets(text);
  }

  public static boolean isOne(String text) {
    return text.startsWith("jdbc:");
  }

  /** Refuses a text with a JDBC URL that holds a secret, and does not repeat it. */
  public static void checkSecrets(String text) {
    require(
        !text.contains("jdbc:")
            || !SECRET
                .matcher(text.substring(text.indexOf("jdbc:")).split(",\\s*(\\w+-)?sql\\s*=", 2)[0])
                .find(),
        "The JDBC URL holds a password or token, which anyone could read in the list of processes."
            + " Put the password in the variable %s, or write ${NAME} in the URL for a variable's"
            + " value.",
        PASSWORD);
  }

  /** As in "postgresql". */
  String kind() {
    return text.split(":", -1)[1].toLowerCase(Locale.ROOT);
  }

  /** With the values of its variables. Only a driver may see it. */
  String expanded() {
    return VARIABLE
        .matcher(text)
        .replaceAll(
            found -> {
              String value = environment.get(found.group(1));
              require(
                  value != null,
                  "The JDBC URL names the variable %s, which is not set.",
                  found.group(1));
              return Matcher.quoteReplacement(requireNonNull(value));
            });
  }

  private Optional<String> variable(String own, String ofPostgres) {
    return Optional.ofNullable(environment.get(own))
        .or(
            () ->
                Optional.ofNullable(
                    kind().equals("postgresql") ? environment.get(ofPostgres) : null));
  }

  Properties credentials() {
    Properties credentials = new Properties();
    variable(USER, "PGUSER").ifPresent(user -> credentials.setProperty("user", user));
    variable(PASSWORD, "PGPASSWORD")
        .ifPresent(password -> credentials.setProperty("password", password));
    return credentials;
  }

  /** A driver's message, without anything that came from the environment but the user. */
  String withoutSecrets(String message) {
    return Stream.concat(
            variable(PASSWORD, "PGPASSWORD").stream(),
            VARIABLE
                .matcher(text)
                .results()
                .map(found -> environment.getOrDefault(found.group(1), "")))
        .filter(secret -> !secret.isEmpty())
        .sorted(Comparator.comparingInt(String::length).reversed())
        .reduce(message, (so, secret) -> so.replace(secret, "***"));
  }

  /** What follows the kind, which for SQLite and DuckDB is a file. */
  String location() {
    return toString().split(":", 3)[text.split(":", 3).length - 1];
  }

  /** Without its settings. */
  @Override
  public String toString() {
    return text.split("[?;]", 2)[0];
  }
}
