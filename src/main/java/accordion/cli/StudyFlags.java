package accordion.cli;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.AtomicFile;
import accordion.log.TableSource;
import accordion.log.write.TableWriter;
import accordion.report.TuningReport;
import accordion.tune.Observation;
import accordion.tune.ObservationTable;
import accordion.tune.Study;
import accordion.tune.TuneOptions;
import accordion.tune.Tuner;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

/** The files that every {@code tune} command takes. */
final class StudyFlags {
  @Parameters(index = "0", paramLabel = "STUDY", description = "The study, in JSON.")
  Path file;

  @Option(
      names = "--observations",
      paramLabel = "CSV",
      description = "Results so far: task, batch, each parameter, metric, mean, sem.")
  @Nullable TableSource observations;

  @Option(names = "--report", paramLabel = "FILE.html", description = "Write a report.")
  @Nullable Path report;

  static TuneOptions options(CommonFlags common, Progress progress) {
    return TuneOptions.defaults()
        .withSeed(common.seed)
        .withThreads(common.threads)
        .withProgress(progress);
  }

  /** Reads the study, once the report and the table {@code out} are known to be writable. */
  Study study(@Nullable Path out, @Nullable Path... otherInputs) {
    checkOutputs(out, otherInputs);
    return Study.read(file);
  }

  void checkOutputs(@Nullable Path out, @Nullable Path... otherInputs) {
    Path[] inputs =
        Stream.concat(Arrays.stream(SqlFlags.files(file, observations)), Arrays.stream(otherInputs))
            .filter(Objects::nonNull)
            .toArray(Path[]::new);
    if (report != null) {
      AtomicFile.checkWritable(report, inputs);
    }
    if (out != null) {
      TableWriter.checkWritable(out, inputs);
      require(
          report == null
              || !out.toAbsolutePath().normalize().equals(report.toAbsolutePath().normalize()),
          "--out and --report name the same file. Choose two names.");
    }
  }

  List<Observation> observations(Study study, Progress progress) {
    return observations == null ? List.of() : ObservationTable.read(study, observations, progress);
  }

  List<Observation> requiredObservations(Study study, Progress progress) {
    require(observations != null, "Name the results so far with --observations CSV.");
    return observations(study, progress);
  }

  void report(Study study, List<Observation> rows, TuneOptions options) {
    if (report != null) {
      require(!rows.isEmpty(), "There is nothing to report before the first observations.");
      var validations = new Tuner(study, options).validateIfPossible(rows);
      TuningReport.of(study, rows, validations, options).write(report);
    }
  }
}
