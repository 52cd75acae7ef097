package accordion.policy.requests;

import static accordion.InputException.require;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A score made from columns: a sum of products, as in {@code click + 0.3 * click * watch ^ 0.5}. A
 * name with other signs than letters, digits, points and underscores goes in backquotes, unless it
 * stands alone.
 *
 * @param columns in sorted order
 */
public record Blend(List<String> columns, List<Blend.Product> terms) {
  private static final String NUMBER = "(?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?";
  private static final String NAME = "[\\p{L}\\p{N}_.]";
  private static final Pattern TOKEN =
      Pattern.compile("\\G\\s*(`[^`]+`|" + NUMBER + "(?!" + NAME + ")|" + NAME + "+|[-+*^])\\s*");

  /** A weight times each column to its power. */
  public record Product(double weight, int[] column, double[] power) {}

  public static Blend of(String column) {
    return new Blend(List.of(column), List.of(new Product(1, new int[] {0}, new double[] {1})));
  }

  /** {@code weights} gives the value of a name that is not a column, and else NaN. */
  public static Blend parse(String text, ToDoubleFunction<String> weights) {
    if (!Pattern.compile("[-+*^`]").matcher(text).find()) {
      return of(text);
    }
    Deque<String> tokens = new ArrayDeque<>();
    int end = 0;
    for (Matcher found = TOKEN.matcher(text); found.find(); end = found.end()) {
      tokens.add(found.group(1));
    }
    Parser parser = new Parser(text, tokens, weights);
    parser.check(end == text.length());
    return parser.sum();
  }

  /** {@code scores} is [columns, candidates]. A term whose weight is zero needs no score. */
  public double value(double[][] scores, int candidate) {
    double sum = 0;
    for (Product term : terms) {
      double product = term.weight;
      for (int i = 0; i < term.column.length && term.weight != 0; i++) {
        double score = scores[term.column[i]][candidate];
        product *= term.power[i] == 1 ? score : Math.pow(score, term.power[i]);
      }
      sum += product;
    }
    return sum;
  }

  private record Term(double weight, Map<String, Double> powers) {}

  private record Parser(String text, Deque<String> tokens, ToDoubleFunction<String> weights) {
    void check(boolean isRight) {
      require(
          isRight,
          "by=%s is neither a column nor a blend such as click+0.3*watch. Put a name with other"
              + " signs in backquotes.",
          text);
    }

    Blend sum() {
      List<Term> terms = new ArrayList<>();
      do {
        check(terms.isEmpty() || isSign());
        terms.add(term());
      } while (!tokens.isEmpty());
      List<String> columns =
          terms.stream()
              .flatMap(term -> term.powers.keySet().stream())
              .distinct()
              .sorted()
              .toList();
      check(!columns.isEmpty());
      return new Blend(
          columns,
          terms.stream()
              .map(
                  term ->
                      new Product(
                          term.weight,
                          term.powers.keySet().stream().mapToInt(columns::indexOf).toArray(),
                          term.powers.values().stream().mapToDouble(Double::doubleValue).toArray()))
              .toList());
    }

    private Term term() {
      double weight = 1;
      Map<String, Double> powers = new TreeMap<>();
      do {
        weight *= sign();
        String factor = next();
        double power = takes("^") ? sign() * number(next()) : 1;
        check(Double.isFinite(power));
        if (Double.isNaN(number(factor))) {
          powers.merge(factor.replace("`", ""), power, Double::sum);
        } else {
          weight *= Math.pow(number(factor), power);
        }
      } while (takes("*"));
      check(Double.isFinite(weight));
      return new Term(weight, powers);
    }

    private double number(String token) {
      return token.matches(NUMBER)
          ? Double.parseDouble(token)
          : token.startsWith("`") ? Double.NaN : weights.applyAsDouble(token);
    }

    private boolean isSign() {
      return "+".equals(tokens.peek()) || "-".equals(tokens.peek());
    }

    private int sign() {
      int sign = 1;
      while (isSign()) {
        sign *= tokens.remove().equals("-") ? -1 : 1;
      }
      return sign;
    }

    private boolean takes(String token) {
      return token.equals(tokens.peek()) && tokens.remove(token);
    }

    private String next() {
      check(!tokens.isEmpty() && !tokens.element().matches("[-+*^]"));
      return tokens.remove();
    }
  }
}
