package accordion.experiment.heldout;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class BestOfTest {
  private static final float NONE = Float.NaN;

  @Test
  void theBestOfNHasTheBinomialWeights() {
    // C(r - 1, 2) / C(5, 3) for the ranks 3, 1, 5, 4 and 2.
    assertThat(new BestOf(1, 3).shares(new float[] {0, -7, 9, 1, -2}))
        .containsExactly(new double[] {0.1, 0, 0.6, 0.3, 0}, within(1e-12));
  }

  @Test
  void sharesAreThoseOfEverySetOfCandidatesWithTiesAndUnscoredRows() {
    float[] scores = {2, NONE, 0, 2, -0f, 5, Float.NEGATIVE_INFINITY, 2};
    for (int candidates = 1; candidates <= scores.length; candidates++) {
      for (int shown = 1; shown <= candidates; shown++) {
        assertThat(new BestOf(shown, candidates).shares(scores))
            .as("%s of %s", shown, candidates)
            .containsExactly(enumerate(scores, shown, candidates), within(1e-12));
      }
    }
  }

  private static double[] enumerate(float[] scores, int shown, int candidates) {
    int[] sets =
        IntStream.range(0, 1 << scores.length)
            .filter(set -> Integer.bitCount(set) == candidates)
            .toArray();
    double[] shares = new double[scores.length];
    for (int set : sets) {
      int[] scored =
          IntStream.range(0, scores.length)
              .filter(row -> (set >> row & 1) == 1 && Float.isFinite(scores[row]))
              .toArray();
      for (int row : scored) {
        long better = Arrays.stream(scored).filter(other -> scores[other] > scores[row]).count();
        long tied = Arrays.stream(scored).filter(other -> scores[other] == scores[row]).count();
        shares[row] +=
            (double) Math.max(0, Math.min(tied, shown - better)) / tied / shown / sets.length;
      }
    }
    return shares;
  }
}
