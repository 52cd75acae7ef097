package accordion.cli;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.tune.Observation;
import accordion.tune.ObservationTable;
import accordion.tune.Parameter;
import accordion.tune.Proposal;
import accordion.tune.Study;
import accordion.tune.Suggestion;
import accordion.tune.Task;
import accordion.tune.TuneOptions;
import accordion.tune.Tuner;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

@Command(
    name = "suggest",
    description = "Choose the next settings to test live or to simulate.",
    footer =
        "  accordion tune suggest data/study.json --observations data/tests.csv --task online"
            + " --batch 5")
final class TuneSuggestCommand implements Runnable {
  @Mixin StudyFlags files;

  @Option(names = "--task", paramLabel = "T", description = "online (default) or offline.")
  Task task = Task.ONLINE;

  @Option(names = "--out", paramLabel = "CSV", description = "Write the settings as a table.")
  @Nullable Path out;

  @Mixin SearchFlags search;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    Study study = files.study(out, search.proposal);
    Suggestion suggestion;
    try (ConsoleProgress progress = common.progress()) {
      TuneOptions options = search.applyTo(StudyFlags.options(common, progress));
      List<Observation> rows = files.observations(study, progress);
      suggestion = new Tuner(study, options).suggest(rows, task);
      files.report(study, rows, options);
    }
    if (out != null) {
      ObservationTable.writeSettings(study, suggestion.candidates(), out);
    }
    common.print(suggestion, () -> text(study, suggestion) + search.advice());
  }

  private static String text(Study study, Suggestion suggestion) {
    TextTable table =
        new TextTable().row(study.parameters().stream().map(Parameter::name).toArray());
    suggestion.candidates().forEach(setting -> table.row(study.values(setting).toArray()));
    String use = suggestion.proposal() == null ? "" : ". Give each user one of these settings";
    return "Step: " + suggestion.step() + use + ".\n\n" + table + proposal(study, suggestion);
  }

  private static String proposal(Study study, Suggestion suggestion) {
    Proposal proposal = suggestion.proposal();
    if (proposal == null) {
      return "";
    }
    TextTable table =
        new TextTable()
            .row(
                Stream.concat(
                        Stream.of("Proposal's weight"),
                        study.parameters().stream().map(one -> one.name() + " (sd)"))
                    .toArray());
    for (Proposal.Component peak : proposal.components()) {
      table.row(
          Stream.concat(
                  Stream.of(Figures.percent(peak.weight())),
                  study.parameters().stream()
                      .map(
                          one ->
                              Figures.of(requireNonNull(peak.mean().get(one.name())))
                                  + " ("
                                  + Figures.of(requireNonNull(peak.sd().get(one.name())))
                                  + ")"))
              .toArray());
    }
    TextTable estimate = new TextTable();
    Objects.requireNonNullElse(suggestion.estimate(), Map.<String, Estimate>of())
        .forEach(
            (metric, value) -> estimate.row("Estimated " + metric + " at its main peak", value));
    return "\n" + table + "\n" + estimate;
  }
}
