package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.ColumnNames;
import accordion.log.ingest.ColumnRoles.Content;
import accordion.log.table.Records;
import accordion.log.visits.ExtraColumns;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Finds the outcomes and the context in each table of a log, and checks that none is lacking. */
final class ExtraSources {
  /**
   * The columns of one table.
   *
   * @param outcomes [outcome] -1 if the table has none, so that the name may be an event type
   * @param context [context column] empty for a table of responses
   */
  record Positions(int[] outcomes, int[] scores, int[] context) {
    IntStream used() {
      return Stream.of(outcomes, scores, context).flatMapToInt(Arrays::stream).filter(c -> c >= 0);
    }
  }

  final ExtraColumns columns;

  private final LogOptions options;
  private final Set<String> headers = new LinkedHashSet<>();
  private final Set<String> usedNames = new LinkedHashSet<>();

  /** [outcome] whether any table has a column for it, and whether any row has it as its type. */
  private final BitSet isColumn = new BitSet();

  private final BitSet isType = new BitSet();

  /** [outcome] whether the first table of impressions has a column for it. */
  private @Nullable BitSet inFirst;

  ExtraSources(LogOptions options) {
    this.options = options;
    columns =
        new ExtraColumns(options.outcomes(), options.scoreColumns().size(), options.context());
  }

  Positions find(Records records, ColumnRoles layout) {
    require(
        options.outcomes().isEmpty() || !layout.has(Role.COUNT),
        "--outcomes needs one impression a row, but the rows of %s are counts. Leave it out, or"
            + " give --count none.",
        records.name());
    boolean responses = layout.content == Content.RESPONSES;
    List<String> context = responses ? List.of() : options.context();
    var found =
        new Positions(
            options.outcomes().stream().mapToInt(name -> column(records, name)).toArray(),
            options.scoreColumns().stream()
                .mapToInt(name -> responses ? -1 : scoreColumn(records, name))
                .toArray(),
            context.stream().mapToInt(name -> column(records, name)).toArray());
    for (int k = 0; k < context.size(); k++) {
      require(
          found.context[k] >= 0,
          "%s has no column %s for --context. Its columns are %s.",
          records.name(),
          ColumnNames.quote(context.get(k)),
          ColumnNames.list(records.header()));
    }
    BitSet present = new BitSet();
    IntStream.range(0, found.outcomes.length)
        .filter(k -> found.outcomes[k] >= 0)
        .forEach(present::set);
    if (!responses) {
      inFirst = inFirst == null ? present : inFirst;
      require(
          present.equals(inFirst),
          "Of the --outcomes, %s has columns for [%s], but the files before it for [%s]. Move it"
              + " away, or make them agree.",
          records.name(),
          ColumnNames.list(names(present)),
          ColumnNames.list(names(inFirst)));
    }
    isColumn.or(present);
    headers.addAll(records.header());
    found.used().mapToObj(layout::name).forEach(usedNames::add);
    return found;
  }

  private int scoreColumn(Records records, String name) {
    int column = column(records, name);
    require(
        column >= 0 || options.mayLackScore(),
        "%s has no column of scores %s. Its columns are %s.",
        records.name(),
        ColumnNames.quote(name),
        ColumnNames.list(records.header()));
    return column;
  }

  private static int column(Records records, String name) {
    int column = ColumnNames.find(records.header(), name, records.name());
    require(
        column < 0 || !records.holdsObjects(column),
        "The column %s of %s is a list of objects. Name one of their fields, as in %s.",
        ColumnNames.quote(name),
        records.name(),
        ColumnNames.quote(name + ".price"));
    return column;
  }

  private List<String> names(BitSet outcomes) {
    return outcomes.stream().mapToObj(options.outcomes()::get).toList();
  }

  void markType(int outcome) {
    isType.set(outcome);
  }

  /** Refuses an outcome that is nowhere. An event type of an earlier log need not occur again. */
  void check(String log, List<String> types) {
    for (int k = 0; k < options.outcomes().size(); k++) {
      String name = options.outcomes().get(k);
      require(
          isColumn.get(k) || isType.get(k) || options.eventOutcomes().contains(name),
          "%s has no column or event type %s for --outcomes. Its columns are %s.%s",
          log,
          ColumnNames.quote(name),
          ColumnNames.list(headers),
          types.isEmpty() ? "" : " Its types are " + ColumnNames.list(new TreeSet<>(types)) + ".");
    }
  }

  /** The outcomes that are event types. */
  List<String> eventOutcomes() {
    BitSet types = new BitSet();
    types.set(0, options.outcomes().size());
    types.andNot(isColumn);
    return names(types);
  }

  /** The columns that were read, as their files spell them. */
  Set<String> usedNames() {
    return usedNames;
  }
}
