package accordion.tune;

import accordion.InputException;
import accordion.Progress;
import accordion.log.TableSource;
import accordion.log.table.Table;
import accordion.log.write.TableWriter;
import accordion.log.write.TableWriter.Field;
import accordion.tune.study.Observations;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Reads and writes a study's observations, in any file type that a log may have. */
public final class ObservationTable {
  private static final Pattern FAILED =
      Pattern.compile("(?i)fail(ed|ure)?|error|abandoned|infeasible|pruned|running|pending");

  private final Study study;
  private final Table table;
  private final int[] parameters;

  private ObservationTable(Study study, TableSource file, Progress progress) {
    this.study = study;
    List<String> names = study.parameters().stream().map(Parameter::name).toList();
    table =
        Table.read(
            file,
            Stream.concat(names.stream(), Observations.COLUMNS.stream()).toArray(String[]::new));
    table.warnings().forEach(progress::warn);
    parameters = names.stream().mapToInt(table::column).toArray();
  }

  /**
   * Reads the columns task, batch, one per parameter, metric, mean and sem. A log of randomised
   * users may instead have a column for each of the study's metrics. An empty file has no
   * observations.
   */
  public static List<Observation> read(Study study, Path file, Progress progress) {
    return read(study, TableSource.of(file), progress);
  }

  public static List<Observation> read(Study study, TableSource source, Progress progress) {
    return source.path().filter(ObservationTable::isEmpty).isPresent()
        ? List.of()
        : new ObservationTable(study, source, progress).observations(progress);
  }

  /** Reads a table with one column per parameter. */
  public static List<Map<String, Double>> readSettings(Study study, Path file, Progress progress) {
    var reader = new ObservationTable(study, TableSource.of(file), progress);
    return IntStream.range(0, reader.table.rows()).mapToObj(reader::setting).toList();
  }

  public static void write(Study study, List<Observation> observations, Path file) {
    List<Field> fields = new ArrayList<>();
    fields.add(new Field("task", TableWriter.Type.TEXT));
    fields.add(new Field("batch", TableWriter.Type.TEXT));
    fields.addAll(parameterFields(study));
    fields.add(new Field("metric", TableWriter.Type.TEXT));
    fields.add(new Field("mean", TableWriter.Type.DOUBLE));
    fields.add(new Field("sem", TableWriter.Type.DOUBLE));
    try (TableWriter writer = TableWriter.open(file, fields)) {
      for (Observation row : observations) {
        List<Object> cells =
            new ArrayList<>(List.of(row.task().name().toLowerCase(Locale.ROOT), row.batch()));
        cells.addAll(study.values(row.setting()));
        cells.addAll(List.of(row.metric(), row.mean(), row.sem()));
        writer.row(cells.toArray());
      }
      writer.commit();
    }
  }

  public static void writeSettings(Study study, List<Map<String, Double>> settings, Path file) {
    try (TableWriter writer = TableWriter.open(file, parameterFields(study))) {
      settings.forEach(setting -> writer.row(study.values(setting).toArray()));
      writer.commit();
    }
  }

  private static List<Field> parameterFields(Study study) {
    return study.parameters().stream()
        .map(p -> new Field(p.name(), TableWriter.Type.DOUBLE))
        .toList();
  }

  private static boolean isEmpty(Path file) {
    try {
      return Files.isRegularFile(file) && Files.size(file) == 0;
    } catch (IOException e) {
      throw new InputException("Cannot read " + file + ": " + e.getMessage(), e);
    }
  }

  private List<Observation> observations(Progress progress) {

    boolean isWide =
        table.find("metric") < 0 && study.metrics().stream().allMatch(m -> table.find(m) >= 0);
    int task = isWide ? table.find("task") : table.column("task");
    int batch = table.find("batch");
    int metric = isWide ? -1 : table.column("metric");
    int mean = isWide ? -1 : table.column("mean");
    int sem = isWide ? -1 : table.find("sem");
    List<Observation> observations = new ArrayList<>();
    Set<Long> failed = new LinkedHashSet<>();
    for (int row = 0; row < table.rows(); row++) {
      Task kind = task < 0 ? Task.ONLINE : task(row, task);
      String name = batch < 0 ? "0" : batch(row, batch);
      Map<String, Double> setting = setting(row);
      double error = sem < 0 || table.isMissing(row, sem) ? Double.NaN : table.number(row, sem);
      for (String measured : isWide ? study.metrics() : List.of(metric(row, metric))) {
        int column = isWide ? table.column(measured) : mean;
        if (table.isMissing(row, column)
            || FAILED.matcher(table.text(row, column).strip()).matches()) {
          failed.add(table.line(row));
          continue;
        }
        double value = table.number(row, column);
        try {
          observations.add(new Observation(kind, name, setting, measured, value, error));
        } catch (InputException e) {
          throw table.error(row, String.valueOf(e.getMessage()));
        }
      }
    }
    if (!failed.isEmpty()) {
      if (observations.isEmpty()) {
        throw table.error(
            0,
            "in column '"
                + (isWide ? study.metrics().get(0) : "mean")
                + "' there is no result, nor in any other row. Fill them in.");
      }
      String lines =
          failed.stream().limit(10).map(String::valueOf).collect(Collectors.joining(", "));
      progress.warn(
          failed.size() == 1
              ? "%s, line %s has no result, and was left out as a failed trial."
                  .formatted(table.name(), lines)
              : "%s has %s rows with no result, which were left out as failed trials: lines %s%s."
                  .formatted(
                      table.name(), failed.size(), lines, failed.size() > 10 ? " and others" : ""));
    }
    return observations;
  }

  private Task task(int row, int column) {
    String word = table.text(row, column).strip();
    for (Task task : Task.values()) {
      if (task.name().equalsIgnoreCase(word)) {
        return task;
      }
    }
    String shown = word.replaceAll("\\p{Cc}", "?");
    throw table.error(row, "the task must be online or offline, not '" + shown + "'.");
  }

  /** A spreadsheet may write batch 1 as 1.0. */
  private String batch(int row, int column) {
    return table.text(row, column).strip().replaceFirst("^(\\d+)[.,]0+$", "$1");
  }

  /** In the study's spelling, so that a change of case does not start a new metric. */
  private String metric(int row, int column) {
    String name = table.text(row, column).strip();
    List<String> known = study.metrics();
    return known.contains(name)
        ? name
        : known.stream().filter(name::equalsIgnoreCase).findFirst().orElse(name);
  }

  private Map<String, Double> setting(int row) {
    Map<String, Double> setting = new HashMap<>();
    for (int j = 0; j < parameters.length; j++) {
      setting.put(study.parameters().get(j).name(), table.number(row, parameters[j]));
    }
    try {
      study.toUnit(setting);
    } catch (InputException e) {
      throw table.error(row, String.valueOf(e.getMessage()));
    }
    return Map.copyOf(setting);
  }
}
