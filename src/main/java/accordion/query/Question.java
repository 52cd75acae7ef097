package accordion.query;

import static accordion.InputException.require;

import accordion.core.Figures;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Something that may happen after the end of a history, from which all times count. On a simulator
 * an event is a positive outcome, its type is the item, and times are days.
 */
public sealed interface Question {
  /** The statement whose probability is asked, in words. */
  String text();

  /** The time after which nothing can change the outcome; infinite if there is none. */
  double end();

  /** The names in a comma-separated list. A backslash makes the next character part of a name. */
  static List<String> names(String list) {
    return split(list, ',').stream().map(name -> name.strip().replaceAll("\\\\(.)", "$1")).toList();
  }

  /** One of {@code types} occurs by the time {@code within}. */
  record Hit(List<String> types, double within) implements Question {
    public Hit {
      types = checkTypes(types, "--hit");
      checkTime(within);
    }

    @Override
    public double end() {
      return within;
    }

    @Override
    public String text() {
      return anyOf(types) + " occurs within " + Figures.of(within);
    }
  }

  /** Any event occurs by the time {@code within}. */
  record Next(double within) implements Question {
    public Next {
      checkTime(within);
    }

    @Override
    public double end() {
      return within;
    }

    @Override
    public String text() {
      return "any event occurs within " + Figures.of(within);
    }
  }

  /**
   * One of {@code first} occurs, and before any of {@code second}.
   *
   * @param within the time by which it must; infinite for no limit
   */
  record Before(List<String> first, List<String> second, double within) implements Question {
    public Before {
      first = checkTypes(first, "--first");
      second = checkTypes(second, "--before");
      for (String type : first) {
        require(
            !second.contains(type), "'%s' is in both --first and --before. Keep it in one.", type);
      }
      if (within != Double.POSITIVE_INFINITY) {
        checkTime(within);
      }
    }

    public Before(List<String> first, List<String> second) {
      this(first, second, Double.POSITIVE_INFINITY);
    }

    @Override
    public double end() {
      return within;
    }

    @Override
    public String text() {
      String limit = Double.isFinite(within) ? ", within " + Figures.of(within) : "";
      return anyOf(first) + " occurs before " + anyOf(second) + limit;
    }
  }

  /** There is an {@code n}-th next event, counting from 1, and it is one of {@code types}. */
  record Nth(int n, List<String> types, Form form) implements Question {
    /** How importance sampling treats the last of the {@code n} events. */
    public enum Form {
      /** Integrates over it (equation 6), which never has more variance than the other two. */
      INTEGRATED,
      /** Draws it from the types asked about (equation 20). */
      DIRECT,
      /** Draws it from the other types, and takes the complement. */
      COMPLEMENT
    }

    public Nth {
      require(n >= 1, "--nth counts from 1, and cannot be %s.", n);
      types = checkTypes(types, "--in");
    }

    public Nth(int n, List<String> types) {
      this(n, types, Form.INTEGRATED);
    }

    @Override
    public double end() {
      return Double.POSITIVE_INFINITY;
    }

    @Override
    public String text() {
      return (n == 1 ? "the next event" : "event " + n + " from now") + " is " + anyOf(types);
    }
  }

  /** No span has an event of its types. Spans may overlap, or leave time between them. */
  record Avoid(List<Span> spans) implements Question {
    private static final String NUMBER = "\\s*((?:\\d+\\.?\\d*|\\.\\d+)(?:[eE][-+]?\\d+)?)\\s*";
    private static final Pattern SPAN = Pattern.compile("(.*)@" + NUMBER + "-" + NUMBER);

    public Avoid {
      spans = List.copyOf(spans);
      require(!spans.isEmpty(), "--avoid needs a span, as in \"a,b@0-5\".");
    }

    /** Reads the form {@code a,b@0-5;c@5-10}. */
    public static Avoid parse(String text) {
      List<Span> spans = new ArrayList<>();
      for (String part : split(text, ';')) {
        if (!part.isBlank()) {
          Matcher span = SPAN.matcher(part);
          require(span.matches(), "'%s' in --avoid is not TYPES@FROM-TO, as in a,b@0-5.", part);
          double from = Double.parseDouble(span.group(2));
          spans.add(new Span(names(span.group(1)), from, Double.parseDouble(span.group(3))));
        }
      }
      return new Avoid(spans);
    }

    @Override
    public double end() {
      return spans.stream().mapToDouble(Span::to).max().orElseThrow();
    }

    @Override
    public String text() {
      return "there is " + String.join(", and ", spans.stream().map(Span::text).toList());
    }
  }

  /** Types that must not occur between two times. */
  record Span(List<String> types, double from, double to) {
    public Span {
      types = checkTypes(types, "--avoid");
      require(
          from >= 0 && to >= from && Double.isFinite(to),
          "The span %s-%s must start at 0 or later, and must not end before it starts.",
          from,
          to);
    }

    private String text() {
      return "no " + anyOf(types) + " from " + Figures.of(from) + " to " + Figures.of(to);
    }
  }

  /** A simulator's user makes no visit for {@code within} days. */
  record NoVisit(double within) implements Question {
    public NoVisit {
      checkTime(within);
    }

    @Override
    public double end() {
      return within;
    }

    @Override
    public String text() {
      return "there is no visit within " + Figures.of(within);
    }
  }

  private static List<String> checkTypes(List<String> types, String flag) {
    require(
        !types.isEmpty() && types.stream().noneMatch(String::isEmpty),
        "%s needs one or more names, separated by commas.",
        flag);
    return types.stream().distinct().toList();
  }

  private static void checkTime(double within) {
    require(within >= 0 && Double.isFinite(within), "--within must be 0 or more, not %s.", within);
  }

  private static String anyOf(List<String> types) {
    return types.size() <= 5
        ? String.join(" or ", types)
        : String.join(" or ", types.subList(0, 3)) + " or one of " + (types.size() - 3) + " more";
  }

  /** Cuts at each {@code separator} that no backslash escapes, and keeps the backslashes. */
  private static List<String> split(String text, char separator) {
    List<String> parts = new ArrayList<>();
    int start = 0;
    for (int i = 0; i < text.length(); i += text.charAt(i) == '\\' ? 2 : 1) {
      if (text.charAt(i) == separator) {
        parts.add(text.substring(start, i));
        start = i + 1;
      }
    }
    parts.add(text.substring(start));
    return parts;
  }
}
