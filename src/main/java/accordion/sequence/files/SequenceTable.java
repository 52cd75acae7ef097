package accordion.sequence.files;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.log.Role;
import accordion.log.TableSource;
import accordion.log.cell.ColumnNames;
import accordion.log.table.Table;
import accordion.log.write.TableWriter;
import accordion.log.write.TableWriter.Field;
import accordion.sequence.EventSequence;
import accordion.sequence.Sequences;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/**
 * Sequences as a table of {@code sequence,time,type}, with optional {@code start} and {@code end}.
 * A row with no time and no type only names a sequence, which may be empty. Dates become days. With
 * no column for them, all events are of one sequence, or of one type.
 */
public final class SequenceTable {
  private static final double MILLIS_PER_DAY = 86_400_000;
  private static final Pattern DATE = Pattern.compile("\\d[-/:]\\d|\\d\\.\\d+\\.\\d{4}|\\p{L}{3}");

  private static final String ONLY_SEQUENCE = "1";
  private static final String ONLY_TYPE = "event";

  private final Table table;
  private final int type;
  private final boolean dated;
  // By row; NaN for an empty cell.
  private final double[] times;
  private final double[] starts;
  private final double[] ends;

  private SequenceTable(Table table) {
    this.table = table;
    type = table.find("type", "type_event", "event_type", "event", "mark");
    int time = table.find("time", "time_since_start");
    int found = time >= 0 ? time : table.find(Role.TIME);
    int column = found >= 0 ? found : table.column("time");
    dated = holdsDates(column);
    times = values(column);
    starts = values(table.find("start"));
    ends = values(table.find("end"));
  }

  public static Sequences read(TableSource source, Progress progress) {
    Table table = Table.read(source, "sequence", "time", "type");
    table.warnings().forEach(progress::warn);
    int named = table.find("sequence", "sequence_id", "seq_idx", "seq_id", "seq");
    int found = named >= 0 ? named : table.find(Role.USER);
    SequenceTable reader = new SequenceTable(table);
    // A column that is not understood may be the one that is missing, under another name.
    long understood =
        1
            + IntStream.of(found, reader.type, table.find("start"), table.find("end"))
                .filter(c -> c >= 0)
                .count();
    if (table.header().stream().filter(name -> !name.isEmpty()).count() > understood) {
      require(
          found >= 0,
          "%s has no column 'sequence'. Its columns are %s. Rename one, or keep only the times and"
              + " types of a single sequence.",
          table.name(),
          ColumnNames.list(table.header()));
      require(
          reader.type >= 0,
          "%s has no column 'type'. Its columns are %s. Rename one, or remove the others if all"
              + " events are of one type.",
          table.name(),
          ColumnNames.list(table.header()));
    }
    Map<String, List<Integer>> rows = new LinkedHashMap<>();
    for (int row = 0; row < table.rows(); row++) {
      String name = found < 0 ? ONLY_SEQUENCE : table.text(row, found).strip();
      if (name.isEmpty()) {
        throw table.error(row, "the sequence has no id. Fill it in, or remove the row.");
      }
      if (found < 0 && reader.type < 0 && Double.isNaN(reader.times[row])) {
        throw table.error(row, "the event has no time. Fill it in, or remove the row.");
      }
      rows.computeIfAbsent(name, none -> new ArrayList<>()).add(row);
    }
    List<EventSequence> sequences = new ArrayList<>();
    rows.forEach((name, its) -> sequences.add(reader.sequence(name, its)));
    return new Sequences(sequences);
  }

  /** Decided by the first time given, so that a later slip is an error rather than a new unit. */
  private boolean holdsDates(int column) {
    return IntStream.range(0, table.rows())
        .filter(row -> !table.isMissing(row, column))
        .limit(1)
        .anyMatch(row -> DATE.matcher(table.text(row, column)).find());
  }

  private double[] values(int column) {
    double[] values = new double[table.rows()];
    Arrays.fill(values, Double.NaN);
    if (column < 0) {
      return values;
    }
    int[] given =
        IntStream.range(0, values.length).filter(row -> !table.isMissing(row, column)).toArray();
    long[] millis = dated ? table.times(column, given) : new long[0];
    for (int i = 0; i < given.length; i++) {
      values[given[i]] = dated ? millis[i] / MILLIS_PER_DAY : table.number(given[i], column);
    }
    return values;
  }

  private EventSequence sequence(String id, List<Integer> rows) {
    List<Integer> events = rows.stream().filter(this::isEvent).toList();
    EventSequence sequence =
        EventSequence.of(
            id,
            events.stream().mapToDouble(row -> times[row]).toArray(),
            events.stream()
                .map(row -> type < 0 ? ONLY_TYPE : table.text(row, type).strip())
                .toList());
    double start = limit(starts, rows, "start");
    double end = limit(ends, rows, "end");
    sequence = Double.isNaN(start) ? sequence : sequence.withStart(start);
    return Double.isNaN(end) ? sequence : sequence.withEnd(end);
  }

  private boolean isEvent(int row) {
    if (type < 0) {
      return !Double.isNaN(times[row]);
    }
    boolean typed = !table.text(row, type).isBlank();
    if (typed == Double.isNaN(times[row])) {
      throw table.error(
          row,
          "the event has no " + (typed ? "time" : "type") + ". Fill it in, or remove the row.");
    }
    return typed;
  }

  /** The one value that a sequence's rows give; NaN if none does. */
  private double limit(double[] column, List<Integer> rows, String name) {
    double limit = Double.NaN;
    for (int row : rows) {
      if (Double.isNaN(limit)) {
        limit = column[row];
      } else if (!Double.isNaN(column[row]) && column[row] != limit) {
        throw table.error(
            row, "an earlier row gives this sequence another " + name + ". Keep one.");
      }
    }
    return limit;
  }

  public static void write(Sequences sequences, Path file) {
    try (TableWriter writer =
        TableWriter.open(
            file,
            new Field("sequence", TableWriter.Type.TEXT),
            new Field("time", TableWriter.Type.DOUBLE),
            new Field("type", TableWriter.Type.TEXT),
            new Field("start", TableWriter.Type.DOUBLE),
            new Field("end", TableWriter.Type.DOUBLE))) {
      for (EventSequence sequence : sequences.list()) {
        double start = sequence.hasStart() ? sequence.start() : Double.NaN;
        if (sequence.size() == 0) {
          writer.row(sequence.id(), Double.NaN, "", start, sequence.end());
        }
        for (int i = 0; i < sequence.size(); i++) {
          writer.row(
              sequence.id(), sequence.time(i), sequence.types().get(i), start, sequence.end());
        }
      }
      writer.commit();
    }
  }
}
