package accordion.log;

import static accordion.InputException.require;

import accordion.Progress;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.datavec.api.transform.TransformProcess;

/** The steps from files to a {@link Log}: decode, settle what was ambiguous, select, and sort. */
final class LogReader {
  /** Smaller logs are read too quickly for a progress bar. */
  static final int QUIET_ROWS = 1_000_000;

  private static final String STAGE = "Reading the log";
  private static final int STEPS = 1000;

  /** The tables of one log. */
  interface Input {
    default int tables() {
      return 1;
    }

    /** Hands each table to {@code reader}. May be called a second time. */
    void read(Parts.Reader reader) throws IOException;
  }

  private final String name;
  private final Input input;
  private final Progress progress;
  private int tablesRead;
  private long filtered;

  LogReader(String name, Input input, Progress progress) {
    this.name = name;
    this.input = input;
    this.progress = progress;
  }

  static Input files(Path path, LogOptions options) {
    if (options.format() == LogFormat.CONTENTWISE) {
      return new ContentWise(path, options);
    }
    List<Part> parts = Parts.of(path);
    TextHints hints = Layout.hints(options);
    return new Input() {
      @Override
      public int tables() {
        return parts.size();
      }

      @Override
      public void read(Parts.Reader reader) {
        parts.forEach(part -> Parts.read(part, hints, reader));
      }
    };
  }

  Log read(LogOptions options) {
    Boolean dayFirst;
    try (Intake intake = new Intake(options)) {
      decode(intake, options);
      dayFirst = intake.times.settle(name);
      if (!intake.times.misread(dayFirst)) {
        intake.checkReadable(name);
        return finish(intake, options.withDayFirst(dayFirst).withFound(intake.layout().names()));
      }
    } catch (IOException e) {
      throw Parts.failure(name, e);
    }
    return read(options.withDayFirst(dayFirst));
  }

  private void decode(Intake intake, LogOptions options) throws IOException {
    tablesRead = 0;
    filtered = 0;
    String json = options.transform();
    TransformProcess process = json == null ? null : TransformedRecords.parse(json);
    input.read(
        records -> {
          Runnable tick = () -> report(intake, records);
          if (process == null) {
            intake.read(records, tick);
          } else {
            var transformed = new TransformedRecords(records, process, intake.times);
            intake.read(transformed, tick);
            filtered += transformed.removed();
          }
          tablesRead++;
        });
  }

  private void report(Intake intake, Records records) {
    if (intake.rows().rows() + intake.outsidePeriod() > QUIET_ROWS) {
      progress.update(
          STAGE, (long) (STEPS * (tablesRead + records.progress()) / input.tables()), STEPS);
    }
  }

  private Log finish(Intake intake, LogOptions options) {
    Days.Period body = intake.days.body();
    // A bound that the user gave decides alone on its side.
    var period =
        new Days.Period(
            options.from() == null ? body.from() : Long.MIN_VALUE,
            options.until() == null ? body.until() : Long.MAX_VALUE);
    Sorter sorter = new Sorter(intake.rows(), period, options);
    require(
        sorter.rows() + sorter.inactiveRows() > 0,
        "%s has no rows in the period asked for. Check --from and --until.",
        name);
    require(
        sorter.rows() > 0,
        "No item of %s passes --min-impressions and --min-positives. Lower them.",
        name);
    Impressions all =
        sorter.sort(intake.firstAfterPeriod() < body.until() ? options.until() : null, progress);
    Impressions kept = withoutInactiveUsers(all, options.minVisits());

    List<LogSummary.Skipped> skipped =
        Stream.concat(intake.skipped().stream(), Stream.of(intake.days.outside(period)))
            .filter(tally -> tally.rows() > 0)
            .map(Tally::summary)
            .toList();
    List<String> warnings = new ArrayList<>();
    skipped.forEach(rows -> warnings.add("Skipped " + rows + "."));
    warnings.addAll(intake.warnings());
    warnings.addAll(Doubts.about(kept, intake.layout(), options));
    warnings.forEach(progress::warn);
    long leftOut =
        filtered + intake.outsidePeriod() + sorter.inactiveRows() + all.rows() - kept.rows();
    var reading =
        new LogSummary.Reading(
            intake.layout().names(),
            intake.unusedColumns(),
            intake.times.description(),
            skipped,
            List.copyOf(warnings));
    return new Log(kept, options, reading, leftOut);
  }

  private Impressions withoutInactiveUsers(Impressions log, int minVisits) {
    IntPredicate active = user -> log.firstVisit()[user + 1] - log.firstVisit()[user] >= minVisits;
    if (IntStream.range(0, log.users().size()).allMatch(active)) {
      return log;
    }
    Subset subset = new Subset(log, new Days.Period(Long.MIN_VALUE, Long.MAX_VALUE), active);
    require(subset.rows() > 0, "No user of %s has %s visits. Lower --min-visits.", name, minVisits);
    return subset.copy(Instant.ofEpochMilli(log.end()));
  }
}
