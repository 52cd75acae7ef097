package accordion.cli;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.experiment.TrackRecord;
import accordion.experiment.record.SavedResult;
import com.fasterxml.jackson.databind.JsonNode;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BacktestCommandTest {
  @TempDir Path folder;

  private JsonNode compare(Object... more) {
    return Cli.run(
            Stream.concat(
                    Stream.of(
                        "compare",
                        "models/sample.model",
                        "--treatment",
                        "rank:file=data/scores.csv,rerank=12",
                        "--days",
                        3,
                        "--replicates",
                        2,
                        "--premium",
                        "0,0",
                        "--json"),
                    Arrays.stream(more))
                .toArray())
        .json();
  }

  private Path table(String rows) throws IOException {
    return Files.writeString(folder.resolve("tests.csv"), "prediction,metric,lift,se\n" + rows);
  }

  @Test
  void aSavedResultCalibratesTheNextDecision() throws IOException {
    JsonNode first = compare("--save", folder.resolve("v2.json"));
    JsonNode saved = SavedResult.read(folder.resolve("v2.json"));
    assertThat(saved.get("lift")).isEqualTo(first.get("lift"));
    assertThat(saved.at("/saved/report").asText()).contains("is better than logged");
    assertThat(saved.at("/saved/provenance/data_hash").asText()).isNotEmpty();
    JsonNode next =
        compare(
            "--track-record",
            table("v2.json,positives,-0.01,0.01\n"),
            "--report",
            folder.resolve("next.html"));
    assertThat(next.get("lift")).isEqualTo(first.get("lift"));
    assertThat(next.at("/calibrated/positives/estimate").asDouble())
        .isLessThan(0.5 * first.at("/lift/positives/estimate").asDouble());
    assertThat(next.get("decision").asText()).isEqualTo("unclear");
    assertThat(next.get("chance_best").asDouble()).isBetween(0.3, 0.95);
    assertThat(folder.resolve("next.html")).content().contains("by the track record");
  }

  @Test
  void theFirstFormatOpens() {
    JsonNode found =
        Cli.run(
                "backtest",
                "data/track-record/tests.csv",
                "--report",
                folder.resolve("tests.html"),
                "--json")
            .json();
    assertThat(found.at("/metrics/positives/tests").asInt()).isEqualTo(3);
    assertThat(found.at("/metrics/positives/slope/estimate").asDouble()).isBetween(0.4, 0.9);
    assertThat(folder.resolve("tests.html")).content().contains("Live lift against predicted");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "gone.json,visits,0,1|Cannot read the result gone.json",
        "tests.csv,visits,0,1|is not JSON",
        "data/study.json,visits,0,1|is not a result of compare",
        "data/track-record/three.json,visits,0,1|Name one of them",
        "one.json,likes,0,1|no metric 'likes'",
        "one.json,visits,-4,1|-0.04 for -4%",
        "one.json,visits,0,-1|0 or more",
        "later.json,visits,0,1|later release"
      })
  void aBadRowIsRefusedWithItsLine(String row, String message) throws IOException {
    Files.writeString(
        folder.resolve("one.json"),
        "{\"lift\": {\"visits\": {\"estimate\": 0, \"low\": 0, \"high\": 0}}}");
    Files.writeString(folder.resolve("later.json"), "{\"saved\": {\"format_version\": 2}}");
    Path table = table(row);
    assertThatThrownBy(() -> TrackRecord.read(table))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("line 2")
        .hasMessageContaining(message);
  }
}
