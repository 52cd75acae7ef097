package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.EnumMap;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Which column of one file has which role. */
final class ColumnRoles {
  private final List<String> header;
  private final Set<String> keys;
  private final String file;
  private final LogOptions options;
  private final int[] columns = new int[Role.values().length];
  private final Set<Role> declined = EnumSet.noneOf(Role.class);
  private final List<String> warnings = new ArrayList<>();

  /** A column with the date, for when the time column has only the time of day; else -1. */
  final int date;

  ColumnRoles(List<String> header, LogOptions options, String file) {
    this.header = header;
    keys = header.stream().map(ColumnNames::key).collect(Collectors.toSet());
    this.file = file;
    this.options = options;
    require(!header.isEmpty(), "%s is empty. Give a file with rows.", file);
    Arrays.fill(columns, -1);
    for (Role role : Role.values()) {
      takeChosen(role);
    }
    if (!has(Role.SHOWN)) {
      guess(Role.ITEM);
    }
    if (!has(Role.ITEM)) {
      guess(Role.SHOWN);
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
    date = has(Role.TIME) ? free(List.of("date", "event_date", "day")).findFirst().orElse(-1) : -1;
    check();
  }

  private void takeChosen(Role role) {
    String name = options.chosen(role);
    if (name == null) {
      return;
    }
    int column = ColumnNames.find(header, name, file);
    if (column < 0 && name.equals(LogOptions.NONE)) {
      declined.add(role);
      return;
    }
    require(
        column >= 0,
        "%s has no column %s for --%s. Its columns are %s.",
        file,
        ColumnNames.quote(name),
        role,
        ColumnNames.list(header));
    columns[role.ordinal()] = column;
  }

  private void guess(Role role) {
    if (has(role) || declined.contains(role)) {
      return;
    }
    String earlier = options.column(role);
    int[] known = earlier == null ? new int[0] : free(List.of(earlier)).toArray();
    int[] candidates = known.length > 0 ? known : free(role.commonNames()).toArray();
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

  private IntStream free(List<String> names) {
    return names.stream()
        .filter(name -> keys.contains(ColumnNames.key(name)))
        .mapToInt(name -> ColumnNames.find(header, name, file))
        .filter(c -> c >= 0 && !isTaken(c));
  }

  private boolean isTaken(int column) {
    return Arrays.stream(columns).anyMatch(taken -> taken == column);
  }

  private void check() {
    need(has(Role.TIME), Role.TIME);
    need(has(Role.USER) || options.userOptional(), Role.USER);
    need(has(Role.ITEM) || has(Role.SHOWN), Role.ITEM);
    require(
        !has(Role.ITEM) || !has(Role.SHOWN),
        "Give --item for one item a row or --shown for a list, but not both.");
    require(!has(Role.REWARD) || !has(Role.CLICKED), "Give --reward or --clicked, but not both.");
    if (feedback() < 0 && !declined.contains(Role.REWARD)) {
      need(
          !options.hasPositiveRule()
              && options.column(Role.REWARD) == null
              && options.column(Role.CLICKED) == null,
          Role.REWARD);
      List<String> unused = unused(false);
      warnings.add(
          "There is no reward column, so every row counts as positive."
              + (unused.isEmpty()
                  ? ""
                  : " If it is one of " + ColumnNames.list(unused) + ", give --reward."));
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

  boolean has(Role role) {
    return column(role) >= 0;
  }

  /** The role's column, or -1. */
  int column(Role role) {
    return columns[role.ordinal()];
  }

  /** The column of the item, or of the list of them. */
  int items() {
    return Math.max(column(Role.ITEM), column(Role.SHOWN));
  }

  /** The column of rewards or of clicked items, or -1. */
  int feedback() {
    return Math.max(column(Role.REWARD), column(Role.CLICKED));
  }

  int[] used() {
    return IntStream.concat(Arrays.stream(columns), IntStream.of(date))
        .filter(c -> c >= 0)
        .toArray();
  }

  Map<Role, String> names() {
    Map<Role, String> names = new EnumMap<>(Role.class);
    Arrays.stream(Role.values())
        .filter(this::has)
        .forEach(role -> names.put(role, header.get(column(role))));
    return names;
  }

  List<String> unused(boolean dateWasUsed) {
    return IntStream.range(0, header.size())
        .filter(c -> !isTaken(c) && !(dateWasUsed && c == date))
        .mapToObj(header::get)
        .filter(name -> !name.isEmpty())
        .toList();
  }

  List<String> warnings() {
    return warnings;
  }
}
