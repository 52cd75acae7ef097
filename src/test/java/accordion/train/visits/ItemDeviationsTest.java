package accordion.train.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** Each user likes all items of one genre, and one noisy reading of their sum is all the data. */
class ItemDeviationsTest {
  private static final int GENRES = 4;
  private static final int PER_GENRE = 15;
  private static final int USERS = 2000;

  private static ItemDeviations fit(double[] byGenre, long seed) {
    double[] share = new double[GENRES * PER_GENRE];
    Arrays.fill(share, 1.0 / share.length);
    ItemDeviations deviations = new ItemDeviations(share, -9, 9);
    double[] noise = new Random(seed).doubles(USERS, -Math.sqrt(3), Math.sqrt(3)).toArray();
    ItemDeviations.Users users =
        action -> {
          for (int user = 0; user < USERS; user++) {
            int genre = user % GENRES;
            int[] items = IntStream.range(genre * PER_GENRE, (genre + 1) * PER_GENRE).toArray();
            double fitted = Arrays.stream(items).mapToDouble(item -> deviations.values[item]).sum();
            double[] scores = new double[PER_GENRE];
            Arrays.fill(scores, noise[user] + PER_GENRE * byGenre[genre] - fitted);
            action.accept(new ItemDeviations.Scores(user, items, scores, PER_GENRE));
          }
        };
    for (int step = 0; step < 3; step++) {
      deviations.step(users);
    }
    return deviations;
  }

  @Test
  void itemsThatAreLikedTogetherDoNotDifferByChance() {
    long alarms =
        IntStream.range(0, 60)
            .filter(
                seed -> Arrays.stream(fit(new double[GENRES], seed).values).anyMatch(v -> v != 0))
            .count();
    assertThat(alarms).isLessThanOrEqualTo(3);
  }

  @Test
  void realDifferencesAreFoundWithoutOvershooting() {
    double[] truth = {0.03, -0.03, 0.01, -0.01};
    double[] found = fit(truth, 1).values;
    for (int item = 0; item < found.length; item++) {
      assertThat(found[item]).isCloseTo(truth[item / PER_GENRE], within(0.008));
    }
  }

  @Test
  void whatAllItemsShareIsLeftToTheSharedParameter() {
    double[] found = fit(new double[] {0.05, -0.01, 0.05, -0.01}, 2).values;
    assertThat(found[0]).isGreaterThan(0.02);
    assertThat(Arrays.stream(found).sum()).isCloseTo(0, within(1e-9));
  }
}
