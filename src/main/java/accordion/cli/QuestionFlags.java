package accordion.cli;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.query.Question;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags that spell a question. */
final class QuestionFlags {
  @Option(names = "--hit", paramLabel = "A", description = "One of A occurs; needs --within.")
  @Nullable String hit;

  @Option(names = "--first", paramLabel = "A", description = "One of A occurs before any of B.")
  @Nullable String first;

  @Option(names = "--before", paramLabel = "B", description = "The B of --first.")
  @Nullable String before;

  @Option(names = "--nth", paramLabel = "N", description = "The N-th next event is one of A.")
  @Nullable Integer nth;

  @Option(names = "--in", paramLabel = "A", description = "The A of --nth.")
  @Nullable String in;

  @Option(
      names = "--form",
      paramLabel = "FORM",
      description = "The estimator for --nth: integrated (default), direct or complement.")
  Question.Nth.@Nullable Form form;

  @Option(
      names = "--avoid",
      paramLabel = "SPANS",
      description = "No span has an event of its types, as in \"a,b@0-5;c@5-10\".")
  @Nullable String avoid;

  @Option(names = "--next", description = "Any event occurs; needs --within.")
  boolean next;

  @Option(names = "--no-visit", description = "A simulator's user stays away; needs --within.")
  boolean noVisit;

  @Option(
      names = "--within",
      paramLabel = "T",
      description = "The time limit, from the end of the history; days on a simulator.")
  @Nullable Double within;

  Question question() {
    long asked =
        Stream.of(hit != null, first != null, nth != null, avoid != null, next, noVisit)
            .filter(given -> given)
            .count();
    require(
        asked == 1,
        "Ask one question: --hit A --within T, --first A --before B, --nth N --in A,"
            + " --avoid SPANS, --next --within T or --no-visit --within T.");
    require(before == null || first != null, "--before goes with --first.");
    require((in == null && form == null) || nth != null, "--in and --form go with --nth.");
    require(
        within == null || (nth == null && avoid == null), "--nth and --avoid take no --within.");
    if (hit != null) {
      return new Question.Hit(Question.names(hit), limit("--hit"));
    }
    if (first != null) {
      List<String> second = Question.names(needed(before, "--first needs --before B."));
      double limit = within == null ? Double.POSITIVE_INFINITY : within;
      return new Question.Before(Question.names(first), second, limit);
    }
    if (nth != null) {
      List<String> types = Question.names(needed(in, "--nth needs --in A."));
      return form == null ? new Question.Nth(nth, types) : new Question.Nth(nth, types, form);
    }
    if (avoid != null) {
      return Question.Avoid.parse(avoid);
    }
    return next ? new Question.Next(limit("--next")) : new Question.NoVisit(limit("--no-visit"));
  }

  private double limit(String flag) {
    return needed(within, flag + " needs --within T.");
  }

  private static <T> T needed(@Nullable T value, String otherwise) {
    if (value == null) {
      throw new InputException(otherwise);
    }
    return value;
  }
}
