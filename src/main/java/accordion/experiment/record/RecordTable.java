package accordion.experiment.record;

import static accordion.InputException.require;

import accordion.Estimate;
import accordion.InputException;
import accordion.Progress;
import accordion.experiment.PastTest;
import accordion.experiment.TrackRecord;
import accordion.experiment.readout.Bonferroni;
import accordion.log.TableSource;
import accordion.log.table.Table;
import com.fasterxml.jackson.databind.JsonNode;
import java.nio.file.Files;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;

/** Reads a table of live results, and the predictions that it names. */
public final class RecordTable {
  private RecordTable() {}

  /** Finds a result by its path, or else beside the table. */
  public static Function<String, JsonNode> beside(TableSource source) {
    Path table = source.path().orElse(Path.of("table"));
    return name -> {
      try {
        Path own = Path.of(name);
        Path near = table.toAbsolutePath().resolveSibling(own);
        Path moved = table.toAbsolutePath().resolveSibling(String.valueOf(own.getFileName()));
        return SavedResult.read(
            Stream.of(own, near, moved).filter(Files::isRegularFile).findFirst().orElse(own));
      } catch (InvalidPathException e) {
        throw new InputException("'" + name + "' is not a path.", e);
      }
    };
  }

  public static TrackRecord read(
      TableSource file, Function<String, JsonNode> results, Progress progress) {
    Table table = Table.read(file, "prediction", "metric", "lift", "se");
    table.warnings().forEach(progress::warn);
    int prediction = table.column("prediction");
    int metric = table.column("metric");
    int lift = table.column("lift");
    int error = table.column("se", "standard_error", "sem");
    int arm = table.find("arm");
    require(table.rows() > 0, "%s has no live tests.", table.name());
    Map<String, JsonNode> opened = new HashMap<>();
    Set<PastTest> tests = new LinkedHashSet<>();
    for (int row = 0; row < table.rows(); row++) {
      String name = table.text(row, prediction).strip();
      String own = arm < 0 || table.isMissing(row, arm) ? "" : table.text(row, arm).strip();
      String measured = table.text(row, metric).strip();
      double[] live = {table.number(row, lift), table.number(row, error)};
      try {
        require(!name.isEmpty(), "The prediction is missing.");
        Estimate predicted = predicted(opened.computeIfAbsent(name, results), name, own, measured);
        require(
            tests.add(
                new PastTest(
                    own.isEmpty() ? name : name + ", " + own,
                    measured,
                    predicted,
                    live[0],
                    live[1])),
            "It repeats an earlier row. Remove it.");
      } catch (InputException e) {
        throw table.error(row, String.valueOf(e.getMessage()));
      }
    }
    return new TrackRecord(List.copyOf(tests));
  }

  private static Estimate predicted(JsonNode result, String name, String arm, String metric) {
    require(result.path("lift").isObject(), "%s is not a result of compare.", name);
    // The first release had one treatment, and no list of arms.
    List<JsonNode> arms =
        result.path("arms").isEmpty()
            ? List.of(result)
            : result.path("arms").valueStream().toList();
    List<String> names = arms.stream().map(one -> one.path("name").asText()).toList();
    require(
        arm.isEmpty() ? arms.size() == 1 : names.contains(arm),
        "%s has the arms %s. Name one of them in the column arm.",
        name,
        names);
    JsonNode lifts = arms.get(Math.max(0, names.indexOf(arm))).path("lift");
    JsonNode lift = lifts.path(metric);
    require(
        lift.isObject(),
        "%s has no metric '%s'. It has %s.",
        name,
        metric,
        lifts.propertyStream().map(Map.Entry::getKey).toList());
    return new Bonferroni(arms.size())
        .narrow(
            new Estimate(
                lift.path("estimate").asDouble(Double.NaN),
                lift.path("low").asDouble(Double.NaN),
                lift.path("high").asDouble(Double.NaN)));
  }
}
