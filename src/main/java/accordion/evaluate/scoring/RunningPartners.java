package accordion.evaluate.scoring;

import accordion.core.GroupMeans;
import accordion.model.parts.Parts;
import accordion.model.parts.ScoredRows;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.hipparchus.stat.regression.SimpleRegression;

/**
 * In training, the prior of a user's level follows the mean level of the items that they were
 * shown. This carries that prior on over their later impressions. Its slope and variance are read
 * off the users' posteriors, whose regression on a covariate gives back their prior.
 */
final class RunningPartners {
  private static final int FEWEST_USERS = 30;

  private final float[] itemLevel;
  private final GroupMeans means;
  private final double[] trainedMean;

  /** [trained users] of the level; zero for one of whom nothing is known. */
  private final double[] variance;

  /** The prior's slope over its variance. */
  private final double pull;

  RunningPartners(Parts parts, ItemTerm items, TasteTerm taste) {
    itemLevel = items.bias();
    ScoredRows rows = parts.coverage().rows();
    float[] shown = new float[rows.item().length];
    IntStream.range(0, shown.length).forEach(row -> shown[row] = itemLevel[rows.item()[row]]);
    int users = parts.states().size();
    means = new GroupMeans(users, rows.user(), shown);
    trainedMean = IntStream.range(0, users).mapToDouble(means::of).toArray();
    variance = new double[users];
    SimpleRegression line = new SimpleRegression();
    for (int user : means.seen()) {
      float[] belief = parts.states().get(user).get(TasteTerm.BELIEF);
      if (belief.length > 0) {
        line.addData(trainedMean[user], belief[0]);
        variance[user] =
            IntStream.range(taste.rank(), 2 * taste.rank())
                .mapToDouble(i -> belief[i] * belief[i])
                .sum();
      }
    }
    double prior = line.getMeanSquareError() + Arrays.stream(variance).sum() / (double) line.getN();
    double found = line.getSlope() / prior;
    pull = line.getN() >= FEWEST_USERS && Double.isFinite(found) ? found : 0;
  }

  /** Counts an impression, and returns how far the user's level has moved by their partners. */
  double show(int user, int item) {
    means.add(user, itemLevel[item]);
    return pull * variance[user] * (means.of(user) - trainedMean[user]);
  }

  /** A response with this information leaves less to the prior. */
  void learn(int user, double information) {
    variance[user] /= 1 + variance[user] * information;
  }
}
