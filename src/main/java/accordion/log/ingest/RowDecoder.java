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
import accordion.log.cell.Numbers;
import accordion.log.cell.PositiveRule;
import accordion.log.cell.Times;
import accordion.log.table.Records;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Decodes the rows of a log's files into codes, and accounts for each row that it leaves out. */
final class RowDecoder implements AutoCloseable {
  private static final Pattern TIME_OF_DAY =
      Pattern.compile(
          "\\d{1,2}:\\d\\d(:\\d\\d([.,]\\d+)?)?(\\h?[AaPp][Mm])?(Z|[+-]\\d\\d:?\\d\\d)?");
  private static final int EARLY_CHECK = 1000;

  private final LogOptions options;
  private final PositiveRule rule;
  private final TimeRange period;
  private final UnsortedRows.Row row = new UnsortedRows.Row();
  private final Cell scratch = new Cell();

  final Times times;
  final DayHistogram days = new DayHistogram();
  private final RowCounter noUser = new RowCounter("no user");
  private final RowCounter noTime = new RowCounter("no time");
  private final RowCounter noItem = new RowCounter("no item");
  private final RowCounter unreadable = new RowCounter("a value that cannot be read");
  private final RowCounter noReward = new RowCounter("an empty reward, taken as not positive");
  private final RowCounter noVisit = new RowCounter("no visit id, split into visits by silence");
  private final RowCounter notShown =
      new RowCounter("a clicked item that was not shown, added to the end of the slate");
  private final Set<String> warnings = new LinkedHashSet<>();

  private @Nullable ColumnRoles first;
  private @Nullable UnsortedRows rows;
  private String firstFault = "";
  private boolean joinedDates;
  private long seen;
  private long outsidePeriod;
  private long firstAfterPeriod = Long.MAX_VALUE;

  RowDecoder(LogOptions options) {
    this.options = options;
    rule = new PositiveRule(options.positive());
    times = new Times(options);
    Instant from = options.from();
    Instant until = options.until();
    period =
        new TimeRange(
            from == null ? Long.MIN_VALUE : from.toEpochMilli(),
            until == null ? Long.MAX_VALUE : until.toEpochMilli());
  }

  /** Calls {@code tick} now and then. */
  void read(Records records, Runnable tick) throws IOException {
    ColumnRoles layout = new ColumnRoles(records.header(), options, records.name());
    if (first == null) {
      first = layout;
    }
    require(
        layout.names().keySet().equals(first.names().keySet()),
        "%s has columns for %s, but the files before it have %s. Move it away, or make them agree.",
        records.name(),
        layout.names().keySet(),
        first.names().keySet());
    records.select(layout.used());
    SlateRow slate = new SlateRow(layout, rule);
    while (records.next()) {
      if (rows == null) {
        start(records, layout);
      }
      try {
        decode(records, layout, slate);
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

  private void start(Records records, ColumnRoles layout) {
    Set<Role> roles = EnumSet.copyOf(layout.names().keySet());
    // A list's order gives positions. A first row with no item leaves open whether lists follow.
    Cell.Kind item = records.fault() == null ? records.cell(layout.items()).kind : Cell.Kind.EMPTY;
    if (layout.has(Role.SHOWN) || item == Cell.Kind.LIST || item == Cell.Kind.EMPTY) {
      roles.add(Role.POSITION);
    }
    rows = new UnsortedRows(roles);
  }

  private void decode(Records records, ColumnRoles layout, SlateRow slate) {
    Records.checkRow(records);
    Cell user = layout.has(Role.USER) ? records.cell(layout.column(Role.USER)) : null;
    Cell time = timeCell(records, layout);
    Cell item = records.cell(layout.items());
    RowCounter missing = missing(user, time, item);
    if (missing != null) {
      missing.add(records);
      return;
    }
    row.time = times.millis(time);
    if (period.contains(row.time)) {
      row.user = user == null ? 0 : rows().users.code(user);
      row.visit = visit(records, layout);
      row.request = request(records, layout);
      if (layout.has(Role.SHOWN) || item.kind == Cell.Kind.LIST) {
        addSlate(records, layout, slate);
      } else {
        addImpression(records, layout, item);
      }
    } else {
      outsidePeriod++;
      firstAfterPeriod =
          row.time < period.until() ? firstAfterPeriod : Math.min(firstAfterPeriod, row.time);
    }
    days.add(row.time, records);
  }

  private @Nullable RowCounter missing(@Nullable Cell user, Cell time, Cell item) {
    if (user != null && user.isEmpty()) {
      return noUser;
    }
    if (time.isMissing()) {
      return noTime;
    }
    return item.isEmpty() ? noItem : null;
  }

  private Cell timeCell(Records records, ColumnRoles layout) {
    Cell time = records.cell(layout.column(Role.TIME));
    boolean mayBeClock =
        layout.date >= 0
            && time.kind == Cell.Kind.TEXT
            && time.length > 3
            && (time.bytes[1] == ':' || time.bytes[2] == ':');
    if (!mayBeClock || !TIME_OF_DAY.matcher(time.text()).matches()) {
      return time;
    }
    Cell date = records.cell(layout.date);
    if (date.isMissing()) {
      return date;
    }
    joinedDates = true;
    scratch.setText(date.text().replaceFirst("T00:00$", "") + " " + time.text());
    return scratch;
  }

  private long visit(Records records, ColumnRoles layout) {
    if (!layout.has(Role.VISIT)) {
      return UnsortedRows.NO_VISIT;
    }
    Cell visit = records.cell(layout.column(Role.VISIT));
    if (visit.isEmpty()) {
      noVisit.add(records);
      return UnsortedRows.NO_VISIT;
    }
    return visit.hash() | 1;
  }

  private static long request(Records records, ColumnRoles layout) {
    Cell id = layout.has(Role.REQUEST) ? records.cell(layout.column(Role.REQUEST)) : null;
    return id == null || id.isEmpty() ? 0 : id.hash() | 1;
  }

  private void addImpression(Records records, ColumnRoles layout, Cell item) {
    row.positive = true;
    if (layout.feedback() >= 0) {
      Cell reward = records.cell(layout.feedback());
      if (reward.isMissing()) {
        noReward.add(records);
        row.positive = false;
      } else {
        row.positive = rule.test(reward);
      }
    }
    row.position = 0;
    row.opensList = false;
    details(records, layout, UnaryOperator.identity());
    row.item = rows().items.code(item);
    rows().add(row);
  }

  private void addSlate(Records records, ColumnRoles layout, SlateRow slate) {
    slate.read(records);
    if (slate.items.isEmpty()) {
      noItem.add(records);
    } else if (slate.items.size() > slate.shown) {
      notShown.add(records);
    }

    // The first pass finds any fault, so that a slate goes in whole or not at all.
    for (int pass = 0; pass < 2; pass++) {
      for (int i = 0; i < slate.items.size(); i++) {
        int index = i;
        row.position = i + 1;
        row.opensList = i == 0;
        details(records, layout, cell -> slate.entry(cell, index));
        scratch.setText(slate.items.get(i));
        row.item = rows().items.code(scratch);
        row.positive = slate.positive.get(i);
        if (pass == 1) {
          rows().add(row);
        }
      }
    }
  }

  private void details(Records records, ColumnRoles layout, UnaryOperator<Cell> entry) {
    if (layout.has(Role.POSITION)) {
      Cell cell = records.cell(layout.column(Role.POSITION));
      Cell own = entry.apply(cell);
      // One position for a whole slate places the slate, and leaves the order within it.
      boolean ofSlate = row.position > 0 && own == cell;
      row.position = ofSlate ? row.position : (float) number(own, Role.POSITION);
    }
    if (layout.has(Role.PROPENSITY)) {
      row.propensity =
          number(entry.apply(records.cell(layout.column(Role.PROPENSITY))), Role.PROPENSITY);
    }
    if (layout.has(Role.SOURCE)) {
      row.source = rows().sources.code(entry.apply(records.cell(layout.column(Role.SOURCE))));
    }
    if (layout.has(Role.CELL)) {
      row.cell = rows().cells.code(records.cell(layout.column(Role.CELL)));
    }
  }

  private static double number(Cell cell, Role role) {
    double value = Numbers.of(cell);
    if (Double.isNaN(value) && !cell.isMissing()) {
      throw new BadValue(
          cell.text(),
          "is not a number, as a " + role + " must be. Correct it, or give --" + role + " none.");
    }
    return value;
  }

  /** A rare bad line is reported. More than 1% of them mean that the file was misunderstood. */
  void checkReadable(String name) {
    if (unreadable.rows() > seen / 100) {
      throw new InputException(
          firstFault
              + (unreadable.rows() == 1
                  ? ""
                  : " In all, "
                      + Figures.of(unreadable.rows())
                      + " of "
                      + Figures.of(seen)
                      + " rows cannot be read."));
    }
    require(seen > 0, "%s is empty: it has no rows. Give a log with at least one.", name);
    require(
        rows().rows() + outsidePeriod > 0,
        "%s has no row with a user, a time and an item. Check the columns %s.",
        name,
        ColumnNames.list(layout().names().values()));
    require(
        rows().rows() > 0,
        "%s has no rows in the period asked for. Check --from and --until against `accordion"
            + " inspect`.",
        name);
  }

  ColumnRoles layout() {
    return requireNonNull(first);
  }

  List<String> unusedColumns() {
    return layout().unused(joinedDates);
  }

  UnsortedRows rows() {
    return requireNonNull(rows);
  }

  long outsidePeriod() {
    return outsidePeriod;
  }

  /** The time of the first row that --until cut off; the largest long if there is none. */
  long firstAfterPeriod() {
    return firstAfterPeriod;
  }

  List<RowCounter> skipped() {
    return List.of(noUser, noTime, noItem, unreadable);
  }

  List<String> warnings() {
    List<String> all = new ArrayList<>(warnings.stream().limit(10).toList());
    if (!firstFault.isEmpty()) {
      all.add(firstFault);
    }
    Stream.of(noReward, noVisit, notShown)
        .filter(counter -> counter.rows() > 0)
        .forEach(counter -> all.add("Kept " + counter.summary() + "."));
    if (!rule.unmatched().isEmpty()) {
      all.add(
          "No reward is "
              + ColumnNames.list(rule.unmatched())
              + ". Check the spelling in --positive.");
    }
    return all;
  }

  @Override
  public void close() {
    if (rows != null) {
      rows.close();
    }
  }
}
