package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.PositiveRule;
import accordion.log.table.Records;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Which column of one file has which role. */
final class ColumnRoles {
  /** What a table holds. */
  enum Content {
    /** The whole log, or a part of it that has its own rewards or responses. */
    LOG,
    IMPRESSIONS,
    RESPONSES
  }

  private static final Set<Role> FEEDBACK = EnumSet.of(Role.REWARD, Role.CLICKED, Role.EVENT);
  private static final Set<Role> OF_IMPRESSIONS =
      EnumSet.of(Role.PROPENSITY, Role.SOURCE, Role.CELL, Role.COUNT, Role.CLICKED);
  private static final List<String> DATES = List.of("date", "event_date", "day");
  private static final List<String> OTHER_LISTS =
      List.of("events", "interactions", "results", "recs", "products", "slots");
  private static final List<String> OTHER_EVENTS = List.of("type", "kind");
  private static final List<String> RESPONSE_TIMES =
      List.of(
          "click_time",
          "click_timestamp",
          "click_ts",
          "clicked_at",
          "response_time",
          "purchase_time",
          "purchased_at",
          "order_time",
          "conversion_time");
  private static final List<String> RESPONSE_ITEMS =
      List.of(
          "clicked_item", "clicked_item_id", "clicked_items", "clicked_item_ids", "clicked_ids");
  private static final List<String> CLICK_COUNTS =
      List.of("clicks", "click_count", "clicks_count", "n_clicks", "num_clicks", "total_clicks");
  private static final List<String> POSITIVE_COUNTS =
      List.of("positives", "conversions", "purchases", "likes");

  /** Other logs use these names for how popular an item is. */
  private static final List<String> VAGUE_COUNTS =
      List.of("views", "view_count", "n_views", "num_views", "count");

  private static final Set<String> PLURALS =
      Set.of("ids", "items", "articles", "products", "videos", "list");
  private static final Set<String> SHOWN_WORDS =
      Set.of("inview", "shown", "displayed", "exposed", "impressed", "recommended", "served");
  private static final Set<String> CLICKED_WORDS = Set.of("clicked", "click");

  private final ColumnFinder finder;
  private final List<String> header;
  private final String file;
  private final LogOptions options;
  private final int[] columns = new int[Role.values().length];
  private final Set<Role> declined = EnumSet.noneOf(Role.class);
  private final List<String> warnings = new ArrayList<>();

  final Content content;

  /** A column with the date, for when the time column has only the time of day; else -1. */
  final int date;

  /** Another column that may hold the time, to check the first against; else -1. */
  final int otherTime;

  ColumnRoles(Records records, LogOptions options, Content content) {
    finder = new ColumnFinder(records);
    header = finder.header;
    file = finder.file;
    this.options = options;
    this.content = content;
    require(!header.isEmpty(), "%s is empty. Give a file with rows.", file);
    Arrays.fill(columns, -1);
    switch (content) {
      case IMPRESSIONS -> declined.addAll(FEEDBACK);
      case RESPONSES -> declined.addAll(OF_IMPRESSIONS);
      case LOG -> {}
    }
    if (!options.joins()) {
      declined.add(Role.EVENT);
    }
    for (Role role : Role.values()) {
      takeChosen(role);
    }
    if (options.isFirstVersion()) {
      declined.addAll(List.of(Role.REQUEST, Role.COUNT));
    }
    guessItems();
    guessFeedback();
    List.of(
            Role.TIME,
            Role.USER,
            Role.VISIT,
            Role.REQUEST,
            Role.POSITION,
            Role.PROPENSITY,
            Role.SOURCE,
            Role.CELL)
        .forEach(this::guess);
    if (content == Content.RESPONSES) {
      take(Role.TIME, free(RESPONSE_TIMES));
    }
    guessCount();
    guessEvent();
    date = has(Role.TIME) ? free(DATES).findFirst().orElse(-1) : -1;
    otherTime =
        options.chosen(Role.TIME) != null || content == Content.RESPONSES ? -1 : otherTime();
  }

  private int otherTime() {
    // Not by name, which would refuse a column that is there twice.
    return IntStream.range(0, header.size())
        .filter(c -> !isTaken(c) && finder.holdersOf(c).length == 0)
        .filter(c -> finder.isNamed(c, Role.TIME.commonNames()) && !finder.isNamed(c, DATES))
        .findFirst()
        .orElse(-1);
  }

  private void takeChosen(Role role) {
    String name = options.chosen(role);
    if (name == null || declined.contains(role)) {
      if (role == Role.EVENT
          && name != null
          && content == Content.LOG
          && options.chosen(Role.REWARD) == null) {
        take(Role.REWARD, finder.named(List.of(name)));
      }
      return;
    }
    int column = ColumnNames.find(header, name, file);
    if (column < 0 && name.equals(LogOptions.NONE)) {
      declined.add(role);
      return;
    }
    // The responses may call a column otherwise than the impressions do, or lack it.
    require(
        column >= 0 || (content == Content.RESPONSES && !FEEDBACK.contains(role)),
        "%s has no column %s for --%s. Its columns are %s.",
        file,
        ColumnNames.quote(name),
        role,
        ColumnNames.list(header));
    columns[role.ordinal()] = column;
  }

  /**
   * Beside lists of shown and of clicked ids, a single id is that of the page which showed them.
   */
  private void guessSlateBesideItem() {
    boolean open =
        !options.isFirstVersion()
            && content == Content.LOG
            && Stream.of(Role.ITEM, Role.SHOWN, Role.REWARD, Role.CLICKED)
                .allMatch(role -> options.column(role) == null)
            && free(Role.REWARD.commonNames()).findAny().isEmpty()
            && free(Role.EVENT.commonNames()).findAny().isEmpty();
    if (open && idLists(SHOWN_WORDS).count() == 1 && idLists(CLICKED_WORDS).count() == 1) {
      take(Role.SHOWN, idLists(SHOWN_WORDS));
      take(Role.CLICKED, idLists(CLICKED_WORDS));
    }
  }

  private IntStream idLists(Set<String> telling) {
    return finder.withWords(telling, PLURALS).filter(c -> !isTaken(c));
  }

  private void guessItems() {
    guessSlateBesideItem();
    if (options.column(Role.ITEM) == null && options.column(Role.SHOWN) != null) {
      guess(Role.SHOWN);
    }
    if (!has(Role.SHOWN)) {
      guess(Role.ITEM);
    }
    if (!has(Role.ITEM)) {
      guess(Role.SHOWN);
    }
    if (items() < 0) {
      take(Role.SHOWN, free(OTHER_LISTS).filter(finder::holdsObjects));
    }
    if (items() < 0 && content == Content.RESPONSES) {
      take(Role.ITEM, free(RESPONSE_ITEMS));
    }
    takeIds(Role.ITEM);
    takeIds(Role.SHOWN);
  }

  private void takeIds(Role role) {
    int ids = finder.ids(column(role));
    if (has(role) && ids < 0) {
      throw finder.objectsAsValues(column(role), role);
    }
    columns[role.ordinal()] = ids;
  }

  private void guessFeedback() {
    if (has(Role.EVENT) && feedback() < 0 && !declined.contains(Role.REWARD)) {
      columns[Role.REWARD.ordinal()] = column(Role.EVENT);
    }
    if (feedback() < 0) {
      take(Role.REWARD, besideItems(Role.REWARD.commonNames()));
    }
    if (has(Role.SHOWN) && !has(Role.REWARD)) {
      guess(Role.CLICKED);
    }
    if (!has(Role.CLICKED)) {
      guess(Role.REWARD);
    }
    if (!has(Role.REWARD)) {
      guess(Role.CLICKED);
    }
    takeIds(Role.CLICKED);
  }

  /** Counts are taken unaided only beside counts of clicks. */
  private void guessCount() {
    if (has(Role.COUNT) && feedback() < 0) {
      take(Role.REWARD, IntStream.concat(free(CLICK_COUNTS), free(POSITIVE_COUNTS)));
    }
    if (has(Role.COUNT)
        || declined.contains(Role.COUNT)
        || !has(Role.ITEM)
        || content != Content.LOG) {
      return;
    }
    int count = free(Role.COUNT.commonNames()).findFirst().orElse(-1);
    int clicks = feedback() < 0 ? free(CLICK_COUNTS).findFirst().orElse(-1) : feedback();
    boolean besideClicks = finder.isNamed(clicks, CLICK_COUNTS);
    boolean vague = finder.isNamed(count, VAGUE_COUNTS);
    if (count < 0
        || finder.holdsObjects(count)
        || (vague && !besideClicks)
        || finder.isNamed(clicks, Role.EVENT.commonNames())) {
      return;
    }
    if (besideClicks && !vague && !options.hasPositiveRule() && !declined.contains(Role.REWARD)) {
      columns[Role.COUNT.ordinal()] = count;
      columns[Role.CLICKED.ordinal()] = -1;
      columns[Role.REWARD.ordinal()] = clicks;
    } else {
      warnings.add(
          "Each row was read as one impression. If column "
              + ColumnNames.quote(header.get(count))
              + " counts the impressions that a row stands for, give it as --count.");
    }
  }

  private void guessEvent() {
    if (declined.contains(Role.EVENT)
        || has(Role.COUNT)
        || has(Role.CLICKED)
        || (declined.contains(Role.REWARD) && !has(Role.EVENT))) {
      return;
    }
    List<String> names =
        Stream.of(formatNames(Role.EVENT), Role.EVENT.commonNames(), OTHER_EVENTS)
            .flatMap(List::stream)
            .toList();
    int reward = column(Role.REWARD);
    boolean stated = !options.impressionTypes().isEmpty();
    if (!has(Role.EVENT)
        && reward >= 0
        && (finder.isNamed(reward, names) || (stated && options.chosen(Role.REWARD) != null))) {
      columns[Role.EVENT.ordinal()] = reward;
    }
    take(
        Role.EVENT,
        IntStream.concat(besideItems(names), free(names)).filter(c -> !finder.holdsObjects(c)));
    if (!has(Role.EVENT) && stated) {
      columns[Role.EVENT.ordinal()] = reward;
    }
    if (reward < 0
        && (options.hasPositiveRule() || stated || content == Content.RESPONSES)
        && !declined.contains(Role.REWARD)) {
      columns[Role.REWARD.ordinal()] = column(Role.EVENT);
    }
    // An impression may list its slate in one column, and a click name its item in another.
    if (has(Role.EVENT)
        && has(Role.ITEM)
        && options.chosen(Role.ITEM) == null
        && finder.holdersOf(items()).length == 0) {
      take(Role.SHOWN, free(Role.SHOWN.commonNames()).map(finder::ids).filter(c -> c >= 0));
    }
  }

  private void guess(Role role) {
    if (has(role) || declined.contains(role)) {
      return;
    }
    String earlier = options.column(role);
    int[] known = free(earlier == null ? formatNames(role) : List.of(earlier)).toArray();
    int[] candidates = known.length > 0 ? known : candidates(role);
    if (candidates.length == 0) {
      return;
    }
    columns[role.ordinal()] = candidates[0];
    // Several spellings of one time or id agree; several outcomes do not.
    if (role == Role.REWARD && candidates.length > 1) {
      warnings.add(
          "The reward is column "
              + ColumnNames.quote(header.get(candidates[0]))
              + ". If it should be "
              + ColumnNames.quote(header.get(candidates[1]))
              + ", give --reward.");
    }
  }

  private int[] candidates(Role role) {
    boolean mayHoldObjects = role == Role.ITEM || role == Role.SHOWN || role == Role.CLICKED;
    IntStream own = free(role.commonNames()).filter(c -> mayHoldObjects || !finder.holdsObjects(c));
    IntStream nested =
        mayHoldObjects || role == Role.USER ? IntStream.empty() : besideItems(role.commonNames());
    // A time beside an item may be when it was made, so the row's own comes first.
    return (role == Role.TIME ? IntStream.concat(own, nested) : IntStream.concat(nested, own))
        .toArray();
  }

  private List<String> formatNames(Role role) {
    LogFormat format = options.format();
    return format == null ? List.of() : format.names(role);
  }

  /** Gives the role the first of these columns, if it is still open. */
  private void take(Role role, IntStream candidates) {
    if (!has(role) && !declined.contains(role)) {
      columns[role.ordinal()] = candidates.findFirst().orElse(-1);
    }
  }

  private IntStream free(List<String> names) {
    return finder.named(names).filter(c -> !isTaken(c));
  }

  /** The free fields with these names in the objects that hold the items. */
  private IntStream besideItems(List<String> names) {
    return Arrays.stream(finder.holdersOf(items()))
        .flatMap(holder -> finder.fields(holder, names))
        .filter(c -> !isTaken(c) && !finder.holdsObjects(c));
  }

  private boolean isTaken(int column) {
    return Arrays.stream(columns).anyMatch(taken -> taken == column);
  }

  /** Refuses a table that lacks what its content needs. */
  void check() {
    for (Role role : Role.values()) {
      if (finder.holdsObjects(column(role))) {
        throw finder.objectsAsValues(column(role), role);
      }
    }
    if (content == Content.RESPONSES) {
      require(
          has(Role.REQUEST) || (items() >= 0 && (has(Role.USER) || has(Role.VISIT))),
          "The responses in %s need a request, or an item with a user or a visit, but their columns"
              + " are %s. Call them as the impressions' columns are called.",
          file,
          ColumnNames.list(header));
      need(
          feedback() >= 0
              || !options.hasPositiveRule()
              || new PositiveRule(options.positive()).isList(),
          Role.REWARD);
      return;
    }
    need(has(Role.TIME), Role.TIME);
    need(has(Role.USER) || options.userOptional(), Role.USER);
    need(items() >= 0, Role.ITEM);
    require(
        !has(Role.ITEM) || !has(Role.SHOWN) || has(Role.EVENT),
        "Give --item for one item a row or --shown for a list, but not both.");
    require(!has(Role.REWARD) || !has(Role.CLICKED), "Give --reward or --clicked, but not both.");
    require(
        !has(Role.COUNT)
            || (has(Role.ITEM)
                && !has(Role.EVENT)
                && content == Content.LOG
                && !options.hasPositiveRule()),
        "With --count a row has one item, and its reward counts the positives. It does not go with"
            + " --shown, --positive, --event or --responses.");
    if (content == Content.LOG && options.joins() && !options.impressionTypes().isEmpty()) {
      need(has(Role.EVENT), Role.EVENT);
    }
    if (lacksReward()) {
      require(
          !options.hadResponsesApart(),
          "%s has no reward column, and the model's log had its responses in another table. Give"
              + " them with --responses, or give a folder with both tables.",
          file);
      need(
          !options.hasPositiveRule()
              && options.column(Role.REWARD) == null
              && options.column(Role.CLICKED) == null,
          Role.REWARD);
    }
  }

  private void need(boolean present, Role role) {
    require(
        present,
        "Cannot find the %s column of %s among %s. Name it with --%s or, if the file has no header,"
            + " name all columns as in --columns user,item,reward,time.",
        role,
        file,
        ColumnNames.list(header),
        role);
  }

  /** Whether every row counts as positive, though nobody asked for that. */
  boolean lacksReward() {
    return feedback() < 0 && !declined.contains(Role.REWARD) && !hasLabelledIds();
  }

  boolean hasLabelledIds() {
    return options.hasLabelledIds() && feedback() < 0 && !declined.contains(Role.REWARD);
  }

  boolean has(Role role) {
    return column(role) >= 0;
  }

  /** The role's column, or -1. */
  int column(Role role) {
    return columns[role.ordinal()];
  }

  /** The column of the item, or else of the list of them, or -1. */
  int items() {
    return column(has(Role.ITEM) ? Role.ITEM : Role.SHOWN);
  }

  /** The column of rewards or of clicked items, or -1. */
  int feedback() {
    return Math.max(column(Role.REWARD), column(Role.CLICKED));
  }

  /** Whether the column is a field of the same list of objects as {@code items}. */
  boolean isBeside(int column, int items) {
    int[] around = finder.holdersOf(items);
    return Arrays.stream(finder.holdersOf(column))
        .anyMatch(holder -> Arrays.stream(around).anyMatch(other -> other == holder));
  }

  int[] used() {
    return IntStream.concat(Arrays.stream(columns), IntStream.of(date, otherTime))
        .filter(c -> c >= 0)
        .toArray();
  }

  String name(int column) {
    return header.get(column);
  }

  Map<Role, String> names() {
    Map<Role, String> names = new EnumMap<>(Role.class);
    Arrays.stream(Role.values())
        .filter(this::has)
        .forEach(role -> names.put(role, header.get(column(role))));
    return names;
  }

  /** The columns other than these. */
  List<String> unused(Collection<String> used, boolean dateWasUsed) {
    return IntStream.range(0, header.size())
        .filter(c -> !finder.holdsObjects(c) && !(dateWasUsed && c == date))
        .mapToObj(header::get)
        .filter(name -> !name.isEmpty() && !used.contains(name))
        .toList();
  }

  List<String> warnings() {
    return warnings;
  }
}
