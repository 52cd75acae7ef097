package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.Progress;
import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.join.FileRoles;
import accordion.log.join.JoinPlan;
import accordion.log.join.ResponseJoin;
import accordion.log.table.InputFiles;
import accordion.log.table.InputLimits;
import accordion.log.table.ReadHints;
import accordion.log.table.Records;
import accordion.log.table.TablePart;
import accordion.log.table.TransformedRecords;
import accordion.log.visits.IdDictionary;
import accordion.log.visits.Impressions;
import accordion.log.visits.LogSubset;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import accordion.log.visits.VisitSorter;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.datavec.api.transform.TransformProcess;
import org.jspecify.annotations.Nullable;

/** The steps from files to a {@link Log}: decode, settle what was ambiguous, join, select, sort. */
public final class LogReader {
  private static final String STAGE = "Reading the log";
  private static final int STEPS = 1000;

  /** The tables of one log. */
  public interface Input {
    default int tables() {
      return 1;
    }

    /** Hands each table, apart from those of responses, to {@code reader}. May be called again. */
    void read(TablePart.Reader reader) throws IOException;

    default FileRoles roles() {
      return new FileRoles(List.of(), List.of(), false, List.of());
    }
  }

  private final String name;
  private final Function<LogOptions, Input> inputs;
  private final Progress progress;

  /** Why the log is being read again with other options. */
  private final List<String> assumptions = new ArrayList<>();

  private int tablesRead;

  public LogReader(String name, Function<LogOptions, Input> inputs, Progress progress) {
    this.name = name;
    this.inputs = inputs;
    this.progress = progress;
  }

  public static Input tables(TableSource source, LogOptions options) {
    return options.format() == LogFormat.CONTENTWISE
        ? new ContentWise(
            source
                .path()
                .orElseThrow(
                    () ->
                        new InputException("--format contentwise needs the folder of its tables.")),
            options)
        : new LogTables(source, options);
  }

  public Log read(LogOptions options) {
    Input input = inputs.apply(options);
    require(
        options.responses() == null || !input.roles().responses().isEmpty(),
        "--responses needs a log that is a file or a folder of one table.");
    LogOptions again;
    try (DecodedLog log = new DecodedLog(options)) {
      decode(input, log);
      again = correction(log);
      if (again == null) {
        if (options.dropsRepeats()) {
          RowRewrites.dropRepeats(log);
        }
        LogSummary.Join join = join(log, input.roles());
        if (join != null || !reliesOnJoin(log)) {
          return finish(log, join, input.roles());
        }
        again = options.withoutJoin();
      }
    } catch (IOException e) {
      throw InputFiles.failure(name, e);
    }
    return read(again);
  }

  private void decode(Input input, DecodedLog log) throws IOException {
    tablesRead = 0;
    String json = log.options.transform();
    TransformProcess process = json == null ? null : TransformedRecords.parse(json);
    List<FileRoles.Responses> responses = input.roles().responses();
    Content content = responses.isEmpty() ? Content.LOG : Content.IMPRESSIONS;
    input.read(
        records -> {
          Runnable tick = () -> report(input, log, records);
          if (process == null) {
            log.read(records, content, "", tick);
          } else {
            var transformed = new TransformedRecords(records, process, log.times);
            log.read(transformed, content, "", tick);
            log.filtered += transformed.removed();
          }
          tablesRead++;
        });
    ReadHints hints = ReadHints.forLog(log.options);
    for (FileRoles.Responses table : responses) {
      table
          .file()
          .read(
              hints.preferringHeaderOf(table.file()),
              records ->
                  log.read(
                      records, Content.RESPONSES, table.type(), () -> report(input, log, records)));
      tablesRead++;
    }
  }

  private void report(Input input, DecodedLog log, Records records) {
    if (log.rows().rows() + log.outsidePeriod() > VisitSorter.QUIET_ROWS) {
      progress.update(
          STAGE, (long) (STEPS * (tablesRead + records.progress()) / input.tables()), STEPS);
    }
  }

  /** The options to read the log again with, if it shows as a whole that these were wrong. */
  private @Nullable LogOptions correction(DecodedLog log) {
    LogOptions options = log.options;
    String pattern = log.times.compactPattern();
    if (pattern != null) {
      assumptions.add(
          "The times were read as dates of the form "
              + pattern
              + ". If they are counts, give --time-unit.");
      return options.withTimeFormat(pattern);
    }
    Boolean dayFirst = log.times.settle(name);
    if (log.times.misread(dayFirst)) {
      return options.withDayFirst(dayFirst);
    }
    log.checkReadable(name);
    if (!options.isFirstVersion()
        && log.layout().lacksReward()
        && log.layout().has(Role.SHOWN)
        && areLabelled(log.rows().items)) {
      assumptions.add(
          "Each shown id ends in 0 or 1, which was read as its reward. If that is part of the id,"
              + " give --reward none.");
      return options.withLabelledIds();
    }
    return null;
  }

  /** Two ids alone, such as item-0 and item-1, may well be ids. */
  private static boolean areLabelled(IdDictionary items) {
    return IntStream.range(0, items.size()).mapToObj(items::text).allMatch(SlateRow::isLabelled)
        && IntStream.range(0, items.size()).mapToObj(items::text).anyMatch(id -> id.endsWith("0"))
        && items.size() > 2;
  }

  /** Null if every row stays an impression. */
  private LogSummary.@Nullable Join join(DecodedLog log, FileRoles roles) {
    JoinPlan plan = plan(log, roles);
    if (plan == null) {
      return null;
    }
    var join = new ResponseJoin(plan, log.options, log.period);
    UnsortedRows joined = join.run(log.rows(), log.incomplete, () -> log.newTable(false));
    assumptions.addAll(join.warnings());
    if (joined != null) {
      log.replaceRows(joined);
    }
    return join.summary();
  }

  private @Nullable JoinPlan plan(DecodedLog log, FileRoles roles) {
    LogOptions options = log.options;
    RewardDecoder rewards = log.rewards;
    ColumnRoles layout = log.layout();
    boolean tables = layout.content == Content.IMPRESSIONS;
    if (rewards.hasTooManyTypes()) {
      require(
          !tables && options.impressionTypes().isEmpty() && options.chosen(Role.EVENT) == null,
          "%s has more than %s event types, which is the limit. Check --event.",
          name,
          Figures.of(InputLimits.EVENT_TYPES));
      return null;
    }
    if (tables) {
      return JoinPlan.ofTables(rewards.types(), roles.certain(), options);
    }
    if (rewards.types().isEmpty()) {
      return null;
    }
    JoinPlan.Rewards kind =
        layout.has(Role.EVENT) && layout.column(Role.EVENT) != layout.feedback()
            ? JoinPlan.Rewards.COLUMN
            : JoinPlan.Rewards.TYPE;
    return JoinPlan.ofEvents(
        rewards.types(),
        rewards.hasUntyped(),
        layout.feedback() < 0 && !layout.hasLabelledIds() ? JoinPlan.Rewards.NONE : kind,
        options);
  }

  /** Whether rows were decoded in a way that only a join would have made right. */
  private static boolean reliesOnJoin(DecodedLog log) {
    boolean tables = log.layout().content == Content.IMPRESSIONS;
    if (!tables) {
      log.checkRare(log.rewards.undecided(), log.rewards.firstUndecided());
    }
    return tables || log.rewards.undecided() > 0 || !log.incomplete.isEmpty();
  }

  private Log finish(DecodedLog log, LogSummary.@Nullable Join join, FileRoles roles) {
    RowRewrites.expandWithinPeriod(log, name);
    log.checkNotEmpty(name);
    log.extras.check(name, log.rewards.types());
    Map<Role, String> columns = log.columns(join != null);
    LogOptions options =
        log.options
            .withDayFirst(log.times.settle(name))
            .withFound(columns)
            .withEventOutcomes(log.extras.eventOutcomes());
    options = roles.responses().isEmpty() ? options : options.withResponsesApart();
    TimeRange body = log.days.body();
    // A bound that the user gave decides alone on its side.
    var period =
        new TimeRange(
            options.from() == null ? body.from() : Long.MIN_VALUE,
            options.until() == null ? body.until() : Long.MAX_VALUE);
    VisitSorter sorter = new VisitSorter(log.rows(), period, options);
    require(
        sorter.rows() + sorter.inactiveRows() > 0,
        "%s has no rows in the period asked for. Check --from and --until.",
        name);
    require(
        sorter.rows() > 0,
        "No item of %s passes --min-impressions and --min-positives. Lower them.",
        name);
    Impressions all =
        sorter.sort(log.firstAfterPeriod() < body.until() ? options.until() : null, progress);
    Impressions kept = withoutInactiveUsers(all, options.minVisits());

    List<LogSummary.Skipped> skipped =
        Stream.concat(log.skipped().stream(), Stream.of(log.days.outside(period)))
            .filter(counter -> counter.rows() > 0)
            .map(RowCounter::summary)
            .toList();
    List<String> warnings = new ArrayList<>();
    skipped.forEach(rows -> warnings.add("Skipped " + rows + "."));
    warnings.addAll(roles.warnings());
    warnings.addAll(log.warnings(join != null));
    warnings.addAll(assumptions);
    warnings.addAll(LogWarnings.about(kept, log.layout(), options));
    warnings.addAll(ShapeWarnings.about(all, log, sorter.repeats(), join != null));
    warnings.forEach(progress::warn);

    long leftOut =
        log.filtered + log.outsidePeriod() + sorter.inactiveRows() + all.rows() - kept.rows();
    var reading =
        new LogSummary.Reading(
            columns,
            log.unusedColumns(join != null),
            log.times.description(),
            skipped,
            List.copyOf(warnings),
            join);
    return new Log(kept, options, reading, leftOut);
  }

  private Impressions withoutInactiveUsers(Impressions log, int minVisits) {
    IntPredicate active = user -> log.firstVisit()[user + 1] - log.firstVisit()[user] >= minVisits;
    if (IntStream.range(0, log.users().size()).allMatch(active)) {
      return log;
    }
    LogSubset subset = new LogSubset(log, new TimeRange(Long.MIN_VALUE, Long.MAX_VALUE), active);
    require(subset.rows() > 0, "No user of %s has %s visits. Lower --min-visits.", name, minVisits);
    return subset.copy(Instant.ofEpochMilli(log.end()));
  }
}
