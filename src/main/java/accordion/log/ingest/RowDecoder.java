package accordion.log.ingest;

import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.BadValue;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.Ids;
import accordion.log.cell.Numbers;
import accordion.log.cell.PositiveRule;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.join.IncompleteResponses;
import accordion.log.table.InputLimits;
import accordion.log.table.Records;
import accordion.log.visits.UnsortedRows;
import accordion.log.visits.UnsortedRows.Row;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Turns the rows of one table into codes. A row goes in whole or not at all. */
final class RowDecoder {
  private static final Pattern TIME_OF_DAY =
      Pattern.compile(
          "\\d{1,2}:\\d\\d(:\\d\\d([.,]\\d+)?)?(\\h?[AaPp][Mm])?(Z|[+-]\\d\\d:?\\d\\d)?");
  private static final int SCALAR = -1;

  private final DecodedLog log;
  private final UnsortedRows rows;
  private final Records records;
  private final ColumnRoles layout;
  private final LogOptions options;
  private final RewardDecoder rewards;
  private final SlateRow slate;
  private final ExtraDecoder extras;
  private final Set<String> ignored;
  private final Set<String> ignoredUsers;
  private final boolean responses;
  private final String tableType;
  private final Cell tableTypeCell;

  /** [column] a hash of its name, or 0 if it has none; empty unless repeats are dropped. */
  private final long[] nameHashes;

  private final Cell absent = new Cell();
  private final Cell joinedTime = new Cell();
  private final Cell listedItem = new Cell();
  private final List<Row> pending = new ArrayList<>();
  private int pendingRows;

  /** {@code tableType} is the word for an event in the name of a table of responses. */
  RowDecoder(
      DecodedLog log,
      Records records,
      ColumnRoles layout,
      ExtraSources.Positions positions,
      String tableType) {
    this.log = log;
    this.records = records;
    this.layout = layout;
    this.tableType = tableType;
    rows = log.rows();
    options = log.options;
    rewards = log.rewards;
    slate = new SlateRow(layout, options);
    extras = new ExtraDecoder(log.extras, positions, records, slate, layout.content);
    tableTypeCell = Cell.of(tableType);
    ignored = Set.copyOf(options.ignoredItems());
    ignoredUsers = Set.copyOf(options.ignoredUsers());
    if (!options.isFirstVersion()) {
      rows.users.beginTable();
      rows.items.beginTable();
    }
    responses = layout.content == Content.RESPONSES;
    nameHashes =
        records.header().stream()
            .filter(name -> options.dropsRepeats())
            .map(ColumnNames::key)
            // pandas writes its row numbers under no name, and reads them back under this one.
            .mapToLong(key -> key.isEmpty() || key.equals("unnamed0") ? 0 : Cell.of(key).hash())
            .toArray();
  }

  void decode() {
    Records.checkRow(records);
    Cell user = rows.has(Role.USER) ? cell(Role.USER) : absent;
    if (!ignoredUsers.isEmpty() && ignoredUsers.contains(user.text())) {
      log.filtered++;
      return;
    }
    Cell time = timeCell();
    Role items = cell(Role.ITEM).isEmpty() && layout.has(Role.SHOWN) ? Role.SHOWN : Role.ITEM;
    Cell item = cell(items);
    RowCounter missing = missing(user, time, item);
    if (missing != null && !canBeCompleted(user, item)) {
      missing.add(records);
      return;
    }
    boolean lists = !item.isEmpty() && (items == Role.SHOWN || item.kind == Cell.Kind.LIST);
    boolean oneTime = !time.isMissing() && !(lists && isList(time));
    long millis = oneTime ? log.times.millis(time) : IncompleteResponses.NO_TIME;
    if (oneTime && !log.period.contains(millis) && !mayBeJoined()) {
      log.leaveOut(millis, 1);
    } else {
      pendingRows = 0;
      if (lists) {
        decodeSlate(layout.column(items), time, millis);
      } else {
        decodeImpression(item, millis);
      }
      commit(user, missing == null);
    }
    if (oneTime && !responses) {
      log.days.add(millis, records);
      if (layout.otherTime >= 0 && log.otherTimes.wantsMore()) {
        log.otherTimes.add(millis, records.cell(layout.otherTime));
      }
    }
  }

  private Cell cell(Role role) {
    return layout.has(role) ? records.cell(layout.column(role)) : absent;
  }

  /** The role's value for entry {@code index} of a slate, or for a row of one item. */
  private Cell cell(Role role, int index) {
    return index == SCALAR || !layout.has(role) ? cell(role) : slate.entry(cell(role), index);
  }

  /** As that, for a role whose text may be bracketed without being a list. */
  private Cell id(Role role, int index) {
    Cell cell = cell(role);
    return index != SCALAR && cell.kind == Cell.Kind.LIST && !options.isFirstVersion()
        ? slate.entry(cell, index)
        : cell;
  }

  /**
   * Of a visit or a request. Taken as an id, a placeholder would tie together all rows that have
   * none.
   */
  private boolean isNone(Cell id) {
    return id.isEmpty() || (!options.isFirstVersion() && Ids.isPlaceholder(id));
  }

  private static boolean isList(Cell cell) {
    return cell.kind == Cell.Kind.LIST || (cell.kind == Cell.Kind.TEXT && cell.bytes[0] == '[');
  }

  private @Nullable RowCounter missing(Cell user, Cell time, Cell item) {
    if (rows.has(Role.USER) && user.isEmpty()) {
      return log.noUser;
    }
    if (time.isMissing()) {
      return log.noTime;
    }
    return item.isEmpty() ? log.noItem : null;
  }

  /** Whether this is a response that says enough to find its impression. */
  private boolean canBeCompleted(Cell user, Cell item) {
    boolean response =
        responses
            || (layout.has(Role.EVENT)
                && cell(Role.EVENT).kind != Cell.Kind.LIST
                && rewards.isPositiveType(cell(Role.EVENT)));
    boolean request = rows.has(Role.REQUEST) && !isNone(cell(Role.REQUEST));
    boolean visit = rows.has(Role.VISIT) && !isNone(cell(Role.VISIT));
    return response
        && (request || (!item.isEmpty() && (visit || (!layout.has(Role.TIME) && !user.isEmpty()))));
  }

  /** A response and its impression may lie on either side of a bound, so both must be kept. */
  private boolean mayBeJoined() {
    return layout.content != Content.LOG
        || layout.has(Role.EVENT)
        || (options.joins() && RewardDecoder.isWord(cell(Role.REWARD)));
  }

  private Cell timeCell() {
    Cell time = cell(Role.TIME);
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
    log.joinedDates = true;
    joinedTime.setText(date.text().replaceFirst("T00:00$", "") + " " + time.text());
    return joinedTime;
  }

  private Row nextRow(long time) {
    if (pendingRows == pending.size()) {
      pending.add(rows.newRow());
    }
    Row row = pending.get(pendingRows++);
    row.time = time;
    row.opensList = false;
    row.position = 0;
    row.count = 1;
    return row;
  }

  private void decodeImpression(Cell item, long millis) {
    if (!ignored.isEmpty() && ignored.contains(item.text())) {
      log.filtered++;
      return;
    }
    Row row = nextRow(millis);
    Cell reward = layout.feedback() < 0 ? null : records.cell(layout.feedback());
    if (reward != null
        && reward.isMissing()
        && !(layout.has(Role.EVENT) && layout.column(Role.EVENT) != layout.feedback())) {
      log.noReward.add(records);
    }
    if (layout.has(Role.COUNT)) {
      decodeCounts(row, item, millis, reward);
    } else {
      decodeFeedback(row, reward, true, SCALAR);
      decodeDetails(row, item, SCALAR);
    }
  }

  /** Makes one row of the positives and one of the rest. */
  private void decodeCounts(Row row, Cell item, long millis, @Nullable Cell reward) {
    double count = Numbers.of(cell(Role.COUNT));
    if (!(count >= 0 && count <= InputLimits.COUNT && count == Math.rint(count))) {
      throw new BadValue(
          cell(Role.COUNT).text(),
          "is not a count of impressions, from 0 to the limit of "
              + Figures.of(InputLimits.COUNT)
              + ". Correct it, or give --count none if each row is one impression.");
    }
    double positives = count;
    if (reward != null) {
      positives = reward.isMissing() ? 0 : PositiveRule.value(reward);
      if (!(positives >= 0 && positives <= count && positives == Math.rint(positives))) {
        throw new BadValue(
            reward.text(),
            "is not a count of positives among "
                + Figures.of((long) count)
                + " impressions. Correct it, or give --count none if each row is one impression.");
      }
    }
    if (count == 0) {
      log.noCount.add(records);
    }
    row.positive = true;
    row.count = (int) positives;
    decodeDetails(row, item, SCALAR);
    Row rest = nextRow(millis);
    rest.positive = false;
    rest.count = (int) (count - positives);
    decodeDetails(rest, item, SCALAR);
  }

  private void decodeSlate(int column, Cell time, long millis) {
    if (layout.has(Role.COUNT)) {
      throw new BadValue("the row has a list of items, but --count needs one item a row.");
    }
    slate.read(records, column);
    if (slate.items.isEmpty()) {
      log.noItem.add(records);
    } else if (slate.items.size() > slate.shown) {
      log.notShown.add(records);
    }
    boolean ownTimes = isList(time);
    boolean opens = false;
    int place = 0;
    for (int i = 0; i < slate.items.size(); i++) {
      opens |= slate.opensList(i);
      place = slate.opensList(i) ? 1 : place + 1;
      String item = slate.items.get(i);
      Cell own = ownTimes ? slate.entry(time, i) : time;
      if (ignored.contains(item)) {
        log.filtered++;
      } else if (item.isEmpty() || (ownTimes && own.isMissing())) {
        (item.isEmpty() ? log.noItem : log.noTime).add(records);
      } else {
        Row row = nextRow(ownTimes ? listedTime(own) : millis);
        row.position = place;
        row.opensList = opens;
        opens = false;
        listedItem.setText(item);
        decodeFeedback(row, slate.reward(i), slate.isClicked(i), i);
        decodeDetails(row, listedItem, i);
      }
    }
  }

  private long listedTime(Cell time) {
    long millis = log.times.millis(time);
    if (!responses) {
      log.days.add(millis, records);
    }
    return millis;
  }

  /** {@code otherwise} is whether the row is positive if it has no reward. */
  private void decodeFeedback(Row row, @Nullable Cell reward, boolean otherwise, int index) {
    boolean rewardIsType = layout.has(Role.EVENT) && layout.column(Role.EVENT) == layout.feedback();
    if (reward == null) {
      row.positive = otherwise && (!responses || rewards.isPositiveTable(tableType));
    } else {
      row.positive = !reward.isMissing() && rewards.isPositive(reward, rewardIsType, records);
    }
    if (layout.has(Role.EVENT)) {
      row.type = rewards.type(rewardIsType && reward != null ? reward : id(Role.EVENT, index));
    } else {
      boolean word = reward != null && options.joins() && RewardDecoder.isWord(reward);
      row.type = word ? rewards.type(requireNonNull(reward)) : 0;
    }
    if (responses && row.type == 0) {
      row.type = reward == null ? rewards.typeOfTable(tableType) : rewards.typeOfNumbers();
    }
    if (row.outcomes.length > 0) {
      extras.decodeOutcomes(row, typeCell(reward, index), index);
    }
  }

  /** What names the kind of the event, also in a log that is not joined. */
  private Cell typeCell(@Nullable Cell reward, int index) {
    if (layout.has(Role.EVENT) && layout.column(Role.EVENT) != layout.feedback()) {
      return id(Role.EVENT, index);
    }
    return reward != null && (layout.has(Role.EVENT) || RewardDecoder.isWord(reward))
        ? reward
        : tableTypeCell;
  }

  private void decodeDetails(Row row, Cell item, int index) {
    Cell visit = rows.has(Role.VISIT) ? id(Role.VISIT, index) : absent;
    row.visit = isNone(visit) ? UnsortedRows.NO_VISIT : visit.idHash() | 1;
    Cell request = rows.has(Role.REQUEST) ? id(Role.REQUEST, index) : absent;
    row.request = isNone(request) ? 0 : request.idHash() | 1;
    if (layout.has(Role.POSITION)) {
      Cell whole = cell(Role.POSITION);
      Cell own = index == SCALAR ? whole : slate.entry(whole, index);
      // One position for a whole slate places the slate, and leaves the order within it.
      row.position =
          index != SCALAR && own == whole ? row.position : (float) number(own, Role.POSITION);
    }
    if (layout.has(Role.PROPENSITY)) {
      row.propensity = number(cell(Role.PROPENSITY, index), Role.PROPENSITY);
    }
    if (layout.has(Role.SOURCE)) {
      row.source = rows.sources.code(cell(Role.SOURCE, index));
    }
    if (layout.has(Role.CELL)) {
      row.cell = rows.cells.code(id(Role.CELL, index));
    }
    extras.decodeScores(row, index);
    extras.decodeContext(row, index);
    row.item = item.isEmpty() ? IncompleteResponses.UNKNOWN : rows.items.code(item);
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

  private void commit(Cell user, boolean complete) {
    if (user.kind == Cell.Kind.LIST && !options.isFirstVersion()) {
      throw new BadValue(
          user.text(), "is a list, where the row's one user should be. Check --user.");
    }
    int unnamed = rows.has(Role.USER) ? IncompleteResponses.UNKNOWN : 0;
    int code = user.isEmpty() ? unnamed : rows.users.code(user);
    long content = contentHash();
    if (complete && !responses && layout.has(Role.VISIT) && isNone(cell(Role.VISIT))) {
      log.noVisit.add(records);
    }
    if (IdWarnings.isRounded(cell(Role.VISIT)) || IdWarnings.isRounded(cell(Role.REQUEST))) {
      log.roundedId.add(records);
    }
    for (int i = 0; i < pendingRows; i++) {
      Row row = pending.get(i);
      row.user = code;
      row.content = Cell.mix(content + i);
      if (complete) {
        log.add(row);
      } else {
        log.incomplete.add(row, layout.has(Role.POSITION) && rows.has(Role.POSITION));
      }
    }
  }

  /** The same for equal rows of files whose columns come in different orders. */
  private long contentHash() {
    long hash = responses ? 1 + tableType.hashCode() : 0;
    for (int c = 0; c < nameHashes.length; c++) {
      Cell cell = records.cell(c);
      hash += nameHashes[c] == 0 || cell.isEmpty() ? 0 : Cell.mix(nameHashes[c] + cell.hash());
    }
    return hash;
  }
}
