package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.evaluate.Evaluator;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.TasteTerm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.hipparchus.stat.correlation.PearsonsCorrelation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Users have four rows each, which say little of how readily they like things. */
class AssortedLogTest {
  private static final int USERS = 3000;
  private static final int ITEMS = 60;
  private static final TrainOptions QUICK = TrainOptions.defaults().withHidden(4).withEpochs(1);

  @TempDir Path folder;
  private final Random random = new Random(1);
  private final double[] liking = random.doubles(USERS, -1, 1).toArray();

  /** With {@code assorted}, the more readily a user likes things, the better items they get. */
  private Log log(boolean assorted) throws IOException {
    StringBuilder log = new StringBuilder("time,user,item,reward\n");
    for (int row = 0; row < 4 * USERS; row++) {
      int user = row % USERS;
      double place =
          assorted ? 0.6 * liking[user] + random.nextDouble(-0.4, 0.4) : random.nextDouble(-1, 1);
      boolean positive = random.nextDouble() < LogisticNormal.sigmoid(liking[user] + place);
      long time = 1_735_689_600_000L + random.nextLong(7 * 86_400_000L);
      int item = (int) ((place + 1) / 2 * ITEMS);
      log.append(time + "," + user + "," + item + "," + (positive ? 1 : 0) + "\n");
    }
    return Log.read(Files.writeString(folder.resolve("log.csv"), log), LogOptions.defaults());
  }

  private double correlationOfFittedLiking(boolean assorted) throws IOException {
    var parts = Trainer.fit(log(assorted), QUICK).parts();
    double[] fitted =
        parts.states().stream().mapToDouble(user -> user.get(TasteTerm.BELIEF)[0]).toArray();
    double[] truth =
        parts.users().stream().mapToDouble(user -> liking[Integer.parseInt(user)]).toArray();
    return new PearsonsCorrelation().correlation(fitted, truth);
  }

  @Test
  void whatAUserIsShownIsEvidenceOnTheirLiking() throws IOException {
    assertThat(correlationOfFittedLiking(true)).isGreaterThan(0.85);
  }

  @Test
  void itCostsNothingWhereItemsAreShownAtRandom() throws IOException {
    // Four rows of information 0.22 against a prior's variance of a third allow 0.48.
    assertThat(correlationOfFittedLiking(false)).isBetween(0.43, 0.53);
  }

  /** The mean prediction for a middling item, after each user has liked this one. */
  private double predictionAfterLiking(Simulator model, int item) throws IOException {
    StringBuilder log = new StringBuilder("time,user,item,reward\n");
    for (int user = 0; user < 50; user++) {
      log.append("2025-01-08T12:00:00Z," + user + "," + item + ",1\n");
      log.append("2025-01-09T12:00:00Z," + user + "," + ITEMS / 2 + "," + user % 2 + "\n");
    }
    Path rows = folder.resolve("rows.csv");
    Evaluator.of(model)
        .withRows(rows)
        .evaluate(
            Log.read(Files.writeString(folder.resolve("later.csv"), log), LogOptions.defaults()));
    return Files.readAllLines(rows).stream()
        .filter(line -> line.startsWith("2025-01-09"))
        .mapToDouble(line -> Double.parseDouble(line.split(",")[4]))
        .average()
        .orElseThrow();
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void laterImpressionsAreSuchEvidenceToo(boolean assorted) throws IOException {
    Simulator model = Trainer.fit(log(assorted), QUICK);
    // Liking a poor item says more of a user, unless only those who like little are shown it.
    assertThat(predictionAfterLiking(model, ITEMS - 10) > predictionAfterLiking(model, 10))
        .isEqualTo(assorted);
  }
}
