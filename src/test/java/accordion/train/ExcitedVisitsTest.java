package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.parts.Description;
import java.nio.file.Path;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class ExcitedVisitsTest {
  @TempDir Path folder;

  /** Users are equally active here, so the busiest are only the luckiest. */
  @Test
  void luckThatBringsVisitsIsNotTakenForSatiation() {
    Path log = folder.resolve("log.parquet");
    new World(World.Settings.plain(3000), 10).writeLog(log);
    Simulator model =
        Trainer.fit(
            Log.read(log, LogOptions.defaults()),
            TrainOptions.defaults().withHidden(4).withEpochs(2));
    assertThat(Description.of(model, 2).traits())
        .contains("taste")
        .doesNotContain("satiation", "trend");
  }
}
