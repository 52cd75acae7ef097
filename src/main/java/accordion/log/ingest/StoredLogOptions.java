package accordion.log.ingest;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.log.table.Dialect;
import accordion.log.table.InputLimits;
import com.fasterxml.jackson.annotation.JsonIgnore;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The stored form of {@link LogOptions}. Null stands for the default. It is changed only while a
 * copy is made.
 */
public final class StoredLogOptions implements Cloneable {
  public static final int VERSION = 2;

  private static final Duration MAX_GAP = Duration.ofDays(36_500);
  private static final Instant EARLIEST = Instant.parse("0000-01-01T00:00:00Z");
  private static final Instant LATEST = Instant.parse("+10000-01-02T00:00:00Z");
  private static final Set<ChronoUnit> UNITS =
      EnumSet.complementOf(EnumSet.range(ChronoUnit.WEEKS, ChronoUnit.FOREVER));

  /** The version of the rules by which a log was read. Release 0.1.0 stored none. */
  public @Nullable Integer version;

  public Map<Role, String> columns = Map.of();

  /** The columns that an earlier file had. Unlike chosen ones, a later file may lack them. */
  public Map<Role, String> found = Map.of();

  public List<String> header = List.of();
  public @Nullable LogFormat format;
  public @Nullable String positive;
  public @Nullable String encoding;
  public Duration visitGap = Duration.ofMinutes(30);
  public @Nullable ChronoUnit timeUnit;
  public @Nullable String timeFormat;
  public @Nullable ZoneId timeZone;

  /** The order of an earlier file's dates, for a later one whose own dates do not tell. */
  public @Nullable Boolean dayFirst;

  public @Nullable Instant from;
  public @Nullable Instant until;
  public int minVisits;
  public int minImpressions;
  public int minPositives;
  public @Nullable String transform;
  public boolean userOptional;
  public @Nullable List<String> impression;
  public @Nullable Duration attribution;
  public @Nullable Duration early;
  public @Nullable List<String> ignoreUsers;
  public @Nullable Boolean noJoin;
  public @Nullable List<String> ignoreItems;
  public @Nullable Boolean dropRepeats;
  public @Nullable String separator;
  public @Nullable Boolean labelledIds;
  public @Nullable List<String> outcomes;
  public @Nullable List<String> context;
  public @Nullable String score;

  /** Not stored. If set, the requests' ids are kept, and these columns in place of the score. */
  @JsonIgnore public @Nullable List<String> requestScores;

  /** The outcomes that were event types of an earlier log. A later one may have no such event. */
  public @Nullable List<String> eventOutcomes;

  /** Not stored: a model from a stranger must not name a file of whoever loads it. */
  @JsonIgnore public @Nullable TableSource responses;

  /** Whether the responses came from a table of their own. */
  public @Nullable Boolean responsesApart;

  /** Refuses values out of range, and makes the collections immutable. */
  public void check() {
    require(
        version == null || version <= VERSION,
        "The log options are of version %s, from a later release. Upgrade Accordion.",
        version);
    columns = Map.copyOf(columns);
    found = Map.copyOf(found);
    header = List.copyOf(header);
    require(
        !visitGap.isNegative() && visitGap.compareTo(MAX_GAP) <= 0 && visitGap.toMillis() > 0,
        "--visit-gap must be from 1 millisecond to 100 years, not %s.",
        visitGap);
    require(
        timeUnit == null || UNITS.contains(timeUnit),
        "The time unit must be from nanoseconds to days, not %s.",
        timeUnit);
    require(
        timeUnit == null || timeFormat == null,
        "Give --time-unit for numbers or --time-format for dates, but not both.");
    for (Instant bound : new Instant[] {from, until}) {
      require(
          bound == null || (!bound.isBefore(EARLIEST) && !bound.isAfter(LATEST)),
          "--from and --until must be in the years 0 to 9999, not %s.",
          bound);
    }
    require(
        from == null || until == null || from.isBefore(until),
        "--from %s must be before --until %s.",
        from,
        until);
    require(minVisits >= 0, "--min-visits must be 0 or more, not %s.", minVisits);
    require(minImpressions >= 0, "--min-impressions must be 0 or more, not %s.", minImpressions);
    require(minPositives >= 0, "--min-positives must be 0 or more, not %s.", minPositives);
    require(
        attribution == null || (!attribution.isNegative() && attribution.compareTo(MAX_GAP) <= 0),
        "--attribution must be from 0 to 100 years, not %s.",
        attribution);
    require(
        separator == null || Dialect.isSeparator(separator),
        "--separator takes one character other than a quote or a line break, or tab, space or"
            + " blank, not %s.",
        ColumnNames.quote(String.valueOf(separator)));
    require(
        early == null || (!early.isNegative() && early.compareTo(MAX_GAP) <= 0),
        "--early must be from 0 to 100 years, not %s.",
        early);
    ignoreUsers = entries(ignoreUsers, "--ignore-users");
    impression = entries(impression, "--impression");
    ignoreItems = entries(ignoreItems, "--ignore-items");
    outcomes = columnNames(outcomes, "--outcomes");
    context = columnNames(context, "--context");
    eventOutcomes = columnNames(eventOutcomes, "--outcomes");
  }

  /** Null for no names, so that such options are stored as they were before there were any. */
  private static @Nullable List<String> columnNames(@Nullable List<String> given, String flag) {
    if (given == null || given.isEmpty() || given.equals(List.of(LogOptions.NONE))) {
      return null;
    }
    List<String> names = requireNonNull(entries(given, flag));
    require(
        names.size() <= InputLimits.EXTRA_COLUMNS,
        "%s has %s names, and the limit is %s.",
        flag,
        names.size(),
        InputLimits.EXTRA_COLUMNS);
    Set<String> keys = new HashSet<>();
    for (String name : names) {
      require(keys.add(ColumnNames.key(name)), "%s names %s twice.", flag, ColumnNames.quote(name));
    }
    return names;
  }

  private static @Nullable List<String> entries(@Nullable List<String> given, String flag) {
    if (given == null) {
      return null;
    }
    List<String> entries = given.stream().map(String::strip).filter(e -> !e.isEmpty()).toList();
    require(!entries.isEmpty(), "%s is empty. Give values separated by commas.", flag);
    return entries;
  }

  @Override
  public StoredLogOptions clone() {
    try {
      return (StoredLogOptions) super.clone();
    } catch (CloneNotSupportedException e) {
      throw new AssertionError(e);
    }
  }
}
