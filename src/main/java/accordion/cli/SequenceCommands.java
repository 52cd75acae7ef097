package accordion.cli;

import static accordion.InputException.require;

import accordion.core.AtomicFile;
import accordion.core.Figures;
import accordion.log.TableSource;
import accordion.report.SequenceReport;
import accordion.sequence.EventSequence;
import accordion.sequence.SequenceModel;
import accordion.sequence.SequenceScore;
import accordion.sequence.SequenceSummary;
import accordion.sequence.Sequences;
import java.nio.file.Path;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What the commands that take a sequence model share, and its side of evaluate and describe. */
final class SequenceCommands {
  private SequenceCommands() {}

  static boolean isSequenceModel(Path model) {
    return SequenceModel.isStoredIn(model);
  }

  static void evaluate(
      Path model, TableSource sequences, CommonFlags common, @Nullable Path report) {
    checkOutputs(null, report, model, sequences);
    SequenceModel loaded = load(model, common);
    SequenceScore score = SequenceScore.of(loaded, read(sequences, common), common.threads);
    common.print(score, () -> table(score));
    if (report != null) {
      SequenceReport.of(loaded, score, SqlFlags.shortName(sequences)).write(report);
    }
  }

  static void describe(Path model, CommonFlags common) {
    SequenceSummary summary = SequenceSummary.of(load(model, common));
    TextTable table =
        new TextTable()
            .row("Model", summary.model())
            .row("Format version", summary.formatVersion())
            .row("Event types", String.join(", ", summary.types()))
            .row("Parameters", summary.parameters());
    if (summary.hidden() != null) {
      table.row("Cells", summary.hidden());
    }
    if (summary.branchingRatio() != null) {
      table.row("Branching ratio", summary.branchingRatio());
    }
    SequenceModel.Provenance source = summary.provenance();
    if (source != null) {
      table
          .row("Fitted by", "Accordion " + source.version() + ", seed " + source.seed())
          .row("Training sequences", source.sequences())
          .row("Training events", source.events())
          .row("Mean gap", source.meanGap());
    }
    common.print(summary, () -> table);
  }

  static SequenceModel load(Path file, CommonFlags common) {
    SequenceModel model = SequenceModel.load(file);
    model.warnings().forEach(common::warn);
    return model;
  }

  static Sequences read(TableSource file, CommonFlags common) {
    try (ConsoleProgress progress = common.progress()) {
      return Sequences.read(file, progress);
    }
  }

  static EventSequence history(
      @Nullable TableSource file, @Nullable String id, CommonFlags common) {
    if (file == null) {
      require(id == null, "To pick '%s', name the file that holds it with --history.", id);
      return EventSequence.EMPTY;
    }
    Sequences sequences = read(file, common);
    if (id != null) {
      return sequences.find(id);
    }
    List<EventSequence> list = sequences.list();
    require(
        list.size() <= 1, "%s holds %s sequences. Pick one with --sequence ID.", file, list.size());
    return list.isEmpty() ? EventSequence.EMPTY : list.get(0);
  }

  /** Refuses outputs that would overwrite an input or each other. Absent paths are skipped. */
  static void checkOutputs(@Nullable Path out, @Nullable Path report, @Nullable Object... inputs) {
    Path[] given = SqlFlags.files(inputs);
    if (out != null) {
      AtomicFile.checkWritable(out, given);
    }
    if (report != null) {
      AtomicFile.checkWritable(report, given);
      require(
          out == null
              || !out.toAbsolutePath().normalize().equals(report.toAbsolutePath().normalize()),
          "--out and --report name the same file. Change one.");
    }
  }

  static TextTable table(SequenceScore score) {
    SequenceScore.Rescaling rescaling = score.timeRescaling();
    return new TextTable()
        .row("Sequences", score.sequences())
        .row("Events scored", score.events())
        .row("Log-likelihood per event", score.logLikelihood())
        .row("The same, constant rates", score.baselineLogLikelihood())
        .row("Types guessed right", Figures.percent(score.typeAccuracy()))
        .row("Time rescaling, KS distance", rescaling.ksStatistic())
        .row("Time rescaling, p-value", rescaling.pValue());
  }
}
