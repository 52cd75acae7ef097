package accordion.policy.spec;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.TableSource;
import accordion.log.sql.JdbcUrl;
import accordion.log.sql.SqlSource;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.format.DateTimeParseException;
import java.util.LinkedHashSet;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** The key=value pairs of one policy. It notes which were asked for, to name the others. */
public final class PolicySettings {
  private final String policy;
  private final Map<String, String> given;
  private final Set<String> known = new LinkedHashSet<>();

  PolicySettings(String policy, Map<String, String> given) {
    this.policy = policy;
    this.given = given;
  }

  public @Nullable String text(String key) {
    known.add(key);
    return given.get(key);
  }

  public String required(String key) {
    String value = text(key);
    if (value == null || value.isEmpty()) {
      throw new InputException(
          "The policy %s needs %s, as in %s:%s=...".formatted(policy, key, policy, key));
    }
    return value;
  }

  /**
   * A file, or a JDBC URL. Its query is the setting sql, or users-sql and the like for other keys.
   */
  public TableSource table(String key, PolicySpec.Access access) {
    String name = required(key);
    if (!JdbcUrl.isOne(name) || !access.allowsCode()) {
      return TableSource.of(access.file(name));
    }
    String driver = text("driver");
    return SqlSource.typed(
        name,
        required(key.equals("file") ? "sql" : key + "-sql"),
        driver == null ? null : access.file(driver));
  }

  public double number(String key, double otherwise) {
    String value = text(key);
    if (value == null) {
      return otherwise;
    }
    double number = PolicySpec.number(value);
    require(!Double.isNaN(number), "%s must be a number, not '%s'.", key, value);
    return number;
  }

  int whole(String key, int otherwise) {
    double value = number(key, otherwise);
    require(value == (int) value, "%s must be a whole number, not %s.", key, given.get(key));
    return (int) value;
  }

  void checkAllUsed() {
    for (String key : given.keySet()) {
      require(
          known.contains(key),
          "The policy %s has no setting '%s'. It takes: %s.",
          policy,
          key,
          String.join(", ", known));
    }
  }

  /** A date, which is its midnight in UTC, or a time with its zone. */
  @Nullable Instant time(String key) {
    String value = text(key);
    try {
      if (value == null) {
        return null;
      }
      return value.contains("T")
          ? OffsetDateTime.parse(value).toInstant()
          : LocalDate.parse(value).atStartOfDay(ZoneOffset.UTC).toInstant();
    } catch (DateTimeParseException e) {
      throw new InputException(
          "%s must be a date such as 2025-04-28, or a time such as 2025-04-28T12:00Z, not '%s'."
              .formatted(key, value),
          e);
    }
  }
}
