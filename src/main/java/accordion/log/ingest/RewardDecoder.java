package accordion.log.ingest;

import accordion.log.LogOptions;
import accordion.log.cell.Cell;
import accordion.log.cell.PositiveRule;
import accordion.log.join.EventWords;
import accordion.log.table.InputLimits;
import accordion.log.table.Records;
import accordion.log.visits.IdDictionary;
import java.util.List;
import java.util.stream.IntStream;

/** Reads rewards and event types. What the types mean is settled once all of them are known. */
final class RewardDecoder {
  private static final String RESPONSE = "response";

  private final LogOptions options;
  private final Cell anyNumber = Cell.of("-1e300");
  private final PositiveRule rule;
  private final IdDictionary types = new IdDictionary("event types", InputLimits.EVENT_TYPES + 1);
  private boolean tooManyTypes;
  private boolean untyped;
  private long undecided;
  private String firstUndecided = "";

  RewardDecoder(LogOptions options) {
    this.options = options;
    rule = new PositiveRule(options.positive());
  }

  /** Whether the cell is a word, and not a number, a yes or a no. */
  static boolean isWord(Cell cell) {
    boolean digit = cell.kind != Cell.Kind.TEXT || (cell.bytes[0] >= '0' && cell.bytes[0] <= '9');
    return !digit && !cell.isMissing() && Double.isNaN(PositiveRule.value(cell));
  }

  /** The code for {@code UnsortedRows.Row.type}. */
  int type(Cell event) {
    if (event.isMissing()
        || event.kind == Cell.Kind.LIST
        || (event.kind == Cell.Kind.TEXT && event.length > InputLimits.ID_BYTES)) {
      untyped = true;
      return 0;
    }
    if (tooManyTypes) {
      return 1;
    }
    int code = types.code(event);
    tooManyTypes = types.size() > InputLimits.EVENT_TYPES;
    return code + 1;
  }

  /** The type of a table's rows where no column gives one; {@code word} is from its name. */
  int typeOfTable(String word) {
    return type(Cell.of(word.isEmpty() ? RESPONSE : word));
  }

  /** The type of responses whose reward is a number: itself a number, which no rule would list. */
  int typeOfNumbers() {
    return type(anyNumber);
  }

  /** Whether the rows of a table of responses with no reward column are positive. */
  boolean isPositiveTable(String word) {
    if (word.isEmpty() || !rule.isList()) {
      return EventWords.of(word) != EventWords.NEGATIVE;
    }
    return rule.test(Cell.of(word)) || rule.test(Cell.of(word.replaceFirst("s$", "")));
  }

  /** Whether the event is a positive response, whichever other types there may be. */
  boolean isPositiveType(Cell event) {
    if (event.isMissing()) {
      return false;
    }
    return rule.isList()
        ? rule.test(event)
        : isWord(event) && EventWords.of(event.text()).isPositive();
  }

  /** With no --positive, a word that may be an event's type is not positive for now. */
  boolean isPositive(Cell reward, boolean isType, Records records) {
    if (rule.isList()
        || options.hasPositiveRule()
        || !options.joins()
        || !isWord(reward)
        || !(isType || EventWords.of(reward.text()) != EventWords.UNKNOWN)) {
      return rule.test(reward);
    }
    if (undecided++ == 0) {
      firstUndecided = records.locate(PositiveRule.notNumeric(reward));
    }
    return false;
  }

  /** How many rewards are words that only a join gives a meaning. */
  long undecided() {
    return undecided;
  }

  String firstUndecided() {
    return firstUndecided;
  }

  boolean hasUntyped() {
    return untyped;
  }

  boolean hasTooManyTypes() {
    return tooManyTypes;
  }

  List<String> types() {
    return IntStream.range(0, types.size()).mapToObj(types::text).toList();
  }

  /** The values of --positive that no reward or type has had. */
  List<String> unmatched(boolean joined) {
    if (joined && rule.isList()) {
      types().forEach(type -> rule.test(Cell.of(type)));
    }
    return options.hasPositiveRule() ? rule.unmatched() : List.of();
  }
}
