package accordion.simulate.engine;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.List;
import java.util.Random;
import java.util.function.IntBinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class PairSketchTest {
  private final Random random = new Random(1);

  /** Four replicates in which each of 2,000 users sees five items. */
  private List<PairSketch> replicates(IntBinaryOperator itemOfUserAndSlot) {
    List<PairSketch> all = Stream.generate(PairSketch::new).limit(4).toList();
    all.forEach(
        sketch ->
            IntStream.range(0, 10_000)
                .forEach(
                    row -> sketch.add(row / 5, itemOfUserAndSlot.applyAsInt(row / 5, row % 5))));
    return all;
  }

  @Test
  void rankersWithTheSameItemSharesAreApartByTheSlotsThatDiffer() {
    var first = replicates((user, slot) -> (user + slot) % 100);
    assertThat(PairSketch.shareApart(first, replicates((user, slot) -> (user + slot + 2) % 100)))
        .isCloseTo(0.4, within(0.04));
    assertThat(PairSketch.shareApart(first, first)).isZero();
  }

  @Test
  void twoDrawsFromOnePolicyAreNotApart() {
    IntBinaryOperator any = (user, slot) -> random.nextInt(20);
    assertThat(PairSketch.shareApart(replicates(any), replicates(any))).isLessThan(0.03);
  }
}
