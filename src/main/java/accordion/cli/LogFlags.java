package accordion.cli;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.TableSource;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.DateTimeException;
import java.time.Duration;
import java.time.ZoneId;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.function.BiFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that say how to read a log. */
final class LogFlags {
  private static final int MAX_TRANSFORM_BYTES = 1 << 20;
  private static final Pattern AMOUNT = Pattern.compile("(\\d{1,12}(?:\\.\\d{1,9})?) ?(\\p{L}+)");

  @Option(names = "--time", paramLabel = "COLUMN", description = "When the item was shown.")
  @Nullable String time;

  @Option(names = "--user", paramLabel = "COLUMN", description = "Who saw it.")
  @Nullable String user;

  @Option(names = "--item", paramLabel = "COLUMN", description = "What was shown.")
  @Nullable String item;

  @Option(
      names = "--reward",
      paramLabel = "COLUMN",
      description = "What the user did. These four are found unaided under common names.")
  @Nullable String reward;

  @Option(names = "--visit", paramLabel = "COLUMN", description = "The visit's id.")
  @Nullable String visit;

  @Option(
      names = "--request",
      paramLabel = "COLUMN",
      description = "The id of the call that returned the slate.")
  @Nullable String request;

  @Option(names = "--position", paramLabel = "COLUMN", description = "The place in the slate.")
  @Nullable String position;

  @Option(
      names = "--propensity",
      paramLabel = "COLUMN",
      description = "The probability of being shown.")
  @Nullable String propensity;

  @Option(
      names = "--score",
      paramLabel = "COLUMN",
      description = "Production's own score for the impression, on any scale. Never assumed.")
  @Nullable String score;

  @Option(names = "--source", paramLabel = "COLUMN", description = "The recommender.")
  @Nullable String source;

  @Option(
      names = "--cell",
      paramLabel = "COLUMN",
      description = "The A/B cell. These five are optional; 'none' ignores one.")
  @Nullable String cell;

  @Option(
      names = "--shown",
      paramLabel = "COLUMN",
      description = "With one row per slate: the list of its items.")
  @Nullable String shown;

  @Option(
      names = "--clicked",
      paramLabel = "COLUMN",
      description = "With one row per slate: the list of its positive items.")
  @Nullable String clicked;

  @Option(
      names = "--positive",
      paramLabel = "RULE",
      description = "Which rewards are positive: \">=4\", or LIKE,BOOKMARK (default: \">0\").")
  @Nullable String positive;

  @Option(
      names = "--outcomes",
      paramLabel = "LIST",
      split = ",",
      description = "More responses: columns of yes or no or of amounts, or event types.")
  @Nullable List<String> outcomes;

  @Option(
      names = "--context",
      paramLabel = "LIST",
      split = ",",
      description = "Columns that are known before an item is picked, such as device or page.")
  @Nullable List<String> context;

  @Option(
      names = "--event",
      paramLabel = "COLUMN",
      description = "The event's type, where impressions and responses are separate rows.")
  @Nullable String event;

  @Option(
      names = "--impression",
      paramLabel = "LIST",
      split = ",",
      description = "The event types that are impressions. Common words are found unaided.")
  @Nullable List<String> impression;

  @Option(
      names = "--responses",
      paramLabel = "FILE",
      description = "A second table, whose rows are the responses.")
  @Nullable TableSource responses;

  @Option(
      names = "--attribution",
      paramLabel = "TIME",
      description = "How long after an impression a response still belongs to it (default: 24h).")
  @Nullable String attribution;

  @Option(
      names = "--early",
      paramLabel = "TIME",
      description = "How long before its impression a response may be stamped, as in 5s.")
  @Nullable String early;

  @Option(
      names = "--ignore-users",
      paramLabel = "LIST",
      split = ",",
      description = "Ids that stand for no one user.")
  @Nullable List<String> ignoreUsers;

  @Option(names = "--no-join", description = "Every row is an impression.")
  boolean noJoin;

  @Option(
      names = "--count",
      paramLabel = "COLUMN",
      description =
          "Each row stands for this many impressions, and its reward counts their positives.")
  @Nullable String count;

  @Option(
      names = "--ignore-items",
      paramLabel = "LIST",
      split = ",",
      description = "Ids that are padding, or that mean \"no click\".")
  @Nullable List<String> ignoreItems;

  @Option(
      names = "--drop-repeats",
      description = "Leave out rows that equal another in every column.")
  boolean dropRepeats;

  @Option(
      names = "--separator",
      paramLabel = "C",
      description = "One character, or tab, space or blank (default: found unaided).")
  @Nullable String separator;

  @Option(
      names = "--columns",
      paramLabel = "NAMES",
      description = "Names for a file with no header, as in user,item,reward,time.")
  @Nullable String columns;

  @Option(
      names = "--format",
      paramLabel = "NAME",
      description = "A public layout: ${COMPLETION-CANDIDATES}.")
  @Nullable LogFormat format;

  @Option(
      names = "--encoding",
      paramLabel = "NAME",
      description = "The code page of text that is not Unicode, as in windows-1251.")
  @Nullable String encoding;

  @Option(
      names = "--visit-gap",
      paramLabel = "TIME",
      description = "A longer silence starts a new visit (default: 30m).")
  @Nullable String visitGap;

  @Option(
      names = "--time-unit",
      paramLabel = "UNIT",
      description = "The unit of numeric times: ns, us, ms, s, m, h or d.")
  @Nullable String timeUnit;

  @Option(
      names = "--time-format",
      paramLabel = "PATTERN",
      description = "As in \"dd/MM/yyyy HH:mm\"; or day-first, month-first or excel.")
  @Nullable String timeFormat;

  @Option(
      names = "--time-zone",
      paramLabel = "ZONE",
      description = "The zone of times that give none, as in Europe/Paris (default: UTC).")
  @Nullable String timeZone;

  @Option(names = "--from", paramLabel = "DATE", description = "Use rows from this time on.")
  @Nullable String from;

  @Option(names = "--until", paramLabel = "DATE", description = "Use rows before this time.")
  @Nullable String until;

  @Option(
      names = "--min-visits",
      paramLabel = "N",
      description = "Leave out users with fewer visits.")
  @Nullable Integer minVisits;

  @Option(
      names = "--min-impressions",
      paramLabel = "N",
      description = "Leave out items with fewer impressions.")
  @Nullable Integer minImpressions;

  @Option(
      names = "--min-positives",
      paramLabel = "N",
      description = "Leave out items with fewer positives.")
  @Nullable Integer minPositives;

  @Option(
      names = "--transform",
      paramLabel = "FILE",
      description = "A DataVec TransformProcess in JSON, applied first.")
  @Nullable Path transform;

  /** {@code base}, changed by each flag that was given. */
  LogOptions over(LogOptions base) {
    require(
        timeUnit == null || timeFormat == null,
        "Give --time-unit for numbers or --time-format for dates, but not both.");
    require(
        !noJoin || (impression == null && responses == null && attribution == null),
        "--no-join does not go with --impression, --responses or --attribution.");
    LogOptions options = withColumns(base);
    options = set(options, impression, LogOptions::withImpressionTypes);
    options = set(options, responses, LogOptions::withResponses);
    options =
        set(options, attribution, (o, text) -> o.withAttribution(duration("--attribution", text)));
    options = set(options, early, (o, text) -> o.withEarly(duration("--early", text)));
    options = set(options, ignoreUsers, LogOptions::withIgnoredUsers);
    options = noJoin ? options.withoutJoin() : options;
    options = set(options, ignoreItems, LogOptions::withIgnoredItems);
    options = dropRepeats ? options.withoutRepeats() : options;
    options = set(options, separator, LogOptions::withSeparator);
    options = set(options, outcomes, LogOptions::withOutcomes);
    options = set(options, context, LogOptions::withContext);
    options = set(options, score, LogOptions::withScore);
    options = set(options, positive, LogOptions::withPositive);
    options = set(options, columns, (o, names) -> o.withHeader(List.of(names.split(",", -1))));
    options = set(options, format, LogOptions::withFormat);
    options = set(options, encoding, (o, name) -> o.withEncoding(charset(name)));
    options = set(options, visitGap, (o, text) -> o.withVisitGap(duration("--visit-gap", text)));
    options = set(options, timeUnit, (o, name) -> o.withTimeUnit(unit("--time-unit", name)));
    options = set(options, timeFormat, LogOptions::withTimeFormat);
    options = set(options, timeZone, (o, name) -> o.withTimeZone(zone(name)));
    options = set(options, from, (o, text) -> o.withFrom(o.instant("--from", text)));
    options = set(options, until, (o, text) -> o.withUntil(o.instant("--until", text)));
    options = set(options, minVisits, LogOptions::withMinVisits);
    options = set(options, minImpressions, LogOptions::withMinImpressions);
    options = set(options, minPositives, LogOptions::withMinPositives);
    return set(options, transform, (o, file) -> o.withTransform(text(file)));
  }

  private LogOptions withColumns(LogOptions base) {
    LogOptions options = base;
    for (Role role : Role.values()) {
      String name =
          switch (role) {
            case TIME -> time;
            case USER -> user;
            case ITEM -> item;
            case REWARD -> reward;
            case VISIT -> visit;
            case POSITION -> position;
            case PROPENSITY -> propensity;
            case SOURCE -> source;
            case CELL -> cell;
            case SHOWN -> shown;
            case CLICKED -> clicked;
            case REQUEST -> request;
            case EVENT -> event;
            case COUNT -> count;
          };
      options = name == null ? options : options.withColumn(role, name);
    }
    return options;
  }

  private static <T> LogOptions set(
      LogOptions options, @Nullable T value, BiFunction<LogOptions, T, LogOptions> change) {
    return value == null ? options : change.apply(options, value);
  }

  private static ChronoUnit unit(String flag, String name) {
    return switch (name.toLowerCase(Locale.ROOT)) {
      case "ns", "nanos", "nanosecond", "nanoseconds" -> ChronoUnit.NANOS;
      case "us", "\u00b5s", "micros", "microsecond", "microseconds" -> ChronoUnit.MICROS;
      case "ms", "millis", "millisecond", "milliseconds" -> ChronoUnit.MILLIS;
      case "s", "sec", "second", "seconds" -> ChronoUnit.SECONDS;
      case "m", "min", "minute", "minutes" -> ChronoUnit.MINUTES;
      case "h", "hour", "hours" -> ChronoUnit.HOURS;
      case "d", "day", "days" -> ChronoUnit.DAYS;
      default ->
          throw new InputException(
              flag + " has the unknown unit '" + name + "'. Use ns, us, ms, s, m, h or d.");
    };
  }

  private static Duration duration(String flag, String text) {
    Matcher amount = AMOUNT.matcher(text.strip());
    require(
        amount.matches(),
        "%s '%s' is not a length of time. Write it like 30m, 90s or 1.5h.",
        flag,
        text);
    double nanos =
        Double.parseDouble(amount.group(1)) * unit(flag, amount.group(2)).getDuration().toNanos();
    return Duration.ofMillis(Math.round(nanos / 1e6));
  }

  private static ZoneId zone(String name) {
    try {
      return ZoneId.of(name);
    } catch (DateTimeException e) {
      throw new InputException(
          "--time-zone '" + name + "' is not known. Write it like Europe/Paris or +08:00.", e);
    }
  }

  private static Charset charset(String name) {
    try {
      return Charset.forName(name);
    } catch (IllegalArgumentException e) {
      throw new InputException(
          "--encoding '"
              + name
              + "' is not known. Write it like windows-1251."
              + (ModuleLayer.boot().findModule("jdk.charsets").isPresent()
                  ? ""
                  : " This Java lacks the rarer code pages, so save such a file as UTF-8."),
          e);
    }
  }

  private static String text(Path file) {
    require(
        Files.isRegularFile(file), "There is no file %s for --transform. Check the path.", file);
    try {
      require(
          Files.size(file) <= MAX_TRANSFORM_BYTES,
          "%s is larger than the limit of 1 MiB for a transform. Check the path.",
          file);
      return Files.readString(file).replaceFirst("^\ufeff", "");
    } catch (IOException e) {
      throw new InputException(
          "Cannot read " + file + ". Check that it is readable, and in UTF-8.", e);
    }
  }
}
