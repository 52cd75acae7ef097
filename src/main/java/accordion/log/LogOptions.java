package accordion.log;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.core.Json;
import accordion.log.cell.PositiveRule;
import accordion.log.cell.Times;
import accordion.log.ingest.StoredLogOptions;
import accordion.log.table.TransformedRecords;
import com.fasterxml.jackson.annotation.JsonCreator;
import com.fasterxml.jackson.annotation.JsonValue;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** How to read a log. Immutable; a model file stores it as JSON. Start from {@link #defaults()}. */
public final class LogOptions {
  /** In place of a column's name, says that the log is to be read without that column. */
  public static final String NONE = "none";

  @JsonValue private final StoredLogOptions values;

  @JsonCreator(mode = JsonCreator.Mode.DELEGATING)
  private LogOptions(StoredLogOptions v) {
    v.check();
    values = v;
    new PositiveRule(positive());
    Times.pattern(Objects.toString(v.timeFormat, ""));
    encoding();
  }

  /** Finds the columns by their names, and starts a visit after 30 minutes of silence. */
  public static LogOptions defaults() {
    return new LogOptions(new StoredLogOptions());
  }

  private LogOptions with(Consumer<StoredLogOptions> change) {
    StoredLogOptions copy = values.clone();
    change.accept(copy);
    return new LogOptions(copy);
  }

  /** Takes the column of this name for the role, or no column if the name is {@link #NONE}. */
  public LogOptions withColumn(Role role, String name) {
    Map<Role, String> columns = new HashMap<>(values.columns);
    columns.put(role, name);
    return (role == Role.EVENT ? joining() : this).with(v -> v.columns = columns);
  }

  /** Asking for a join overrules what a model remembers. */
  private LogOptions joining() {
    return with(
        v -> {
          v.version = StoredLogOptions.VERSION;
          v.noJoin = null;
        });
  }

  /** The event types that are impressions. Rows of other types are responses to them. */
  public LogOptions withImpressionTypes(List<String> types) {
    return joining().with(v -> v.impression = types);
  }

  /** A second table, whose rows are the responses. A model does not remember its path. */
  public LogOptions withResponses(Path table) {
    return withResponses(TableSource.of(table));
  }

  public LogOptions withResponses(TableSource table) {
    return joining()
        .with(
            v -> {
              v.responses = table;
              v.responsesApart = true;
            });
  }

  /**
   * How long after an impression a response still belongs to it. Unless this is given, that is 24
   * hours, or any time for a response that names its request or visit.
   */
  public LogOptions withAttribution(Duration window) {
    return with(v -> v.attribution = window);
  }

  /** How long before its impression a response may be stamped, by a clock that runs behind. */
  public LogOptions withEarly(Duration allowance) {
    return with(v -> v.early = allowance);
  }

  /** Leaves out the rows of these ids, such as one that stands for everyone who is unknown. */
  public LogOptions withIgnoredUsers(List<String> ids) {
    return with(v -> v.ignoreUsers = ids);
  }

  /** Reads every row as an impression. */
  public LogOptions withoutJoin() {
    return with(
        v -> {
          v.noJoin = true;
          v.responses = null;
          v.responsesApart = null;
        });
  }

  /**
   * Further responses to read: columns of yes or no or of amounts, or the types of events. An empty
   * list reads none.
   */
  public LogOptions withOutcomes(List<String> names) {
    return with(v -> v.outcomes = names);
  }

  /** Columns that are known before an item is picked, such as the device. Empty for none. */
  public LogOptions withContext(List<String> columns) {
    return with(v -> v.context = columns);
  }

  /** The column of production's own score for each impression, on any scale; or {@link #NONE}. */
  public LogOptions withScore(String column) {
    require(!column.isBlank(), "--score needs the name of a column.");
    return with(v -> v.score = column.equals(NONE) ? null : column);
  }

  /** Keeps each row's request, and these columns of scores. */
  @Internal
  public LogOptions withRequests(List<String> scoreColumns) {
    return with(v -> v.requestScores = List.copyOf(scoreColumns));
  }

  /** Leaves out these ids, which are padding or mean "no click". */
  public LogOptions withIgnoredItems(List<String> ids) {
    return with(v -> v.ignoreItems = ids);
  }

  /** Leaves out each row that equals another in every column. */
  public LogOptions withoutRepeats() {
    return with(v -> v.dropRepeats = true);
  }

  /** One character, or tab, space, or blank for any run of those two. */
  public LogOptions withSeparator(String separator) {
    return with(v -> v.separator = separator);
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
    return with(
        v -> {
          v.version = isFirstVersion() ? null : StoredLogOptions.VERSION;
          v.found = columns;
        });
  }

  @Internal
  public LogOptions withEventOutcomes(List<String> names) {
    return with(v -> v.eventOutcomes = names);
  }

  @Internal
  public LogOptions withDayFirst(@Nullable Boolean dayFirst) {
    return with(v -> v.dayFirst = dayFirst);
  }

  @Internal
  public LogOptions withResponsesApart() {
    return with(v -> v.responsesApart = true);
  }

  @Internal
  public LogOptions withLabelledIds() {
    return with(v -> v.labelledIds = true);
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
    return values.header.isEmpty() && values.format != null
        ? values.format.header()
        : values.header;
  }

  public List<String> outcomes() {
    return values.outcomes == null ? List.of() : values.outcomes;
  }

  public List<String> context() {
    return values.context == null ? List.of() : values.context;
  }

  public @Nullable String score() {
    return values.score;
  }

  @Internal
  public List<String> scoreColumns() {
    return values.requestScores == null
        ? Stream.ofNullable(values.score).toList()
        : values.requestScores;
  }

  /** Only training needs the score, so a log that is read as an earlier one was may lack it. */
  @Internal
  public boolean mayLackScore() {
    return !values.found.isEmpty() && !keepsRequests();
  }

  @Internal
  public boolean keepsRequests() {
    return values.requestScores != null;
  }

  @Internal
  public List<String> eventOutcomes() {
    return values.eventOutcomes == null ? List.of() : values.eventOutcomes;
  }

  public @Nullable LogFormat format() {
    return values.format;
  }

  public String positive() {
    String ofFormat = values.format == null ? null : values.format.positive();
    return Objects.toString(values.positive, Objects.toString(ofFormat, ">0"));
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
    return values.format == LogFormat.MIND ? Boolean.FALSE : values.dayFirst;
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

  /** Whether release 0.1.0 stored these options, so that a log is read by its rules. */
  @Internal
  public boolean isFirstVersion() {
    return values.version == null && !values.found.isEmpty();
  }

  @Internal
  public boolean joins() {
    return !isFirstVersion() && values.noJoin == null;
  }

  /** Empty if they are to be found. */
  @Internal
  public List<String> impressionTypes() {
    List<String> ofFormat = values.format == null ? List.of() : values.format.impressionTypes();
    return values.impression == null ? ofFormat : values.impression;
  }

  @Internal
  public @Nullable TableSource responses() {
    return values.responses;
  }

  @Internal
  public boolean hadResponsesApart() {
    return values.responsesApart != null;
  }

  @Internal
  public @Nullable Duration attribution() {
    return values.attribution;
  }

  @Internal
  public List<String> ignoredItems() {
    return values.ignoreItems == null ? List.of() : values.ignoreItems;
  }

  @Internal
  public List<String> ignoredUsers() {
    return values.ignoreUsers == null ? List.of() : values.ignoreUsers;
  }

  @Internal
  public Duration early() {
    return values.early == null ? Duration.ZERO : values.early;
  }

  @Internal
  public boolean dropsRepeats() {
    return values.dropRepeats != null;
  }

  @Internal
  public @Nullable String separator() {
    return values.separator;
  }

  /** Whether each shown id ends in its label, as N504-1 does. */
  @Internal
  public boolean hasLabelledIds() {
    return values.labelledIds != null || values.format == LogFormat.MIND;
  }

  /** A time that a user typed after {@code flag}, in these options' zone or unit. */
  @Internal
  public Instant instant(String flag, String text) {
    return Times.typed(flag, text, with(v -> v.timeFormat = null));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof LogOptions options
        && toString().equals(options.toString())
        && Objects.equals(responses(), options.responses());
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
