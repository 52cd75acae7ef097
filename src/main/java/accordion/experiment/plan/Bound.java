package accordion.experiment.plan;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.experiment.Guardrail;
import accordion.experiment.Range;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A guardrail as it is asked for.
 *
 * @param floor whether the lift must stay above the margin, and not below it
 */
public record Bound(Metric metric, double margin, boolean floor) {
  /** From {@code METRIC:MARGIN}. A margin of 0 is a floor, and one of +0 a ceiling. */
  public static Bound parse(String text, List<Metric> metrics) {
    int colon = text.lastIndexOf(':');
    String number = text.substring(colon + 1).strip();
    double margin =
        number.endsWith("%")
            ? PolicySpec.number(number.substring(0, number.length() - 1)) / 100
            : PolicySpec.number(number);
    require(
        colon > 0 && margin > -1 && Double.isFinite(margin),
        "Write --guardrail as METRIC:MARGIN, not '%s'. With retention:-0.005 it must not fall by"
            + " more than 0.5%%, and with hide:0.1 not rise by more than 10%%.",
        text);
    return new Bound(
        Metrics.named(text.substring(0, colon).strip(), metrics),
        margin + 0.0,
        margin < 0 || (margin == 0 && !number.startsWith("+")));
  }

  /** With no range, as for a model that may decide nothing, it is unclear. */
  public Guardrail judge(@Nullable Range range) {
    Guardrail.State state = Guardrail.State.UNCLEAR;
    if (range != null && (floor ? range.low() >= margin : range.high() <= margin)) {
      state = Guardrail.State.HELD;
    } else if (range != null && (floor ? range.high() < margin : range.low() > margin)) {
      state = Guardrail.State.BROKEN;
    }
    return new Guardrail(metric.name(), margin, state);
  }

  /** A sentence on one that is not held. */
  public String explain(Guardrail.State state, Range range) {
    return "The guardrail on %s %s: it must not %s by more than %s, and changes by %s to %s."
        .formatted(
            metric.name(),
            state == Guardrail.State.BROKEN ? "is broken" : "may be broken",
            floor ? "fall" : "rise",
            Figures.percent(Math.abs(margin)),
            Figures.change(range.low()),
            Figures.change(range.high()));
  }
}
