package accordion.log;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.log.ingest.LogReader;
import accordion.log.table.ReaderRecords;
import accordion.log.table.TablePart;
import accordion.log.visits.ContentHash;
import accordion.log.visits.ContextColumn;
import accordion.log.visits.Impressions;
import accordion.log.visits.LogSubset;
import accordion.log.visits.OutcomeColumn;
import accordion.log.visits.TimeRange;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.datavec.api.records.reader.RecordReader;
import org.datavec.api.transform.schema.Schema;

/**
 * What a recommender showed and what people did, sorted and split into visits. Immutable, and never
 * empty. Whatever is wrong with an input is reported as an {@link accordion.InputException}.
 */
public final class Log {
  private static final int SAMPLE_ROWS = 5;

  private final Impressions impressions;
  private final LogOptions options;
  private final LogSummary.Reading reading;
  private final long filteredRows;

  @Internal
  public Log(
      Impressions impressions, LogOptions options, LogSummary.Reading reading, long filteredRows) {
    this.impressions = impressions;
    this.options = options;
    this.reading = reading;
    this.filteredRows = filteredRows;
  }

  /** Reads a file, or a folder or zip archive of them. Warnings are in the {@link #summary()}. */
  public static Log read(Path path, LogOptions options) {
    return read(path, options, Progress.SILENT);
  }

  /** As {@link #read(Path, LogOptions)}; {@code progress} also hears each warning. */
  public static Log read(Path path, LogOptions options, Progress progress) {
    return read(TableSource.of(path), options, progress);
  }

  /** The same from any source, such as a query. */
  public static Log read(TableSource source, LogOptions options, Progress progress) {
    return new LogReader(source.toString(), each -> LogReader.tables(source, each), progress)
        .read(options);
  }

  /** Reads an initialised DataVec reader, whose columns {@code schema} names. It is left open. */
  public static Log read(RecordReader reader, Schema schema, LogOptions options) {
    LogReader.Input input =
        new LogReader.Input() {
          private boolean started;

          @Override
          public void read(TablePart.Reader consumer) throws IOException {
            if (started) {
              require(
                  reader.resetSupported(),
                  "The record reader cannot be reset, and its rows show too late how to read them."
                      + " State the form of its dates with LogOptions.withTimeFormat, or that every"
                      + " row is an impression with withoutJoin.");
              reader.reset();
            }
            started = true;
            consumer.read(new ReaderRecords(reader, schema));
          }
        };
    return new LogReader(ReaderRecords.NAME, each -> input, Progress.SILENT).read(options);
  }

  /** Wraps columns that were made in memory. */
  @Internal
  public static Log of(Impressions impressions) {
    var reading = new LogSummary.Reading(Map.of(), List.of(), "", List.of(), List.of());
    LogOptions options = LogOptions.defaults();
    return new Log(
        impressions,
        impressions.gap() > 0
            ? options.withVisitGap(Duration.ofMillis(impressions.gap()))
            : options,
        reading,
        0);
  }

  /** The rows before {@code cut}, observed until then. */
  public Log until(Instant cut) {
    if (!cut.isBefore(Instant.ofEpochMilli(impressions.end()))) {
      return this;
    }
    require(
        cut.isAfter(Instant.ofEpochMilli(impressions.start())),
        "The log has no rows before %s: it starts at %s.",
        cut,
        Instant.ofEpochMilli(impressions.start()));
    return within(new TimeRange(Long.MIN_VALUE, cut.toEpochMilli()), cut, options.withUntil(cut));
  }

  /** The rows at or after {@code cut}. */
  public Log from(Instant cut) {
    if (!cut.isAfter(Instant.ofEpochMilli(impressions.start()))) {
      return this;
    }
    Instant end = Instant.ofEpochMilli(impressions.end());
    require(cut.isBefore(end), "The log has no rows from %s on: it ends at %s.", cut, end);
    return within(new TimeRange(cut.toEpochMilli(), Long.MAX_VALUE), end, options.withFrom(cut));
  }

  private Log within(TimeRange period, Instant end, LogOptions narrowed) {
    LogSubset subset = new LogSubset(impressions, period, user -> true);
    require(subset.rows() > 0, "The log has no rows in the period asked for. Choose a wider one.");
    return new Log(
        subset.copy(end), narrowed, reading, filteredRows + impressions.rows() - subset.rows());
  }

  /** The options as resolved: they also say which columns were found, and which period is held. */
  public LogOptions options() {
    return options;
  }

  public LogSummary summary() {
    Impressions log = impressions;
    return new LogSummary(
        log.rows(),
        log.users().size(),
        log.items().size(),
        log.visits(),
        log.positive().cardinality(),
        reading.skipped().stream().mapToLong(LogSummary.Skipped::rows).sum(),
        filteredRows,
        reading.join() == null ? 0 : reading.join().unmatched(),
        Instant.ofEpochMilli(log.start()),
        Instant.ofEpochMilli(
            IntStream.range(0, log.visits()).mapToLong(log::endOf).max().orElse(log.start())),
        log.sources(),
        log.cells(),
        reading,
        sample(),
        log.outcomes().stream().map(Log::summary).toList(),
        log.context().stream().map(Log::summary).toList());
  }

  private static LogSummary.Outcome summary(OutcomeColumn column) {
    float[] value = column.value();
    var known =
        IntStream.range(0, value.length)
            .mapToDouble(row -> value[row])
            .filter(amount -> !Double.isNaN(amount))
            .summaryStatistics();
    return new LogSummary.Outcome(
        column.name(), column.binary(), known.getAverage(), value.length - (int) known.getCount());
  }

  private static LogSummary.Context summary(ContextColumn column) {
    long missing = Arrays.stream(column.code()).filter(c -> c == ContextColumn.MISSING).count();
    return new LogSummary.Context(column.name(), column.values().size(), (int) missing);
  }

  private List<LogSummary.SampleRow> sample() {
    Impressions log = impressions;
    List<LogSummary.SampleRow> sample = new ArrayList<>();
    int user = 0;
    for (int row = 0; row < Math.min(SAMPLE_ROWS, log.rows()); row++) {
      while (user + 1 < log.users().size() && log.firstRow()[log.firstVisit()[user + 1]] <= row) {
        user++;
      }
      sample.add(
          new LogSummary.SampleRow(
              Instant.ofEpochMilli(log.time()[row]),
              log.users().isEmpty() ? "" : log.users().get(user),
              log.items().get(log.item()[row]),
              log.positive().get(row)));
    }
    return List.copyOf(sample);
  }

  /** SHA-256 of the content in hex, whatever the file type and row order. Computed on each call. */
  @Internal
  public String hash() {
    return ContentHash.of(impressions);
  }

  @Internal
  public Impressions impressions() {
    return impressions;
  }
}
