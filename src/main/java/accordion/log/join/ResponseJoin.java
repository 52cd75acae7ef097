package accordion.log.join;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import accordion.log.Role;
import accordion.log.visits.TimeRange;
import accordion.log.visits.UnsortedRows;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Carries out a {@link JoinPlan}, checks that the rows bear it out, and reports on it. */
public final class ResponseJoin {
  /** Fewer responses than this cannot overturn what the names say. */
  private static final int FEW = 10;

  private final JoinPlan plan;
  private final LogOptions options;
  private final TimeRange period;
  private final List<String> warnings = new ArrayList<>();
  private LogSummary.@Nullable Join summary;

  public ResponseJoin(JoinPlan plan, LogOptions options, TimeRange period) {
    this.plan = plan;
    this.options = options;
    this.period = period;
  }

  /**
   * Writes the impressions to a table that {@code tables} gives.
   *
   * @return that table; null if the plan was a guess and most responses have no impression
   */
  public @Nullable UnsortedRows run(
      UnsortedRows rows, IncompleteResponses incomplete, Supplier<UnsortedRows> tables) {
    long lost = incomplete.complete(rows, plan, period);
    UnsortedRows joined = tables.get();
    var outcomes = new ResponseOutcomes(rows, plan);
    var matcher = new ResponseMatcher(rows, plan, outcomes, period, options, true);
    matcher.run(joined::add);
    if (matcher.matched == 0
        && matcher.unmatched >= FEW
        && rows.has(Role.REQUEST)
        && rows.has(Role.USER)
        && options.chosen(Role.REQUEST) == null) {
      joined.close();
      joined = tables.get();
      matcher = new ResponseMatcher(rows, plan, outcomes, period, options, false);
      matcher.run(joined::add);
      if (matcher.matched > 0) {
        warnings.add(
            "No response has the request id of its impression, so the join ignores that column.");
      }
    }
    if (!isBorneOut(matcher, lost)) {
      joined.close();
      warnings.clear();
      warnings.add(rejection(matcher, lost));
      early(matcher).ifPresent(warnings::add);
      return null;
    }
    require(
        rows.has(Role.USER) || matcher.matched == matcher.matchedByRequest + matcher.matchedByVisit,
        "Responses cannot be joined to impressions without a user, a request or a visit. Name one"
            + " with --user, --request or --visit.");
    summary = new LogSummary.Join(rule(matcher), matcher.matched, matcher.unmatched + lost);
    warn(matcher, lost);
    early(matcher).ifPresent(warnings::add);
    warnings.addAll(outcomes.warnings());
    return joined;
  }

  private boolean isBorneOut(ResponseMatcher matcher, long lost) {
    boolean positives = matcher.matchedPositives + matcher.unmatchedPositives > 0;
    long matched = positives ? matcher.matchedPositives : matcher.matched;
    long unmatched = (positives ? matcher.unmatchedPositives : matcher.unmatched) + lost;
    return switch (plan.certainty()) {
      case STATED -> true;
      case NAMED -> matched >= unmatched || matched + unmatched < FEW;
      case GUESSED -> matched >= unmatched && (positives || unmatched + matched == 0);
    };
  }

  private String rejection(ResponseMatcher matcher, long lost) {
    boolean tables = plan.impressionNames().isEmpty();
    return "Every row was read as an impression, because only %s of the %s rows that look like responses follow %s of their user and item. To join them all the same, give %s."
        .formatted(
            Figures.of(matcher.matched),
            Figures.of(matcher.matched + matcher.unmatched + lost),
            tables ? "another file's row" : "a row " + plan.impressionNames(),
            tables ? "--responses" : "--impression");
  }

  private String rule(ResponseMatcher matcher) {
    List<String> ways = new ArrayList<>();
    if (matcher.matchedByRequest > 0) {
      ways.add("by request");
    }
    if (matcher.matchedByVisit > 0) {
      ways.add("by visit");
    }
    if (ways.isEmpty() || matcher.matched > matcher.matchedByRequest + matcher.matchedByVisit) {
      ways.add("to the latest within " + Figures.of(matcher.window() / 3_600_000.0) + " hours");
    }
    return (plan.impressionNames().isEmpty()
            ? ""
            : "impressions are " + plan.impressionNames() + "; ")
        + (plan.positiveNames().isEmpty()
                || (plan.impressionNames().isEmpty() && plan.otherNames().isEmpty())
            ? ""
            : "positives are " + plan.positiveNames() + "; ")
        + "joined "
        + String.join(", else ", ways);
  }

  private static Optional<String> early(ResponseMatcher matcher) {
    return Optional.of(
            "%s responses come just before an impression of their item, and did not go to it. If their clock runs behind, give --early %ss."
                .formatted(Figures.of(matcher.justBefore), (matcher.longestLead + 999) / 1000))
        .filter(text -> matcher.justBefore > 0);
  }

  private void warn(ResponseMatcher matcher, long lost) {
    long unmatched = matcher.unmatched + lost;
    if (unmatched > 0) {
      String example =
          matcher.firstUnmatched.isEmpty() ? "" : ", such as that " + matcher.firstUnmatched;
      String advice =
          4 * (unmatched - matcher.justBefore) > matcher.matched
              ? " Check --attribution, --request, the times and that ids are spelt alike, or give"
                  + " --no-join if every row is an impression."
              : "";
      warnings.add(
          "Left out %s of %s responses, which belong to no impression%s.%s"
              .formatted(
                  Figures.of(unmatched), Figures.of(unmatched + matcher.matched), example, advice));
    }
    if (!options.hasPositiveRule()
        && options.format() == null
        && !plan.positiveNames().isEmpty()
        && !plan.otherNames().isEmpty()) {
      warnings.add(
          "The responses %s count as positive, and %s do not. To choose, give --positive."
              .formatted(plan.positiveNames(), plan.otherNames()));
    }
  }

  /** Null unless the join was made. */
  public LogSummary.@Nullable Join summary() {
    return summary;
  }

  public List<String> warnings() {
    return warnings;
  }
}
