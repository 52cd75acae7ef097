package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Most users and items of this log have no positive at all. */
class RarePositivesTest {
  private static final int USERS = 6000;
  private static final int ITEMS = 1500;
  private static final double SPREAD = 0.5;

  @Test
  @Tag("slow")
  void theFitHasTheLogsRateAndTheTrueSpreads(@TempDir Path folder) throws IOException {
    Random random = new Random(1);
    double[] ofItem = DoubleStream.generate(random::nextGaussian).limit(ITEMS).toArray();
    StringBuilder log = new StringBuilder("time,user,item,reward\n");
    int positives = 0;
    for (int user = 0; user < USERS; user++) {
      double own = random.nextGaussian();
      long time = 1_700_000_000L + random.nextInt(10 * 86_400);
      for (int item : random.ints(0, ITEMS).distinct().limit(9).toArray()) {
        int reward = random.nextDouble() < 0.012 * Math.exp(SPREAD * (own + ofItem[item])) ? 1 : 0;
        positives += reward;
        log.append("%d,%d,%d,%d\n".formatted(time, user, item, reward));
      }
    }
    Simulator model =
        Trainer.fit(
            Log.read(Files.writeString(folder.resolve("log.csv"), log), LogOptions.defaults()),
            TrainOptions.defaults().withHidden(4).withEpochs(1));
    ItemTerm items = model.parts().response().find(ItemTerm.class).orElseThrow();
    double ofUsers = model.parts().response().find(TasteTerm.class).orElseThrow().prior()[1];
    double rate =
        IntStream.range(0, ITEMS)
            .mapToDouble(
                item ->
                    new LogisticNormal()
                        .at(
                            items.bias()[item],
                            Math.pow(items.error()[item], 2) + ofUsers * ofUsers)
                        .probability)
            .average()
            .orElseThrow();
    assertThat(rate).isCloseTo(positives / (9.0 * USERS), withinPercentage(3));
    assertThat((double) items.error()[0]).isCloseTo(SPREAD, within(0.2));
    assertThat(ofUsers).isCloseTo(SPREAD, within(0.3));
  }
}
