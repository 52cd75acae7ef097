package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.log.Log;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.LogSummary;
import accordion.log.table.InputFile;
import accordion.log.table.InputFiles;
import accordion.log.table.Records;
import accordion.log.table.TextHints;
import accordion.log.table.TransformedRecords;
import accordion.log.visits.Impressions;
import accordion.log.visits.LogSubset;
import accordion.log.visits.TimeRange;
import accordion.log.visits.VisitSorter;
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
public final class LogReader {

  private static final String STAGE = "Reading the log";
  private static final int STEPS = 1000;

  /** The tables of one log. */
  public interface Input {
    default int tables() {
      return 1;
    }

    /** Hands each table to {@code reader}. May be called a second time. */
    void read(InputFiles.Reader reader) throws IOException;
  }

  private final String name;
  private final Input input;
  private final Progress progress;
  private int tablesRead;
  private long filtered;

  public LogReader(String name, Input input, Progress progress) {
    this.name = name;
    this.input = input;
    this.progress = progress;
  }

  public static Input files(Path path, LogOptions options) {
    if (options.format() == LogFormat.CONTENTWISE) {
      return new ContentWise(path, options);
    }
    List<InputFile> parts = InputFiles.of(path);
    TextHints hints = TextHints.forLog(options);
    return new Input() {
      @Override
      public int tables() {
        return parts.size();
      }

      @Override
      public void read(InputFiles.Reader reader) {
        parts.forEach(part -> InputFiles.read(part, hints, reader));
      }
    };
  }

  public Log read(LogOptions options) {
    Boolean dayFirst;
    try (RowDecoder decoder = new RowDecoder(options)) {
      decode(decoder, options);
      dayFirst = decoder.times.settle(name);
      if (!decoder.times.misread(dayFirst)) {
        decoder.checkReadable(name);
        return finish(decoder, options.withDayFirst(dayFirst).withFound(decoder.layout().names()));
      }
    } catch (IOException e) {
      throw InputFiles.failure(name, e);
    }
    return read(options.withDayFirst(dayFirst));
  }

  private void decode(RowDecoder decoder, LogOptions options) throws IOException {
    tablesRead = 0;
    filtered = 0;
    String json = options.transform();
    TransformProcess process = json == null ? null : TransformedRecords.parse(json);
    input.read(
        records -> {
          Runnable tick = () -> report(decoder, records);
          if (process == null) {
            decoder.read(records, tick);
          } else {
            var transformed = new TransformedRecords(records, process, decoder.times);
            decoder.read(transformed, tick);
            filtered += transformed.removed();
          }
          tablesRead++;
        });
  }

  private void report(RowDecoder decoder, Records records) {
    if (decoder.rows().rows() + decoder.outsidePeriod() > VisitSorter.QUIET_ROWS) {
      progress.update(
          STAGE, (long) (STEPS * (tablesRead + records.progress()) / input.tables()), STEPS);
    }
  }

  private Log finish(RowDecoder decoder, LogOptions options) {
    TimeRange body = decoder.days.body();
    // A bound that the user gave decides alone on its side.
    var period =
        new TimeRange(
            options.from() == null ? body.from() : Long.MIN_VALUE,
            options.until() == null ? body.until() : Long.MAX_VALUE);
    VisitSorter sorter = new VisitSorter(decoder.rows(), period, options);
    require(
        sorter.rows() + sorter.inactiveRows() > 0,
        "%s has no rows in the period asked for. Check --from and --until.",
        name);
    require(
        sorter.rows() > 0,
        "No item of %s passes --min-impressions and --min-positives. Lower them.",
        name);
    Impressions all =
        sorter.sort(decoder.firstAfterPeriod() < body.until() ? options.until() : null, progress);
    Impressions kept = withoutInactiveUsers(all, options.minVisits());

    List<LogSummary.Skipped> skipped =
        Stream.concat(decoder.skipped().stream(), Stream.of(decoder.days.outside(period)))
            .filter(counter -> counter.rows() > 0)
            .map(RowCounter::summary)
            .toList();
    List<String> warnings = new ArrayList<>();
    skipped.forEach(rows -> warnings.add("Skipped " + rows + "."));
    warnings.addAll(decoder.warnings());
    warnings.addAll(LogWarnings.about(kept, decoder.layout(), options));
    warnings.forEach(progress::warn);
    long leftOut =
        filtered + decoder.outsidePeriod() + sorter.inactiveRows() + all.rows() - kept.rows();
    var reading =
        new LogSummary.Reading(
            decoder.layout().names(),
            decoder.unusedColumns(),
            decoder.times.description(),
            skipped,
            List.copyOf(warnings));
    return new Log(kept, options, reading, leftOut);
  }

  private Impressions withoutInactiveUsers(Impressions log, int minVisits) {
    IntPredicate active = user -> log.firstVisit()[user + 1] - log.firstVisit()[user] >= minVisits;
    if (IntStream.range(0, log.users().size()).allMatch(active)) {
      return log;
    }
    LogSubset subset = new LogSubset(log, new TimeRange(Long.MIN_VALUE, Long.MAX_VALUE), active);
    require(subset.rows() > 0, "No user of %s has %s visits. Lower --min-visits.", name, minVisits);
    return subset.copy(Instant.ofEpochMilli(log.end()));
  }
}
