package accordion.log.cell;

import static accordion.InputException.require;

import accordion.InputException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.DoublePredicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Decides which rewards are positive: a comparison such as {@code >=4}, or a list of values. */
public final class PositiveRule {
  private static final Pattern COMPARISON = Pattern.compile("(>=|<=|==|!=|>|<|=)(.*)");
  private static final Set<String> YES =
      Set.of("true", "t", "yes", "y", "on", "wahr", "vrai", "verdadero", "ja", "oui");
  private static final Set<String> NO =
      Set.of("false", "f", "no", "n", "off", "falsch", "faux", "falso", "nein", "non");

  private final @Nullable DoublePredicate comparison;
  private final List<String> names = new ArrayList<>();
  private final double[] numbers;
  private final BitSet matched = new BitSet();

  public PositiveRule(String rule) {
    Matcher parts = COMPARISON.matcher(rule.strip());
    if (parts.matches()) {
      double bound = value(parts.group(2));
      require(
          !Double.isNaN(bound),
          "--positive %s does not compare with a number. Write it like \">=4\", or as a list like"
              + " LIKE,BOOKMARK.",
          ColumnNames.quote(rule));
      comparison =
          switch (parts.group(1)) {
            case ">=" -> reward -> reward >= bound;
            case "<=" -> reward -> reward <= bound;
            case ">" -> reward -> reward > bound;
            case "<" -> reward -> reward < bound;
            case "!=" -> reward -> reward != bound;
            default -> reward -> reward == bound;
          };
    } else {
      comparison = null;
      Arrays.stream(rule.split(","))
          .map(String::strip)
          .filter(name -> !name.isEmpty())
          .forEach(names::add);
      require(
          !names.isEmpty(),
          "--positive is empty. Write it like \">=4\", or as a list like LIKE,BOOKMARK.");
    }
    numbers = names.stream().mapToDouble(PositiveRule::value).toArray();
  }

  private static double value(String text) {
    try {
      return value(Cell.of(text.strip()));
    } catch (BadValue e) {
      throw new InputException("--positive: " + e.getMessage(), e);
    }
  }

  /** A number, 1 or 0 for a word such as yes or false, and else NaN. */
  public static double value(Cell cell) {
    if (cell.kind == Cell.Kind.TEXT && cell.bytes[0] >= 'A' && cell.bytes[0] <= 'z') {
      String word = cell.text().strip().toLowerCase(Locale.ROOT);
      if (YES.contains(word)) {
        return 1;
      }
      return NO.contains(word) ? 0 : Double.NaN;
    }
    return Numbers.of(cell);
  }

  public boolean test(Cell reward) {
    double value = value(reward);
    if (comparison != null) {
      if (Double.isNaN(value)) {
        throw notNumeric(reward);
      }
      return comparison.test(value);
    }
    String text = Double.isNaN(value) ? reward.text().strip() : "";
    for (int n = 0; n < numbers.length; n++) {
      if (numbers[n] == value || names.get(n).equalsIgnoreCase(text)) {
        matched.set(n);
        return true;
      }
    }
    return false;
  }

  public static BadValue notNumeric(Cell reward) {
    return new BadValue(
        reward.text(),
        "is not a numeric reward. List the positive events, as in --positive LIKE,BOOKMARK. If rows"
            + " of one type are the impressions that the others respond to, name it with"
            + " --impression.");
  }

  /** Whether the rule lists values, and does not compare. */
  public boolean isList() {
    return comparison == null;
  }

  /** The listed values that no reward has had, which may be misspelt. */
  public List<String> unmatched() {
    return IntStream.range(0, names.size())
        .filter(n -> !matched.get(n))
        .mapToObj(names::get)
        .toList();
  }
}
