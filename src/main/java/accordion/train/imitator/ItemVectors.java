package accordion.train.imitator;

import accordion.log.visits.Impressions;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.TrainingContext;
import accordion.train.regression.Subspace;
import java.util.Arrays;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Unit vectors that are close for items which are shown to the same users: the leading singular
 * vectors of who saw what, with each pair divided by the roots of its user's and its item's counts.
 */
public final class ItemVectors {
  private static final int ITERATIONS = 6;
  private static final int MOST_ROWS = 3_000_000;
  private static final int MOST_USERS = 50_000;

  /** [items, rank]. That of an item which none of the users saw is zero. */
  public final float[][] vectors;

  /** [items] how many of the users saw each. */
  final float[] audience;

  /** {@code counts} says which of these users' rows do. */
  public ItemVectors(
      Timeline timeline,
      int[] users,
      IntPredicate counts,
      int mostRank,
      UniformRandomProvider random) {
    Impressions log = timeline.log;
    int most =
        (int) Math.min(MOST_USERS, Math.ceil((double) MOST_ROWS / log.rows() * timeline.users()));
    int[] lastUser = new int[timeline.items()];
    Arrays.fill(lastUser, -1);
    int[][] seen =
        Arrays.stream(TrainingContext.thin(users, most))
            .mapToObj(
                user ->
                    IntStream.range(
                            log.firstRow()[timeline.first(user)],
                            log.firstRow()[timeline.first(user + 1)])
                        .filter(counts)
                        .map(row -> log.item()[row])
                        .filter(item -> isNew(lastUser, item, user))
                        .toArray())
            .filter(items -> items.length > 0)
            .toArray(int[][]::new);
    audience = new float[timeline.items()];
    Arrays.stream(seen).flatMapToInt(Arrays::stream).forEach(item -> audience[item]++);
    int rank = Math.min(mostRank, Math.min(seen.length, timeline.items()) / 2);
    vectors = new float[audience.length][rank];
    if (rank == 0) {
      return;
    }
    float[][] ofUsers = Subspace.start(seen.length, rank, random);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      averageAudiences(seen, ofUsers);
      for (int user = 0; user < seen.length; user++) {
        Arrays.fill(ofUsers[user], 0);
        for (int item : seen[user]) {
          Loops.add(ofUsers[user], (float) (1 / Math.sqrt(seen[user].length)), vectors[item], rank);
        }
      }
      Subspace.orthonormalise(ofUsers, ofUsers);
    }
    averageAudiences(seen, ofUsers);
    Arrays.stream(vectors).forEach(ItemVectors::normalise);
  }

  private static boolean isNew(int[] lastUser, int item, int user) {
    boolean isNew = lastUser[item] != user;
    lastUser[item] = user;
    return isNew;
  }

  /** Less the mean over all pairs, which is the singular vector that says nothing. */
  private void averageAudiences(int[][] seen, float[][] ofUsers) {
    int rank = ofUsers[0].length;
    float[] mean = new float[rank];
    double pairs = Loops.sum(audience, audience.length);
    Arrays.stream(vectors).forEach(vector -> Arrays.fill(vector, 0));
    for (int user = 0; user < seen.length; user++) {
      double root = Math.sqrt(seen[user].length);
      Loops.add(mean, (float) (root / pairs), ofUsers[user], rank);
      for (int item : seen[user]) {
        Loops.add(vectors[item], (float) (1 / root / audience[item]), ofUsers[user], rank);
      }
    }
    for (int item = 0; item < vectors.length; item++) {
      Loops.add(vectors[item], audience[item] > 0 ? -1 : 0, mean, rank);
    }
  }

  static void normalise(float[] vector) {
    double length = Math.sqrt(Loops.dot(vector, vector, vector.length));
    Loops.scale(vector, length > 1e-6 ? (float) (1 / length) : 0, vector.length);
  }
}
