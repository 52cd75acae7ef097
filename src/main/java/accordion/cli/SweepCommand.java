package accordion.cli;

import accordion.core.Json;
import accordion.experiment.Experiment;
import accordion.experiment.Sweep;
import accordion.experiment.runs.Sweeps;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.report.ExperimentReport;
import accordion.report.Page;
import accordion.simulate.SimulateOptions;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "sweep",
    description = "Runs a policy at several values of one setting.",
    footer = {
      "  accordion sweep models/sample.model --policy nmf --param inverse-temperature=1,1/4,1/16"
          + " --days 28",
      PolicyHelp.TEXT
    })
final class SweepCommand implements Runnable {
  private static final int PAPER_USERS = 200;

  @Parameters(paramLabel = "MODEL", description = "A trained simulator.")
  Path model;

  @Option(names = "--policy", paramLabel = "SPEC", description = "The recommender (default: nmf).")
  String policy = "nmf";

  @Option(
      names = "--param",
      paramLabel = "NAME=V1,V2,...",
      description = "The setting and its values (default: inverse-temperature from 1 to 1/16).")
  String parameter = Sweeps.PAPER_PARAMETER;

  @Option(
      names = "--paper",
      description =
          "The paper's study: the 200 most active users, with learned visits and again with fixed.")
  boolean paper;

  @Mixin ExperimentFlags flags;
  @Mixin ShownRowsFlag shown;
  @Mixin RunFlags run;
  @Mixin ReportFlag report;
  @Mixin SaveFlag save;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    if (paper) {
      run.mostActive = Objects.requireNonNullElse(run.mostActive, PAPER_USERS);
    }
    SimulateOptions options = run.options(common);
    report.check(RunFlags.inputs(model, policy));
    report.check(SqlFlags.files(flags.heldOut, flags.responses, shown.log));
    save.check(RunFlags.inputs(model, policy));
    save.check(SqlFlags.files(flags.heldOut, flags.responses, shown.log, report.file));
    List<Sweep> sweeps = new ArrayList<>();
    List<String> warned;
    Simulator simulator;
    try (ConsoleProgress progress = common.progress()) {
      simulator = run.load(model, progress);
      for (boolean fixed : paper ? List.of(false, true) : List.of(options.fixedVisits())) {
        Experiment experiment =
            flags.experiment(common.backend(), simulator, options.withFixedVisits(fixed), progress);
        Function<PolicySpec, Policy> build = spec -> shown.give(common.backend().policy(spec));
        sweeps.add(Sweeps.run(experiment, policy, parameter, build));
      }
      warned = progress.warnings();
    }
    List<String> notes = common.note(policy).stream().toList();
    notes.forEach(common::warn);
    ObjectNode json = Json.MAPPER.valueToTree(sweeps.get(0));
    json.put("policy", common.label(policy)).set("notes", Json.MAPPER.valueToTree(notes));
    if (paper) {
      json.set("with_fixed_visits", Json.MAPPER.valueToTree(sweeps.get(1)));
    }
    common.print(
        json, () -> sweeps.stream().map(SweepCommand::text).collect(Collectors.joining("\n\n")));
    Supplier<Page> page =
        () ->
            ExperimentReport.of(
                sweeps,
                common.label(policy),
                Stream.concat(notes.stream(), warned.stream())
                    .distinct()
                    .filter(note -> !sweeps.get(0).warnings().contains(note))
                    .toList());
    report.write(page);
    save.write(json, page, model, simulator, common);
  }

  static String text(Sweep sweep) {
    TextTable table = new TextTable();
    ExperimentReport.table(sweep).forEach(row -> table.row(row.toArray()));
    return ExperimentReport.size(sweep.users(), sweep.days(), sweep.replicates())
        + "\n"
        + table
        + ExperimentReport.conclusion(sweep)
        + sweep.warnings().stream().map(warning -> "\n- " + warning).collect(Collectors.joining());
  }
}
