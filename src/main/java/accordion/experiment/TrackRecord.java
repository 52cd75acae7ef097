package accordion.experiment;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.experiment.record.Agreements;
import accordion.experiment.record.RecordTable;
import accordion.log.TableSource;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;

/** Past predictions with their live results, oldest first. */
public record TrackRecord(List<PastTest> tests) {
  public TrackRecord {
    require(!tests.isEmpty(), "A track record needs at least one live test.");
    tests = List.copyOf(tests);
  }

  /**
   * From a table of {@code prediction}, {@code metric}, {@code lift}, {@code se} and perhaps {@code
   * arm}. A prediction is the path of a saved comparison, which is also looked for beside the
   * table.
   */
  public static TrackRecord read(Path table) {
    return read(TableSource.of(table));
  }

  public static TrackRecord read(TableSource table) {
    return RecordTable.read(table, RecordTable.beside(table), Progress.SILENT);
  }

  public Backtest backtest() {
    Map<String, Backtest.Agreement> metrics = new LinkedHashMap<>();
    byMetric().forEach((metric, own) -> metrics.put(metric, Agreements.of(own)));
    return new Backtest(Collections.unmodifiableMap(metrics), tests);
  }

  @Internal
  public Map<String, List<PastTest>> byMetric() {
    return tests.stream()
        .collect(Collectors.groupingBy(PastTest::metric, LinkedHashMap::new, Collectors.toList()));
  }
}
