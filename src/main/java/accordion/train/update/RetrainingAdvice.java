package accordion.train.update;

import static java.util.Objects.requireNonNull;

import accordion.core.Figures;
import accordion.log.visits.Impressions;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.parts.Parts;
import accordion.model.posterior.UpdatePriors;
import accordion.train.check.SelfChecks;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Why an updated model should be trained afresh. */
final class RetrainingAdvice {
  private RetrainingAdvice() {}

  static List<String> of(Parts old, Parts updated, NewRows rows, SelfCheck forecast) {
    List<String> reasons = new ArrayList<>();
    SelfCheck check = requireNonNull(updated.coverage().selfCheck());
    if (!check.passed()) {
      reasons.add(
          "The updated model cannot reproduce the new rows. It misses: " + check.misses() + ".");
    }
    // An update follows what is shown in full, but only the levels of how people behave.
    if (SelfChecks.atFault(forecast).stream().anyMatch(part -> part != SelfChecks.Part.EXPOSURE)) {
      reasons.add(
          "People did not behave as forecast, and an update moves only levels. The forecast missed:"
              + " "
              + forecast.misses()
              + ".");
    }
    Impressions log = rows.log();
    double onNew =
        (double) Arrays.stream(log.item()).filter(item -> item >= old.items().size()).count()
            / log.rows();
    if (onNew > UpdatePriors.MOST_ON_NEW_ITEMS) {
      reasons.add(
          Figures.percent(onNew)
              + " of the new rows show new items, and an update knows only roughly who is shown"
              + " those.");
    }
    Provenance made = updated.provenance();
    if (2 * made.trainOptions().path(UpdatePipeline.UPDATED_ROWS).asLong() > made.rows()) {
      reasons.add(
          "Updates have added more rows than training had, and only training learns the effects"
              + " that all users share.");
    }
    if (!rows.unknownSources().isEmpty()) {
      reasons.add(
          "The sources %s are new. Their rows count as those of '%s'."
              .formatted(rows.unknownSources(), old.sources().get(0)));
    }
    if (log.cells().size() > 1 || old.coverage().liveTest() != null) {
      reasons.add("Only training reads a live test, so the updated model has no cells.");
    }
    return reasons;
  }
}
