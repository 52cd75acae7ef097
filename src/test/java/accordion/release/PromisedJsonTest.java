package accordion.release;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.cli.Cli;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SortedSet;
import java.util.TreeSet;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each command still prints the last release's JSON keys, the optional ones included. */
@Tag("slow")
class PromisedJsonTest {
  private static final String MODEL = " models/small.model ";
  private static final String FEW = MODEL + "--most-active 20 --days 2 ";
  private static final String STUDY = " src/test/resources/accordion/tune/study.json ";
  private static final String OBSERVED =
      STUDY + "--observations src/test/resources/accordion/tune/observations.csv ";

  private final SortedSet<String> lines = new TreeSet<>();

  @TempDir Path folder;

  @Test
  void everyPromisedKeyRemains() throws IOException {
    logsAndSimulators();
    experiments();
    sequences();
    tuning();
    run("doctor", "--device cpu");

    Baseline.check("json-keys.txt", lines);
  }

  @Test
  void theDemoKeepsItsKeysAndMatchesItsWorld() throws IOException {
    JsonNode demo = Cli.run("demo", "--out", folder, "--json").json();
    Baseline.check("demo-keys.txt", Baseline.keys("demo", demo));
    double visits = demo.at("/true_control/visits").asDouble();
    assertThat(demo.at("/simulated/control/visits").asDouble())
        .isCloseTo(visits, withinPercentage(5));
    assertThat(demo.at("/simulated/lift/visits/estimate").asDouble())
        .isCloseTo(demo.at("/true_treatment/visits").asDouble() / visits - 1, within(0.015));
    assertThat(folder.resolve("report.html")).content().contains("synthetic");
  }

  private void logsAndSimulators() throws IOException {
    run("simulate", MODEL + "--days 14 --out @log.csv");
    Files.writeString(folder.resolve("flawed.csv"), flawed(folder.resolve("log.csv")));
    run("inspect", "@flawed.csv");
    run(
        "train",
        "@log.csv --until 2025-05-08 --hold-out-users 0.2 --epochs 1 --hidden 4 --out @new.model");
    run("evaluate", "@new.model @log.csv");
    run("update", "@new.model @log.csv --out @updated.model");
    run("backtest", "data/track-record/tests.csv");
    run("evaluate", MODEL + "data/log.csv.gz");
    run("describe", MODEL);
    run("export", MODEL + "--to onnx --out @onnx");
    run("export", MODEL + "--without-users --out @anonymous.model");
    run("query", MODEL + "--user user-1 --hit item-1 --within 2 --samples 20 --curve 2");
    run("query", MODEL + "--no-visit --within 1 --out @churn.csv");
  }

  /** The log, and a row that will be skipped. */
  private static String flawed(Path log) throws IOException {
    return Files.readString(log) + "never,user-1,0,1,item-1,0,0.01,logged\n";
  }

  private void experiments() throws IOException {
    List<String> rows = Files.readAllLines(folder.resolve("log.csv"));
    Stream<String> inCells =
        rows.stream().skip(1).map(row -> row + "," + "AB".charAt(row.split(",")[1].hashCode() & 1));
    Files.write(
        folder.resolve("test.csv"),
        Stream.concat(Stream.of(rows.get(0) + ",cell"), inCells).toList());
    run("compare", FEW + "--treatment popular --replicates 2 --log @test.csv --cells A,B");
    run("sweep", FEW + "--paper --policy popular --param epsilon=0,1 --replicates 2");
    run("train", "data/requests/shown.parquet --epochs 1 --hidden 2 --out @requests.model");
    run(
        "compare",
        "@requests.model --log data/requests/shown.parquet --days 1 --replicates 2 --treatment"
            + " rescore:file=data/requests/candidates.parquet,by=v2");
    run("estimate", "@log.csv --policy popular --model" + MODEL);
  }

  private void sequences() throws IOException {
    Files.writeString(
        folder.resolve("hawkes.json"),
        """
        {"types": ["a", "b"], "mu": [1, 0.3], "alpha": [[0.5, 0], [0.4, 0]], "beta": [[2, 1], [2, 1]]}
        """);
    run("sample", "@hawkes.json --within 20 --sequences 20 --out @events.csv");
    for (String kind : List.of("hawkes", "neural-hawkes --hidden 4 --epochs 1")) {
      run("fit", "@events.csv --validation @events.csv --out @events.model --model " + kind);
      run("describe", "@events.model");
      run("evaluate", "@events.model @events.csv");
    }
    run("query", "@hawkes.json --first a --before b --samples 20");
  }

  private void tuning() throws IOException {
    Files.writeString(folder.resolve("at.csv"), "t,w\n0.3,0.6\n");
    run("tune predict", OBSERVED + "--at @at.csv");
    run("tune validate", OBSERVED);
    run("tune suggest", STUDY + "--method amis --batch 4");
    run("tune run", STUDY + "--method amis --rounds 1 --days 2 --model" + MODEL);
    run("tune run", STUDY + "--method sgis --settings 4 --rounds 1 --days 2 --model" + MODEL);
  }

  /** A word that starts with @ names a file in the test's folder. */
  private void run(String command, String arguments) {
    Object[] words =
        Arrays.stream((command + " " + arguments + " --json").split(" +"))
            .map(word -> word.startsWith("@") ? folder.resolve(word.substring(1)) : word)
            .toArray();
    lines.addAll(Baseline.keys(command, Cli.run(words).json()));
  }
}
