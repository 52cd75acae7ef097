package accordion.train.imitator;

import accordion.log.visits.Impressions;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.train.common.TrainingContext;
import accordion.train.regression.Subspace;
import accordion.train.regression.UserItemPairs;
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
      TrainingContext job,
      int[] users,
      IntPredicate counts,
      int mostRank,
      UniformRandomProvider random) {
    Timeline timeline = job.timeline();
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
    int[] first = new int[seen.length + 1];
    Arrays.setAll(first, user -> user == 0 ? 0 : first[user - 1] + seen[user - 1].length);
    UserItemPairs pairs =
        new UserItemPairs(
            first, Arrays.stream(seen).flatMapToInt(Arrays::stream).toArray(), audience.length);
    float[] scale = new float[seen.length];
    IntStream.range(0, seen.length)
        .forEach(user -> scale[user] = (float) (1 / Math.sqrt(seen[user].length)));
    float[][] ofUsers = Subspace.start(seen.length, rank, random);
    for (int iteration = 0; iteration < ITERATIONS; iteration++) {
      averageAudiences(job, pairs, scale, ofUsers);
      Arrays.stream(ofUsers).forEach(vector -> Arrays.fill(vector, 0));
      Subspace.addProduct(
          job, first, pairs.item, pair -> scale[pairs.user[pair]], vectors, ofUsers);
      Subspace.orthonormalise(ofUsers, ofUsers);
    }
    averageAudiences(job, pairs, scale, ofUsers);
    Arrays.stream(vectors).forEach(ItemVectors::normalise);
  }

  private static boolean isNew(int[] lastUser, int item, int user) {
    boolean isNew = lastUser[item] != user;
    lastUser[item] = user;
    return isNew;
  }

  /** Less the mean over all pairs, which is the singular vector that says nothing. */
  private void averageAudiences(
      TrainingContext job, UserItemPairs pairs, float[] scale, float[][] ofUsers) {
    int rank = ofUsers[0].length;
    float[] mean = new float[rank];
    for (int user = 0; user < ofUsers.length; user++) {
      Loops.add(mean, 1 / scale[user] / (float) pairs.item.length, ofUsers[user], rank);
    }
    Arrays.stream(vectors).forEach(vector -> Arrays.fill(vector, 0));
    Subspace.addProduct(
        job,
        pairs.firstOfItem,
        pairs.userByItem,
        i -> scale[pairs.userByItem[i]],
        ofUsers,
        vectors);
    for (int item = 0; item < vectors.length; item++) {
      Loops.scale(vectors[item], 1 / Math.max(1, audience[item]), rank);
      Loops.add(vectors[item], audience[item] > 0 ? -1 : 0, mean, rank);
    }
  }

  static void normalise(float[] vector) {
    double length = Math.sqrt(Loops.dot(vector, vector, vector.length));
    Loops.scale(vector, length > 1e-6 ? (float) (1 / length) : 0, vector.length);
  }
}
