package accordion.cli;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.Progress;
import accordion.evaluate.Evaluation;
import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.experiment.Lifts;
import accordion.experiment.OffPolicy;
import accordion.experiment.TreatmentResult;
import accordion.experiment.live.RealTest;
import accordion.log.Log;
import accordion.log.TableSource;
import accordion.log.visits.Impressions;
import accordion.model.Simulator;
import accordion.model.state.Days;
import accordion.policy.Policy;
import accordion.policy.live.LiveCell;
import accordion.policy.requests.Rescore;
import accordion.report.ComparisonReport;
import accordion.report.ComparisonText;
import accordion.report.ExperimentReport;
import accordion.report.Readout;
import accordion.simulate.SimulateOptions;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "compare",
    description = "Predicts an A/B test: the lift in positives, visits and retention.",
    footer = {
      "  accordion compare models/sample.model --control logged --treatment"
          + " rank:file=data/scores.csv --days 28",
      PolicyHelp.TEXT
    })
final class CompareCommand implements Runnable {
  @Parameters(paramLabel = "MODEL", description = "A trained simulator.")
  Path model;

  @Option(
      names = "--control",
      paramLabel = "SPEC",
      description = "The policy to beat (default: logged).")
  String control = "logged";

  @Option(
      names = "--treatment",
      required = true,
      paramLabel = "SPEC",
      description = "The policy to try. Repeat it for more arms.")
  List<String> treatments;

  @Option(
      names = "--detect",
      paramLabel = "LIFT",
      description = "Size the live test for this lift, such as 0.01 (default: the predicted one).")
  @Nullable Double detect;

  @Option(
      names = "--segment",
      paramLabel = "NAME",
      description = "Also give the lift for each group of users, such as by activity.")
  @Nullable String segment;

  @Option(
      names = "--log",
      paramLabel = "LOG",
      description =
          "For rescore: the shown rows of its requests. Otherwise, also show normalised IPS on this"
              + " log, and the measured result if it has a cell column.")
  @Nullable TableSource log;

  @Option(
      names = "--cells",
      paramLabel = "CONTROL,TREATMENT",
      split = ",",
      hideParamSyntax = true,
      description = "The two cells of that log to measure.")
  @Nullable List<String> cells;

  @Option(
      names = "--track-record",
      paramLabel = "FILE",
      description =
          "Past predictions with their live results, as for backtest. They calibrate this one.")
  @Nullable TableSource trackRecord;

  @Mixin ExperimentFlags flags;
  @Mixin RunFlags run;
  @Mixin ReportFlag report;
  @Mixin SaveFlag save;
  @Mixin CommonFlags common;

  @Override
  public void run() {
    SimulateOptions options = run.options(common);
    require(cells == null || log != null, "--cells needs --log, the log of the real test.");
    String[] specs = Stream.concat(Stream.of(control), treatments.stream()).toArray(String[]::new);
    report.check(RunFlags.inputs(model, specs));
    report.check(SqlFlags.files(log, flags.heldOut, flags.responses, trackRecord));
    save.check(RunFlags.inputs(model, specs));
    save.check(SqlFlags.files(log, flags.heldOut, flags.responses, trackRecord, report.file));
    Policy first = Rescore.withLog(common.policy(control), log);
    Map<String, Policy> others = byName();
    Readout readout;
    Simulator simulator;
    try (ConsoleProgress progress = common.progress()) {
      simulator = run.load(model, progress);
      Experiment experiment = flags.experiment(common.backend(), simulator, options, progress);
      experiment = detect == null ? experiment : experiment.withDetect(detect);
      if (trackRecord != null) {
        experiment = experiment.withTrackRecord(common.trackRecord(trackRecord, progress));
      }
      run.checkRetraining(Stream.concat(Stream.of(first), others.values().stream()), progress);
      Lifts measured = null;
      Estimate snips = null;
      boolean rescores = Rescore.is(first) || others.values().stream().anyMatch(Rescore::is);
      if (log != null && (!rescores || cells != null)) {
        Log real = Log.read(log, simulator.logOptions(), progress);
        measured = measure(real.impressions(), simulator.provenance().end(), progress);
        if (!rescores && LiveCell.of(others.values().iterator().next()) == null) {
          OffPolicy offPolicy = OffPolicy.on(real).withModel(simulator).withSeed(common.seed);
          Policy second = others.values().iterator().next();
          snips =
              RealTest.lift(offPolicy.estimate(first).snips(), offPolicy.estimate(second).snips());
        }
      }

      Comparison comparison =
          (segment == null ? experiment : experiment.withSegment(segment))
              .compareAll(first, others)
              .beside(measured, snips, progress.warnings());
      comparison.warnings().forEach(progress::warn);
      readout =
          new Readout(
              comparison,
              controlName(comparison, first),
              Arrays.stream(specs).flatMap(spec -> common.note(spec).stream()).distinct().toList(),
              String.valueOf(model.getFileName()),
              simulator.provenance(),
              common.seed,
              common.call());
    }
    common.print(readout, () -> text(readout));
    report.write(() -> ComparisonReport.of(readout));
    save.write(readout, () -> ComparisonReport.of(readout), model, simulator, common);
  }

  private String controlName(Comparison comparison, Policy given) {
    TreatmentResult.LiveDays live = comparison.liveTest();
    return live != null && LiveCell.of(given) == null ? live.control() : common.label(control);
  }

  private Map<String, Policy> byName() {
    Map<String, Policy> policies = new LinkedHashMap<>();
    for (String spec : treatments) {
      String name = common.label(spec);
      for (int copy = 2; policies.containsKey(name); copy++) {
        name = common.label(spec) + " (" + copy + ")";
      }
      policies.put(name, Rescore.withLog(common.policy(spec), log));
    }
    return policies;
  }

  private static String text(Readout readout) {
    Comparison comparison = readout.comparison();
    List<TextTable> parts = new ArrayList<>();
    for (TreatmentResult arm : comparison.arms()) {
      TextTable decision =
          new TextTable()
              .row(ComparisonText.finding(readout, arm))
              .row(ComparisonText.evidence(comparison, arm));
      ComparisonText.harms(comparison, arm).ifPresent(decision::row);
      arm.reasons().forEach(reason -> decision.row("- " + reason));
      parts.add(decision);
      parts.add(new TextTable().rows(ComparisonText.calibrated(arm)));
      parts.add(new TextTable().rows(ComparisonText.table(comparison, arm, metric -> true)));
      parts.add(new TextTable().rows(ComparisonText.liveTest(comparison, arm)));
      if (arm.replayDetail() != null) {
        parts.add(new TextTable().row(arm.replayDetail().note()));
        parts.add(new TextTable().rows(ComparisonText.replay(arm)));
      }
      if (!arm.segments().isEmpty()) {
        parts.add(new TextTable().rows(ComparisonText.segments(comparison, arm)));
      }
    }
    parts.add(new TextTable().rows(ComparisonText.fromLog(comparison)));
    TextTable cautions = new TextTable();
    ComparisonText.leftOut(comparison).ifPresent(cautions::row);
    Objects.requireNonNullElse(comparison.cautions(), List.<Evaluation.Finding>of())
        .forEach(one -> cautions.row(one.grade(), one.finding()));
    parts.add(cautions);
    parts.add(
        new TextTable()
            .row(
                ExperimentReport.size(
                    comparison.users(), comparison.days(), comparison.replicates())));
    return parts.stream()
        .map(TextTable::toString)
        .filter(part -> !part.isEmpty())
        .collect(Collectors.joining("\n"));
  }

  /** Over the simulated period if the log reaches into it, and else over the whole log. */
  private @Nullable Lifts measure(Impressions real, Instant trainingEnd, Progress progress) {
    List<String> names = cells == null ? RealTest.guessCells(real) : cells;
    if (names.isEmpty()) {
      if (!real.cells().isEmpty()) {
        progress.warn(
            "The log has "
                + real.cells().size()
                + " cells. Name two with --cells to see the measured result.");
      }
      return null;
    }
    if (cells == null) {
      progress.warn(
          "Measuring the cell '"
              + names.get(1)
              + "' against '"
              + names.get(0)
              + "'. --cells says otherwise.");
    }
    if (real.end() > trainingEnd.toEpochMilli()) {
      return RealTest.measure(
          real, names, trainingEnd, trainingEnd.plusMillis(Days.millis(run.days)), progress);
    }
    progress.warn(
        "The log ends with training, so the measured result is from the training period.");
    return RealTest.measure(real, names, Instant.ofEpochMilli(real.start()), trainingEnd, progress);
  }
}
