package accordion.cli;

import accordion.experiment.record.SavedResult;
import accordion.model.Simulator;
import accordion.report.Page;
import java.nio.file.Path;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flag of a command whose result can be loaded again. */
final class SaveFlag {
  @Option(
      names = "--save",
      paramLabel = "FILE.json",
      description = "Also write the result with its origin, date and report, to load again.")
  @Nullable Path file;

  /** Refuses, before any long work, a file that cannot be written or is one of these. */
  void check(@Nullable Path... others) {
    ReportFlag.check("--save", file, others);
  }

  void write(
      Object result, Supplier<Page> page, Path model, Simulator simulator, CommonFlags common) {
    if (file != null) {
      SavedResult.write(
          file,
          result,
          new SavedResult.Origin(
              common.command.name(),
              String.valueOf(model.getFileName()),
              simulator.provenance(),
              common.seed,
              common.call()),
          page.get().html());
    }
  }
}
