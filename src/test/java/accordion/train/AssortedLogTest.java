package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.TasteTerm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Random;
import org.hipparchus.stat.correlation.PearsonsCorrelation;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Users have four rows each, which say little of how readily they like things. */
class AssortedLogTest {
  private static final int USERS = 3000;
  private static final int ITEMS = 60;

  @TempDir Path folder;
  private final Random random = new Random(1);
  private final double[] liking = random.doubles(USERS, -1, 1).toArray();

  /** With {@code assorted}, the more readily a user likes things, the better items they get. */
  private double correlationOfFittedLiking(boolean assorted) throws IOException {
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
    Path file = Files.writeString(folder.resolve("log.csv"), log);
    var parts =
        Trainer.fit(
                Log.read(file, LogOptions.defaults()),
                TrainOptions.defaults().withHidden(4).withEpochs(1))
            .parts();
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
}
