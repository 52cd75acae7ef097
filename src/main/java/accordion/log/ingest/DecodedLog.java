package accordion.log.ingest;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Times;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.join.IncompleteResponses;
import accordion.log.table.Records;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of a log's files as codes, with an account of each row that was left out. */
final class DecodedLog implements AutoCloseable {
  private static final int EARLY_CHECK = 1000;

  final LogOptions options;
  final TimeRange period;
  final Times times;
  final RewardDecoder rewards;
  final ExtraSources extras;
  final TimeComparison otherTimes;
  final DayHistogram days = new DayHistogram();
  final IncompleteResponses incomplete = new IncompleteResponses();

  final RowCounter noUser = new RowCounter("no user");
  final RowCounter noTime = new RowCounter("no time");
  final RowCounter noItem = new RowCounter("no item");
  final RowCounter noCount = new RowCounter("a count of 0");
  final RowCounter noReward = new RowCounter("an empty reward, taken as not positive");
  final RowCounter noVisit = new RowCounter("no visit id, split into visits by silence");
  final RowCounter notShown =
      new RowCounter("a clicked item that was not shown, added to the end of the slate");
  final RowCounter roundedId =
      new RowCounter("a visit or request id that was rounded through a float, which merges ids");
  private final RowCounter unreadable = new RowCounter("a value that cannot be read");

  /** Rows left out on request, other than by the period. */
  long filtered;

  boolean joinedDates;

  private final Set<String> warnings = new LinkedHashSet<>();
  private final List<UnsortedRows> tables = new ArrayList<>();
  private @Nullable ColumnRoles first;
  private @Nullable ColumnRoles firstResponses;
  private @Nullable UnsortedRows rows;
  private String firstFault = "";
  private long seen;
  private boolean keptOutsidePeriod;
  private long outsidePeriod;
  private long firstAfterPeriod = Long.MAX_VALUE;

  DecodedLog(LogOptions options) {
    this.options = options;
    times = new Times(options);
    rewards = new RewardDecoder(options);
    extras = new ExtraSources(options);
    otherTimes = new TimeComparison(options);
    Instant from = options.from();
    Instant until = options.until();
    period =
        new TimeRange(
            from == null ? Long.MIN_VALUE : from.toEpochMilli(),
            until == null ? Long.MAX_VALUE : until.toEpochMilli());
  }

  /** Calls {@code tick} now and then. Responses come after all impressions. */
  void read(Records records, Content content, String tableType, Runnable tick) throws IOException {
    if (content == Content.RESPONSES && (rows == null || records.header().isEmpty())) {
      return;
    }
    ColumnRoles layout = new ColumnRoles(records, options, content);
    layout.check();
    checkAgainstFirst(layout, records.name());
    ExtraSources.Positions positions = extras.find(records, layout);
    records.select(
        options.dropsRepeats()
            ? IntStream.range(0, records.header().size()).toArray()
            : IntStream.concat(Arrays.stream(layout.used()), positions.used()).toArray());
    RowDecoder decoder = null;
    while (records.next()) {
      if (rows == null) {
        start(records, layout);
      }
      decoder =
          decoder == null ? new RowDecoder(this, records, layout, positions, tableType) : decoder;
      try {
        decoder.decode();
      } catch (BadValue e) {
        if (unreadable.rows() == 0) {
          firstFault = records.locate(e);
        }
        unreadable.add(records);
      }
      seen++;
      if (seen == EARLY_CHECK && unreadable.rows() == seen) {
        throw new InputException(firstFault);
      }
      if (seen % (1 << 18) == 0) {
        tick.run();
      }
    }
    warnings.addAll(layout.warnings());
    warnings.addAll(records.warnings());
  }

  private void checkAgainstFirst(ColumnRoles layout, String file) {
    if (layout.content == Content.RESPONSES) {
      firstResponses = firstResponses == null ? layout : firstResponses;
      require(
          Stream.of(Role.USER, Role.REQUEST, Role.VISIT)
              .anyMatch(role -> layout.has(role) && layout().has(role)),
          "%s shares no user, request or visit column with the impressions. Name one with --user,"
              + " --request or --visit.",
          file);
      if (!layout.has(Role.TIME) && !(layout.has(Role.REQUEST) && layout().has(Role.REQUEST))) {
        warnings.add(
            file
                + " has no time column, so each response went to the last impression of its item.");
      }
      return;
    }
    first = first == null ? layout : first;
    require(
        essential(layout).equals(essential(first)),
        "%s has columns for %s, but the files before it have %s. Move it away, or make them agree."
            + " If one file holds the responses to another, give it as --responses.",
        file,
        essential(layout),
        essential(first));
  }

  private static Set<Role> essential(ColumnRoles layout) {
    Set<Role> roles = layout.names().keySet();
    roles.removeAll(Set.of(Role.REQUEST, Role.EVENT));
    if (layout.has(Role.ITEM)) {
      roles.remove(Role.SHOWN);
    }
    return roles;
  }

  private void start(Records records, ColumnRoles layout) {
    Set<Role> roles = EnumSet.copyOf(layout.names().keySet());
    // A list's order gives positions. A first row with no item leaves open whether lists follow.
    Cell.Kind item = records.fault() == null ? records.cell(layout.items()).kind : Cell.Kind.EMPTY;
    if (layout.has(Role.SHOWN) || item == Cell.Kind.LIST || item == Cell.Kind.EMPTY) {
      roles.add(Role.POSITION);
    }
    rows = new UnsortedRows(roles, options.dropsRepeats(), extras.columns);
    tables.add(rows);
  }

  void add(UnsortedRows.Row row) {
    keptOutsidePeriod |= !period.contains(row.time);
    rows().add(row);
  }

  /** Counts rows at a time outside the period. */
  void leaveOut(long time, long count) {
    outsidePeriod += count;
    firstAfterPeriod = time < period.until() ? firstAfterPeriod : Math.min(firstAfterPeriod, time);
  }

  /** A table to rewrite the rows into, which is closed with this. */
  UnsortedRows newTable(boolean counts) {
    UnsortedRows table = rows().emptyCopy(counts);
    tables.add(table);
    return table;
  }

  /** Frees the rows so far, and takes {@code rewritten} in their place. */
  void replaceRows(UnsortedRows rewritten) {
    rows().close();
    rows = rewritten;
  }

  /** A rare bad line is reported. More than 1% of them mean that the file was misunderstood. */
  void checkReadable(String name) {
    checkRare(unreadable.rows(), firstFault);
    require(seen > 0, "%s is empty: it has no rows. Give a log with at least one.", name);
  }

  void checkRare(long faults, String first) {
    if (faults > seen / 100) {
      throw new InputException(
          first
              + (faults == 1
                  ? ""
                  : " In all, "
                      + Figures.of(Math.min(faults, seen))
                      + " of "
                      + Figures.of(seen)
                      + " rows cannot be read."));
    }
  }

  void checkNotEmpty(String name) {
    require(
        rows().rows() + outsidePeriod > 0 || options.ignoredItems().isEmpty(),
        "%s has no items but those of --ignore-items.",
        name);
    require(
        rows().rows() + outsidePeriod > 0,
        "%s has no row with a user, a time and an item. Check the columns %s.%s",
        name,
        ColumnNames.list(layout().names().values()),
        warnings.stream().limit(1).map(warning -> " " + warning).findAny().orElse(""));
    require(
        rows().rows() > 0,
        "%s has no rows in the period asked for. Check --from and --until against `accordion"
            + " inspect`.",
        name);
  }

  ColumnRoles layout() {
    return requireNonNull(first);
  }

  /** The name of the column in each role. Event types play a part only in a join. */
  Map<Role, String> columns(boolean joined) {
    Map<Role, String> names = layout().names();
    if (firstResponses != null && firstResponses.has(Role.REWARD)) {
      names.put(Role.REWARD, firstResponses.name(firstResponses.feedback()));
    } else if (!joined) {
      names.remove(Role.EVENT);
    } else if (names.containsKey(Role.REWARD)) {
      names.putIfAbsent(Role.EVENT, names.get(Role.REWARD));
    }
    return names;
  }

  /** The columns that have no role, and are neither outcomes nor context. */
  List<String> unusedColumns(boolean joined) {
    return layout().unused(columns(joined).values(), joinedDates).stream()
        .filter(name -> !extras.usedNames().contains(name))
        .toList();
  }

  UnsortedRows rows() {
    return requireNonNull(rows);
  }

  /** Whether rows outside the period wait for the join, or had times of their own in a list. */
  boolean keptOutsidePeriod() {
    return keptOutsidePeriod;
  }

  long outsidePeriod() {
    return outsidePeriod;
  }

  /** The time of the first row that --until cut off; the largest long if there is none. */
  long firstAfterPeriod() {
    return firstAfterPeriod;
  }

  List<RowCounter> skipped() {
    return List.of(noUser, noTime, noItem, noCount, unreadable);
  }

  List<String> warnings(boolean joined) {
    List<String> all = new ArrayList<>();
    if (layout().lacksReward() && !joined) {
      List<String> unused = layout().unused(columns(false).values(), false);
      all.add(
          "There is no reward column, so every row counts as positive."
              + (unused.isEmpty()
                  ? ""
                  : " If it is one of " + ColumnNames.list(unused) + ", give --reward.")
              + " If the responses are in another table, give it as --responses.");
    }
    warnings.stream().limit(10).forEach(all::add);
    if (!firstFault.isEmpty()) {
      all.add(firstFault);
    }
    Stream.of(noReward, noVisit, notShown, roundedId)
        .filter(counter -> counter.rows() > 0)
        .forEach(counter -> all.add("Kept " + counter.summary() + "."));
    List<String> unmatched = rewards.unmatched(joined);
    if (!unmatched.isEmpty()) {
      all.add(
          "No reward is " + ColumnNames.list(unmatched) + ". Check the spelling in --positive.");
    }
    ColumnRoles layout = layout();
    if (layout.otherTime >= 0) {
      otherTimes
          .warning(layout.name(layout.column(Role.TIME)), layout.name(layout.otherTime))
          .ifPresent(all::add);
    }
    String rival = times.rivalPattern();
    if (rival != null) {
      all.add(
          "The times were read as counts since 1970, but all of them also fit --time-format "
              + rival
              + ". Give that, or --time-unit.");
    }
    return all;
  }

  @Override
  public void close() {
    tables.forEach(UnsortedRows::close);
  }
}
