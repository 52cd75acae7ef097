package accordion.log.join;

import static accordion.InputException.require;

import accordion.log.LogOptions;
import accordion.log.Role;
import accordion.log.cell.Cell;
import accordion.log.cell.ColumnNames;
import accordion.log.cell.PositiveRule;
import java.util.BitSet;
import java.util.List;
import java.util.TreeSet;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Which event types are impressions, and which responses are positive by their type. Types are
 * numbered as in {@code UnsortedRows.Row.type}; a row with none is an impression.
 */
public final class JoinPlan {
  /** How sure it is that responses are rows of their own. */
  public enum Certainty {
    /** The user said so. */
    STATED,
    /** A type is called impression, or the like. */
    NAMED,
    /** A type is called view, or the like, which a log with one row per impression may have too. */
    GUESSED
  }

  /** Where a row's own flag for a positive comes from. */
  public enum Rewards {
    /** There is no reward column, so the flag says nothing. */
    NONE,
    /** From its type, which is the reward. */
    TYPE,
    /** From another column. */
    COLUMN
  }

  private final List<String> types;
  private final BitSet impressions;
  private final BitSet positives = new BitSet();
  private final Rewards rewards;
  private final Certainty certainty;

  private JoinPlan(
      List<String> types,
      BitSet impressions,
      Rewards rewards,
      Certainty certainty,
      LogOptions options) {
    this.types = types;
    this.impressions = impressions;
    this.rewards = rewards;
    this.certainty = certainty;
    impressions.set(0);
    var rule = new PositiveRule(options.positive());
    if (rule.isList()) {
      positives.or(where(types, type -> rule.test(Cell.of(type))));
    } else if (!options.hasPositiveRule() && rewards != Rewards.COLUMN) {
      guessPositives();
    }
    positives.andNot(impressions);
  }

  /** For rows from two tables, where only the responses have a type. */
  public static JoinPlan ofTables(List<String> types, boolean certain, LogOptions options) {
    return new JoinPlan(
        types, new BitSet(), Rewards.TYPE, certain ? Certainty.STATED : Certainty.GUESSED, options);
  }

  /** For one table of events; null if every row is an impression. */
  public static @Nullable JoinPlan ofEvents(
      List<String> types, boolean hasUntyped, Rewards rewards, LogOptions options) {
    List<String> stated = options.impressionTypes();
    var rule = new PositiveRule(options.positive());
    BitSet listed = where(types, type -> rule.isList() && rule.test(Cell.of(type)));
    if (!stated.isEmpty()) {
      BitSet found = where(types, type -> isAmong(type, stated));
      require(
          !found.isEmpty(),
          "No row has the type %s for --impression. The types are %s. Name one of them, or give"
              + " --no-join.",
          ColumnNames.list(stated),
          ColumnNames.list(new TreeSet<>(types)));
      require(
          !found.intersects(listed),
          "--impression and --positive name the same type. Take it out of one.");
      return new JoinPlan(types, found, rewards, Certainty.STATED, options);
    }
    String event = options.chosen(Role.EVENT);
    boolean asked =
        (event != null && !event.equals(LogOptions.NONE)) || options.attribution() != null;
    for (EventWords word : List.of(EventWords.IMPRESSION, EventWords.VIEW, EventWords.CLICK)) {
      BitSet found = where(types, type -> EventWords.of(type) == word);
      found.andNot(listed);
      boolean sure = word == EventWords.IMPRESSION;
      boolean usable =
          word == EventWords.CLICK ? !listed.isEmpty() : sure || asked || rewards != Rewards.COLUMN;
      if (usable && !found.isEmpty()) {
        Certainty unasked = sure ? Certainty.NAMED : Certainty.GUESSED;
        return found.cardinality() == types.size() && rewards != Rewards.TYPE && !asked
            ? null
            : new JoinPlan(types, found, rewards, asked ? Certainty.STATED : unasked, options);
      }
    }
    if (event == null || event.equals(LogOptions.NONE)) {
      return null;
    }
    require(
        hasUntyped,
        "Cannot tell which of the types %s are impressions. Name them with --impression, or give"
            + " --no-join if every row is one.",
        ColumnNames.list(new TreeSet<>(types)));
    return new JoinPlan(types, new BitSet(), rewards, Certainty.STATED, options);
  }

  /** In any letter case, and a number in any spelling. */
  private static boolean isAmong(String type, List<String> names) {
    double number = PositiveRule.value(Cell.of(type));
    return names.stream()
        .anyMatch(
            name ->
                name.equalsIgnoreCase(type.strip()) || PositiveRule.value(Cell.of(name)) == number);
  }

  private static BitSet where(List<String> types, Predicate<String> test) {
    BitSet found = new BitSet();
    for (int code = 0; code < types.size(); code++) {
      found.set(code + 1, test.test(types.get(code)));
    }
    return found;
  }

  /** A number's flag was set by the default rule. A word is positive if it is known to be. */
  private void guessPositives() {
    BitSet words =
        where(
            types,
            type -> rewards == Rewards.NONE || Double.isNaN(PositiveRule.value(Cell.of(type))));
    words.andNot(impressions);
    positives.or(where(types, type -> EventWords.of(type).isPositive()));
    positives.and(words);
    if (positives.isEmpty()
        && words.cardinality() == 1
        && EventWords.of(types.get(words.nextSetBit(0) - 1)) != EventWords.NEGATIVE) {
      positives.or(words);
    }
    require(
        words.isEmpty() || !positives.isEmpty() || certainty == Certainty.GUESSED,
        "Cannot tell which of the responses %s are positive. List them with --positive.",
        names(words));
  }

  boolean isResponse(int type) {
    return !impressions.get(type);
  }

  /** Whether a row of this type and flag is a positive. */
  boolean isPositive(int type, boolean flag) {
    boolean trusted = rewards == Rewards.COLUMN || (rewards == Rewards.TYPE && isResponse(type));
    return positives.get(type) || (flag && trusted);
  }

  Certainty certainty() {
    return certainty;
  }

  /** The types that are impressions; empty if those are the rows that have none. */
  String impressionNames() {
    return names(impressions);
  }

  /** The types that are positive, apart from those that a comparison decides. */
  String positiveNames() {
    return names(positives);
  }

  /** The words that are neither impressions nor positive. */
  String otherNames() {
    BitSet others = where(types, type -> Double.isNaN(PositiveRule.value(Cell.of(type))));
    others.andNot(impressions);
    others.andNot(positives);
    return names(others);
  }

  private String names(BitSet some) {
    return ColumnNames.list(
        some.stream()
            .filter(type -> type > 0)
            .mapToObj(type -> types.get(type - 1))
            .sorted()
            .toList());
  }
}
