package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Scores that are fitted to rewards of pure noise have a true lift of zero. */
class LeakedScoresTest {
  private static final int USERS = 400;
  private static final int ITEMS = 60;
  private static final int DAYS = 12;
  private static final Instant START = Instant.parse("2025-01-06T00:00:00Z");
  // [days, users, items] each reward less its mean, or 0 if the item was not shown.
  private static final double[][][] SURPRISE = new double[DAYS][USERS][ITEMS];
  private static Simulator model;

  @BeforeAll
  static void train(@TempDir Path folder) throws IOException {
    Random random = new Random(1);
    StringBuilder log = new StringBuilder("time,user,item,reward\n");
    for (int day = 0; day < DAYS; day++) {
      for (int user = 0; user < USERS; user++) {
        Instant time = START.plus(Duration.ofDays(day)).plusSeconds(random.nextInt(80_000));
        for (int item :
            random.ints(0, ITEMS).distinct().limit(random.nextInt(3) == 0 ? 5 : 0).toArray()) {
          int reward = random.nextInt(5) == 0 ? 1 : 0;
          SURPRISE[day][user][item] = reward - 0.2;
          log.append("%s,%d,%d,%d\n".formatted(time, user, item, reward));
        }
      }
    }
    Path file = Files.writeString(folder.resolve("log.csv"), log);
    model =
        Trainer.fit(
            Log.read(file, LogOptions.defaults()),
            TrainOptions.defaults().withHidden(4).withEpochs(1));
  }

  private static Comparison compare(int daysUsed, int daysDeclared) {
    Policy memorising =
        (visitor, scores) -> {
          int user = Integer.parseInt(visitor.user());
          for (int place = 0; place < scores.length; place++) {
            int item = Integer.parseInt(model.items().get(place));
            scores[place] =
                (float)
                    Math.exp(
                        IntStream.range(0, daysUsed)
                            .mapToDouble(day -> SURPRISE[day][user][item])
                            .sum());
          }
        };
    Policy dated =
        Policies.fittedUntil(
            Policies.rerank(memorising, 15), START.plus(Duration.ofDays(daysDeclared)));
    return Experiment.on(model, SimulateOptions.days(4))
        .withReplicates(2)
        .withPremium(0, 0)
        .compare(Policies.logged(), dated);
  }

  @ParameterizedTest
  @CsvSource({"12, 0", "12, 8", "9, 8"})
  void tooEarlyADateIsNamedAndEarnsNothing(int used, int declared) {
    Comparison found = compare(used, declared);
    assertThat(found.reasons().get(0)).contains("likely a leak");
    assertThat(found.lift().positives().estimate()).isCloseTo(0, within(0.02));
  }

  @Test
  void theRightDateIsNoLeakAndEarnsNothingEither() {
    Comparison found = compare(8, 8);
    assertThat(found.warnings()).noneMatch(warning -> warning.contains("leak"));
    assertThat(found.lift().positives().estimate()).isCloseTo(0, within(0.02));
  }
}
