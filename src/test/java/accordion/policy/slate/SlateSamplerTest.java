package accordion.policy.slate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.core.Seeds;
import accordion.policy.Policy;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class SlateSamplerTest {
  private static final float[] SCORES = {8, 4, 2, 1, 1, 0};

  private static SlateSampler slate(double power, double epsilon, float... scores) {
    SlateSampler slate = new SlateSampler(scores.length);
    Policy fixed = (visitor, into) -> System.arraycopy(scores, 0, into, 0, scores.length);
    slate.fill(ExploringPolicy.of(fixed).exploring(power, epsilon), null);
    return slate;
  }

  private static double exact(int item, Set<Integer> shown, double power, double epsilon) {
    IntToDoubleFunction weight =
        i -> shown.contains(i) || SCORES[i] == 0 ? 0 : Math.pow(SCORES[i], power);
    double total = IntStream.range(0, SCORES.length).mapToDouble(weight).sum();
    return shown.contains(item)
        ? 0
        : (1 - epsilon) * weight.applyAsDouble(item) / total
            + epsilon / (SCORES.length - shown.size());
  }

  /** Adds each item's chance of being in the rest of a slate of three, over all orders. */
  private static void enumerate(
      Set<Integer> shown, double chance, double power, double epsilon, double[] inclusion) {
    for (int item = 0; item < SCORES.length && shown.size() < 3; item++) {
      double next = chance * exact(item, shown, power, epsilon);
      if (next > 0) {
        inclusion[item] += next;
        Set<Integer> more = new HashSet<>(shown);
        more.add(item);
        enumerate(more, next, power, epsilon, inclusion);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"1,0", "0.5,0", "3,0", "0,0", "1,0.3"})
  void slatesHaveTheExactInclusionProbabilitiesAndPropensities(double power, double epsilon) {
    double[] inclusion = new double[SCORES.length];
    enumerate(Set.of(), 1, power, epsilon, inclusion);
    SlateSampler slate = slate(power, epsilon, SCORES);
    UniformRandomProvider random = Seeds.stream(1, 1);
    int draws = 40_000;
    double[] seen = new double[SCORES.length];
    double worst = 0;
    for (int draw = 0; draw < draws; draw++) {
      slate.restart();
      Set<Integer> shown = new HashSet<>();
      for (int slot = 0; slot < 3; slot++) {
        int item = slate.draw(random);
        worst =
            Math.max(
                worst, Math.abs(slate.probability(item) / exact(item, shown, power, epsilon) - 1));
        slate.take(item);
        shown.add(item);
        seen[item] += 1.0 / draws;
      }
    }
    assertThat(worst).isLessThan(1e-4);
    assertThat(seen).containsExactly(inclusion, within(0.009));
  }

  @Test
  void aGreedySlateIsInOrderOfScoreAndEndsWithTheScoredItems() {
    SlateSampler slate = slate(Double.POSITIVE_INFINITY, 0, 3, 1e-20f, 0, 5, 4.99f);
    for (int round = 0; round < 2; round++) {
      List<Integer> shown = new ArrayList<>();
      for (slate.restart(); !slate.isOver(); ) {
        int item = slate.draw(Seeds.stream(round, shown.size()));
        slate.take(item);
        shown.add(item);
      }
      assertThat(shown).containsExactly(3, 4, 0, 1);
    }
  }

  @Test
  void aScoreThatIsNotANumberIsNamed() {
    assertThatThrownBy(() -> slate(1, 0, 1, Float.NaN))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("NaN");
  }
}
