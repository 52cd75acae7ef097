package accordion.log;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Internal;
import accordion.core.Json;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.PositiveRule;
import accordion.log.cell.Times;
import accordion.log.table.TransformedRecords;
import com.fasterxml.jackson.annotation.JsonAutoDetect;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How to read a log. Immutable; a model file stores it as JSON. Start from {@link #defaults()}. */
public final class LogOptions {
  /** In place of a column's name, says that the log is to be read without that column. */
  public static final String NONE = "none";

  private static final Duration DEFAULT_GAP = Duration.ofMinutes(30);
  private static final Duration MAX_GAP = Duration.ofDays(36_500);
  private static final Instant EARLIEST = Instant.parse("0000-01-01T00:00:00Z");
  private static final Instant LATEST = Instant.parse("+10000-01-02T00:00:00Z");
  private static final Set<ChronoUnit> UNITS =
      EnumSet.complementOf(EnumSet.range(ChronoUnit.WEEKS, ChronoUnit.FOREVER));

  /** The stored form. Null stands for the default. It is changed only while a copy is made. */
  @JsonAutoDetect(fieldVisibility = JsonAutoDetect.Visibility.ANY)
  private static final class Values implements Cloneable {
    Map<Role, String> columns = Map.of();

    /** The columns that an earlier file had. Unlike chosen ones, a later file may lack them. */
    Map<Role, String> found = Map.of();

    List<String> header = List.of();
    @Nullable LogFormat format;
    @Nullable String positive;
    @Nullable String encoding;
    Duration visitGap = DEFAULT_GAP;
    @Nullable ChronoUnit timeUnit;
    @Nullable String timeFormat;
    @Nullable ZoneId timeZone;

    /** The order of an earlier file's dates, for a later one whose own dates do not tell. */
    @Nullable Boolean dayFirst;

    @Nullable Instant from;
    @Nullable Instant until;
    int minVisits;
    int minImpressions;
    int minPositives;
    @Nullable String transform;
    boolean userOptional;

    @Override
    public Values clone() {
      try {
        return (Values) super.clone();
      } catch (CloneNotSupportedException e) {
        throw new AssertionError(e);
      }
    }
  }

  @JsonValue private final Values values;

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  private LogOptions(Values v) {
    v.columns = Map.copyOf(v.columns);
    v.found = Map.copyOf(v.found);
    v.header = List.copyOf(v.header);
    require(
        !v.visitGap.isNegative() && v.visitGap.compareTo(MAX_GAP) <= 0 && v.visitGap.toMillis() > 0,
        "--visit-gap must be from 1 millisecond to 100 years, not %s.",
        v.visitGap);
    require(
        v.timeUnit == null || UNITS.contains(v.timeUnit),
        "The time unit must be from nanoseconds to days, not %s.",
        v.timeUnit);
    require(
        v.timeUnit == null || v.timeFormat == null,
        "Give --time-unit for numbers or --time-format for dates, but not both.");
    for (Instant bound : new Instant[] {v.from, v.until}) {
      require(
          bound == null || (!bound.isBefore(EARLIEST) && !bound.isAfter(LATEST)),
          "--from and --until must be in the years 0 to 9999, not %s.",
          bound);
    }
    require(
        v.from == null || v.until == null || v.from.isBefore(v.until),
        "--from %s must be before --until %s.",
        v.from,
        v.until);
    require(v.minVisits >= 0, "--min-visits must be 0 or more, not %s.", v.minVisits);
    require(
        v.minImpressions >= 0, "--min-impressions must be 0 or more, not %s.", v.minImpressions);
    require(v.minPositives >= 0, "--min-positives must be 0 or more, not %s.", v.minPositives);
    values = v;
    new PositiveRule(positive());
    Times.pattern(Objects.toString(v.timeFormat, ""));
    encoding();
  }

  /** Finds the columns by their names, and starts a visit after 30 minutes of silence. */
  public static LogOptions defaults() {
    return new LogOptions(new Values());
  }

  private LogOptions with(Consumer<Values> change) {
    Values copy = values.clone();
    change.accept(copy);
    return new LogOptions(copy);
  }

  /** Takes the column of this name for the role, or no column if the name is {@link #NONE}. */
  public LogOptions withColumn(Role role, String name) {
    Map<Role, String> columns = new HashMap<>(values.columns);
    columns.put(role, name);
    return with(v -> v.columns = columns);
  }

  /** Names the columns of a text file that has no header. */
  public LogOptions withHeader(List<String> names) {
    return with(v -> v.header = names.stream().map(String::strip).toList());
  }

  public LogOptions withFormat(LogFormat format) {
    return with(v -> v.format = format);
  }

  /** Which rewards are positive: a comparison such as {@code >=4}, or {@code LIKE,BOOKMARK}. */
  public LogOptions withPositive(String rule) {
    return with(v -> v.positive = rule);
  }

  /** The encoding of text files that have no byte-order mark. */
  public LogOptions withEncoding(Charset encoding) {
    return with(v -> v.encoding = encoding.name());
  }

  /** A longer silence starts a new visit, unless there is a visit column. */
  public LogOptions withVisitGap(Duration gap) {
    return with(v -> v.visitGap = gap);
  }

  /** The unit of numeric times. They count from the start of 1970, UTC. */
  public LogOptions withTimeUnit(ChronoUnit unit) {
    return with(
        v -> {
          v.timeUnit = unit;
          v.timeFormat = null;
        });
  }

  /** A java.time or strftime pattern, or one of day-first, month-first and excel. */
  public LogOptions withTimeFormat(String format) {
    return with(
        v -> {
          v.timeFormat = format;
          v.timeUnit = null;
        });
  }

  /** The zone of times that do not give their own. */
  public LogOptions withTimeZone(ZoneId zone) {
    return with(v -> v.timeZone = zone.normalized());
  }

  /** Leaves out rows before this time. */
  public LogOptions withFrom(Instant from) {
    return with(v -> v.from = from);
  }

  /** Leaves out rows at or after this time. */
  public LogOptions withUntil(Instant until) {
    return with(v -> v.until = until);
  }

  /** Leaves out users with fewer visits, counted after items have been left out. */
  public LogOptions withMinVisits(int visits) {
    return with(v -> v.minVisits = visits);
  }

  /** Leaves out items with fewer impressions in the period. */
  public LogOptions withMinImpressions(int impressions) {
    return with(v -> v.minImpressions = impressions);
  }

  /** Leaves out items with fewer positives in the period. */
  public LogOptions withMinPositives(int positives) {
    return with(v -> v.minPositives = positives);
  }

  /** Applies a DataVec {@code TransformProcess}, given as its JSON, before anything else. */
  public LogOptions withTransform(String json) {
    TransformedRecords.parse(json);
    return with(v -> v.transform = json);
  }

  /** Allows a log with no user column, which serves for off-policy estimates only. */
  public LogOptions withUserOptional() {
    return with(v -> v.userOptional = true);
  }

  /** The same layout, with no period and no activity filters. */
  public LogOptions withoutSelection() {
    return with(
        v -> {
          v.from = null;
          v.until = null;
          v.minVisits = 0;
          v.minImpressions = 0;
          v.minPositives = 0;
        });
  }

  @Internal
  public LogOptions withFound(Map<Role, String> columns) {
    return with(v -> v.found = columns);
  }

  @Internal
  public LogOptions withDayFirst(@Nullable Boolean dayFirst) {
    return with(v -> v.dayFirst = dayFirst);
  }

  /** The column that was chosen for the role, or else the one that was found for it. */
  public @Nullable String column(Role role) {
    String chosen = chosen(role);
    return chosen == null ? values.found.get(role) : chosen;
  }

  @Internal
  public @Nullable String chosen(Role role) {
    String name = values.columns.get(role);
    return name == null && values.format != null ? values.format.column(role) : name;
  }

  public List<String> header() {
    boolean ratings = values.header.isEmpty() && values.format == LogFormat.MOVIELENS;
    return ratings ? List.of("user_id", "movie_id", "rating", "timestamp") : values.header;
  }

  public @Nullable LogFormat format() {
    return values.format;
  }

  public String positive() {
    return Objects.toString(values.positive, values.format == LogFormat.MOVIELENS ? ">=4" : ">0");
  }

  @Internal
  public boolean hasPositiveRule() {
    return values.positive != null;
  }

  public @Nullable Charset encoding() {
    return values.encoding == null ? null : Charset.forName(values.encoding);
  }

  public Duration visitGap() {
    return values.visitGap;
  }

  public @Nullable ChronoUnit timeUnit() {
    return values.timeUnit;
  }

  public @Nullable String timeFormat() {
    return values.timeFormat;
  }

  public ZoneId timeZone() {
    return values.timeZone == null ? ZoneOffset.UTC : values.timeZone;
  }

  @Internal
  public @Nullable Boolean dayFirst() {
    return values.dayFirst;
  }

  public @Nullable Instant from() {
    return values.from;
  }

  public @Nullable Instant until() {
    return values.until;
  }

  public int minVisits() {
    return values.minVisits;
  }

  public int minImpressions() {
    return values.minImpressions;
  }

  public int minPositives() {
    return values.minPositives;
  }

  public @Nullable String transform() {
    return values.transform;
  }

  public boolean userOptional() {
    return values.userOptional;
  }

  /** A time that a user typed after {@code flag}, in these options' zone or unit. */
  @Internal
  public Instant instant(String flag, String text) {
    Times times = new Times(with(v -> v.timeFormat = null));
    try {
      long millis = times.millis(Cell.of(text.strip()));
      require(!times.misread(times.settle(flag)), "Ambiguous");
      return Instant.ofEpochMilli(millis);
    } catch (BadValue | InputException e) {
      throw new InputException(
          flag
              + " "
              + ColumnNames.quote(text)
              + " is not a date. Write it like 2022-05-05 or 2022-05-05T12:00:00Z.",
          e);
    }
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof LogOptions && toString().equals(other.toString());
  }

  @Override
  public int hashCode() {
    return toString().hashCode();
  }

  /** The stored form. */
  @Override
  public String toString() {
    return Json.write(this);
  }
}
