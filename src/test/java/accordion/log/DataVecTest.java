package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.InputException;
import accordion.core.Json;
import java.io.IOException;
import java.util.List;
import org.datavec.api.records.reader.impl.csv.CSVRecordReader;
import org.datavec.api.split.FileSplit;
import org.datavec.api.transform.MathOp;
import org.datavec.api.transform.ReduceOp;
import org.datavec.api.transform.TransformProcess;
import org.datavec.api.transform.condition.ConditionOp;
import org.datavec.api.transform.condition.column.StringColumnCondition;
import org.datavec.api.transform.reduce.Reducer;
import org.datavec.api.transform.schema.Schema;
import org.junit.jupiter.api.Test;

class DataVecTest extends LogFiles {
  private static final String ROWS =
      "01/02/2024,007,a,45\n01/13/2024,007,b,20\n01/14/2024,bot,a,50\n";
  private static final String NAMES = "time,who,item,seconds\n";
  private static final Schema SCHEMA =
      new Schema.Builder()
          .addColumnsString("time", "who", "item")
          .addColumnInteger("seconds")
          .build();
  private static final String TRANSFORM =
      new TransformProcess.Builder(SCHEMA)
          .filter(new StringColumnCondition("who", ConditionOp.Equal, "bot"))
          .integerMathOp("seconds", MathOp.Subtract, 30)
          .renameColumn("who", "user")
          .renameColumn("seconds", "reward")
          .build()
          .toJson();

  @Test
  void aTransformComesFirstAndIsStored() throws IOException {
    LogOptions stored =
        Json.MAPPER.readValue(Json.write(DEFAULTS.withTransform(TRANSFORM)), LogOptions.class);
    Log log = read(NAMES + ROWS, stored);
    assertThat(visits(log)).containsExactly("007: a+", "007: b");
    assertThat(log.summary().filteredRows()).isEqualTo(1);
    assertRefused(NAMES + "2024-01-01,u,a,long\n", stored, "line 2", "'long'");
    assertRefused(HEADER + ROWS, stored, "'who'");
  }

  @Test
  void aRecordReaderIsASource() throws IOException, InterruptedException {
    try (CSVRecordReader reader = new CSVRecordReader()) {
      reader.initialize(new FileSplit(save("rows.csv", ROWS).toFile()));
      Log log = Log.read(reader, SCHEMA, DEFAULTS.withTransform(TRANSFORM));
      assertThat(visits(log)).containsExactly("007: a+", "007: b");
      assertThat(log.summary().start()).isEqualTo("2024-01-02T00:00:00Z");
    }
  }

  @Test
  void onlyDataVecsOwnRowStepsAreAllowed() {
    String foreign =
        TRANSFORM.replaceFirst(
            "org\\.datavec\\.api\\.transform\\.filter\\.\\w+", "java.lang.Thread");
    String reducing =
        new TransformProcess.Builder(SCHEMA)
            .reduce(new Reducer.Builder(ReduceOp.TakeFirst).keyColumns("who").build())
            .build()
            .toJson();
    assertThatThrownBy(() -> DEFAULTS.withTransform(foreign))
        .hasMessageContaining("Only DataVec's own");
    assertThatThrownBy(() -> DEFAULTS.withTransform(reducing)).hasMessageContaining("several rows");
    for (String json : List.of("", "{}", "null", "[1", "{\"initialSchema\": 3}")) {
      assertThatThrownBy(() -> DEFAULTS.withTransform(json)).isInstanceOf(InputException.class);
    }
  }
}
