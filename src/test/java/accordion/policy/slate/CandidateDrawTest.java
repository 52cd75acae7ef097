package accordion.policy.slate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CandidateDrawTest {
  private static final int[] ITEMS = {7, 3, 9, 4, 1};
  private static final Map<Integer, Double> WEIGHTS =
      Map.of(7, 1.0, 3, 2.0, 9, 0.0, 4, 4.0, 1, 4.0);

  private final CandidateDraw draw = new CandidateDraw();
  private final UniformRandomProvider random = Seeds.stream(1, 0);

  private void fill(boolean best, double power) {
    draw.fill(ITEMS, item -> Math.log(WEIGHTS.get(item)), best, power);
  }

  @Test
  void aSlateComesAtPlackettAndLucesChanceWhichItsPropensitiesGive() {
    int hits = 0;
    for (int trial = 0; trial < 40_000; trial++) {
      fill(false, 2);
      int first = draw.draw(random);
      draw.take(first);
      hits += first == 4 && draw.draw(random) == 3 ? 1 : 0;
    }
    assertThat(hits / 40_000.0).isCloseTo(16.0 / 37 * 4 / 21, within(0.005));
    fill(false, 2);
    assertThat(draw.probability(4)).isCloseTo(16.0 / 37, within(1e-12));
    draw.take(4);
    assertThat(draw.probability(3)).isCloseTo(4.0 / 21, within(1e-12));
    assertThat(IntStream.of(4, 9, 8).mapToDouble(draw::probability)).containsOnly(0.0);
  }

  @ParameterizedTest
  @CsvSource({"true,1", "false,1e6"})
  void theBestComeFirstWithTiesByLotUntilNoneIsLeft(boolean best, double power) {
    Set<List<Integer>> slates = new HashSet<>();
    for (int trial = 0; trial < 50; trial++) {
      fill(best, power);
      assertThat(draw.probability(1)).isEqualTo(0.5);
      // As epsilon may show.
      draw.take(8);
      List<Integer> slate = new ArrayList<>();
      while (!draw.isUsedUp()) {
        slate.add(draw.draw(random));
        draw.take(slate.get(slate.size() - 1));
      }
      slates.add(slate);
    }
    assertThat(slates).containsOnly(List.of(4, 1, 3, 7), List.of(1, 4, 3, 7));
  }
}
