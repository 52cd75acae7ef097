package accordion.release;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.core.Json;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;

/** A model of release 0.1.0 reads its log as that release did, where a new one would not. */
class ReleasedReadingTest {
  private static final Path FILES = Path.of("src/test/resources/accordion");

  @Test
  void aModelOfEventRowsStillTakesEachForAnImpressionUntilAJoinIsAskedFor() {
    Simulator model = Simulator.load(FILES.resolve("log/event-rows-v1.model"));
    Path events = FILES.resolve("cases/event-rows/events.csv");
    Log log = Log.read(events, model.logOptions());
    assertThat(log.hash()).isEqualTo(model.provenance().dataHash());
    assertThat(Log.read(events, log.options()).summary().rows()).isEqualTo(283);
    assertThat(
            Log.read(events, model.logOptions().withImpressionTypes(List.of("impression")))
                .summary()
                .rows())
        .isEqualTo(240);
  }

  /** The options and hashes are those of models that the release trained on these logs. */
  @Test
  void foldersCountsStructsLabelsAndInt96AreReadAsTheyWere() throws IOException {
    JsonNode readings = Json.MAPPER.readTree(FILES.resolve("log/readings-v1.json").toFile());
    assertThat(readings).hasSize(5);
    for (JsonNode reading : readings) {
      Path log = FILES.resolve(reading.get("log").asText());
      ObjectNode stored = (ObjectNode) reading.get("log_options");
      String hash = reading.get("data_hash").asText();
      assertThat(Log.read(log, Json.MAPPER.treeToValue(stored, LogOptions.class)).hash())
          .as(log.toString())
          .isEqualTo(hash);
      stored.remove("found");
      assertThat(Log.read(log, Json.MAPPER.treeToValue(stored, LogOptions.class)).hash())
          .as(log.toString())
          .isNotEqualTo(hash);
    }
  }
}
