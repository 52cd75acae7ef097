package accordion.cli;

import accordion.Estimate;
import accordion.core.Archive;
import accordion.core.Figures;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.model.parts.Description;
import accordion.model.parts.ModelFile;
import accordion.model.response.latent.TargetingTerm;
import java.nio.file.Path;
import java.util.stream.Collectors;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Parameters;

@Command(
    name = "describe",
    description = "Says what a model file holds and what made it.",
    footer = "  accordion describe models/sample.model")
final class DescribeCommand implements Runnable {
  @Parameters(paramLabel = "MODEL", description = "A model file.")
  Path model;

  @Mixin CommonFlags common;

  @Override
  public void run() {
    if (SequenceCommands.isSequenceModel(model)) {
      SequenceCommands.describe(model, common);
      return;
    }
    Archive archive = Archive.read(model);
    Description description =
        Description.of(new Simulator(ModelFile.read(archive)), archive.formatVersion());
    Provenance made = description.provenance();
    common.print(
        description,
        () -> {
          TextTable table =
              table(description)
                  .row("Format version", description.formatVersion())
                  .row("Trained by", "Accordion " + made.version() + ", seed " + made.seed())
                  .row("Data hash", made.dataHash())
                  .row("Log options", made.logOptions())
                  .row("Train options", made.trainOptions());
          description.cautions().forEach(caution -> table.row("Note", caution));
          return table;
        });
  }

  static TextTable table(Description model) {
    Provenance made = model.provenance();
    TextTable table =
        new TextTable()
            .row("Period", made.start() + " to " + made.end())
            .row(
                "Users",
                model.withoutUsers()
                    ? "removed; " + Figures.of(model.users()) + " cold ones stand in"
                    : model.users())
            .row(
                "Items",
                model.newItems() == 0
                    ? model.items()
                    : Figures.of(model.items())
                        + ", of which "
                        + Figures.of(model.newItems())
                        + " were never shown")
            .row("Visits", made.visits())
            .row("Impressions", made.rows())
            .row("Sources", String.join(", ", model.sources()))
            .row("Visits per positive", model.visitsPerPositiveInterval())
            .row("Its half-life in days", model.boostHalfLifeDays())
            .row("Visits per visit (habit)", model.visitsPerVisit())
            .row("Lift in visits for each in positive rate", model.visitsElasticity())
            .row("Found in the log", String.join(", ", model.traits()))
            .row("Targeting premium", targeting(model.targeting()))
            .row(
                "Hidden units",
                model.hiddenUnits().entrySet().stream()
                    .map(
                        net -> net.getKey() + " " + (net.getValue() == 0 ? "none" : net.getValue()))
                    .collect(Collectors.joining(", ")));
    if (!model.cells().isEmpty()) {
      table.row("Cells of its live test", String.join(", ", model.cells()));
    }
    if (model.newUsersPerDay() != null) {
      table.row("New users per day", model.newUsersPerDay());
    }
    model.outcomes().forEach((name, effect) -> table.row("Further visits from " + name, effect));
    SelfCheck check = model.selfCheck();
    if (check != null) {
      addCheck(table, "Self-check", check);
    }
    return table;
  }

  static void addCheck(TextTable table, String title, SelfCheck check) {
    table.row(
        title,
        (check.passed() ? "passed" : "failed")
            + " on the last "
            + Figures.of(check.days())
            + " days");
    check.statistics().forEach((name, one) -> table.row("  " + name, beside(one)));
  }

  private static String beside(SelfCheck.Statistic statistic) {
    return "simulated %s, observed %s%s"
        .formatted(
            Figures.of(statistic.simulated()),
            Figures.of(statistic.observed()),
            statistic.passed() ? "" : ": missed");
  }

  private static String targeting(Targeting premium) {
    if (premium.evidence().equals(TargetingTerm.Evidence.CELL.toString())) {
      return "from %s to %s, by the gap between the cells of the live test"
          .formatted(Figures.of(premium.low()), Figures.of(premium.high()));
    }
    if (premium.evidence().equals(TargetingTerm.Evidence.SCORE.toString())) {
      return "from 0 to " + Figures.of(premium.high()) + ", by what the logged scores know";
    }
    return premium.evidence().equals(TargetingTerm.Evidence.NONE.toString())
        ? "unknown: the log has no random rows or usable propensities, and no past test was given"
        : Figures.of(new Estimate(premium.estimate(), premium.low(), premium.high()))
            + ", evidence: "
            + premium.evidence();
  }
}
