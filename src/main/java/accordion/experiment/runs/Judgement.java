package accordion.experiment.runs;

import static java.util.Objects.requireNonNull;

import accordion.experiment.Decision;
import accordion.experiment.Guardrail;
import accordion.experiment.Range;
import accordion.experiment.plan.Bound;
import accordion.experiment.plan.Criteria;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * What one treatment's ranges come to.
 *
 * @param withheld whether the model may decide nothing
 */
record Judgement(
    Decision decision,
    List<Guardrail> guardrails,
    List<String> harms,
    List<String> reasons,
    boolean withheld) {
  /**
   * The reasons to withhold come first, then those of the guardrails, and then {@code why} the
   * range is wide.
   */
  static Judgement of(
      Criteria criteria, Map<String, Range> ranges, List<String> why, List<String> toWithhold) {
    boolean withheld = !toWithhold.isEmpty();
    Set<String> reasons = new LinkedHashSet<>(toWithhold);
    List<Guardrail> guardrails = new ArrayList<>();
    for (Bound bound : criteria.guardrails()) {
      Range range = requireNonNull(ranges.get(bound.metric().name()));
      Guardrail found = bound.judge(withheld ? null : range);
      guardrails.add(found);
      if (!withheld && found.state() != Guardrail.State.HELD) {
        reasons.add(bound.explain(found.state(), range));
      }
    }
    reasons.addAll(why);
    String metric = criteria.metric().name();
    Decision decision =
        withheld ? Decision.UNCLEAR : Decision.of(requireNonNull(ranges.get(metric)));
    boolean broken = guardrails.stream().anyMatch(one -> one.state() == Guardrail.State.BROKEN);
    return new Judgement(
        decision == Decision.BETTER && broken ? Decision.MIXED : decision,
        List.copyOf(guardrails),
        ranges.entrySet().stream()
            .filter(one -> !withheld && !one.getKey().equals(metric) && one.getValue().high() < 0)
            .map(Map.Entry::getKey)
            .toList(),
        List.copyOf(reasons),
        withheld);
  }
}
