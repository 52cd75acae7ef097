package accordion.train.outcomes;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;
import org.junit.jupiter.api.Test;

/** Log-normal amounts, whose mean is exp(location + spread squared / 2). */
class MixedFitTest {
  private static final int ITEMS = 40;
  private static final int ROWS = 16_000;

  private static MixedFit fit(IntToDoubleFunction location, IntToDoubleFunction spread) {
    SplittableRandom random = new SplittableRandom(3);
    int[] items = random.ints(ROWS, 0, ITEMS).toArray();
    return new MixedFit(
            MixedFit.Family.NORMAL,
            Arrays.stream(items)
                .mapToDouble(
                    item ->
                        location.applyAsDouble(item)
                            + spread.applyAsDouble(item) * random.nextGaussian())
                .toArray(),
            (row, out) -> {
              out.clear().add(0, 1);
              return out;
            },
            1,
            new MixedFit.Entities(items, ITEMS, null),
            new MixedFit.Entities(random.ints(ROWS, 0, 4000).toArray(), 4000, null))
        .fit();
  }

  private static double oddOverEven(MixedFit fit) {
    return IntStream.range(0, ITEMS)
        .mapToDouble(item -> (item % 2 == 1 ? 2 : -2) * fit.items.mean[item])
        .average()
        .orElseThrow();
  }

  private static double error(MixedFit fit, IntToDoubleFunction truth) {
    return Math.sqrt(
        StatUtils.variance(
            IntStream.range(0, ITEMS)
                .mapToDouble(item -> fit.items.mean[item] - truth.applyAsDouble(item))
                .toArray()));
  }

  @Test
  void itemsWithOneMedianAndDifferentSpreadsGetTheirOwnMeans() {
    MixedFit fit = fit(item -> 2, item -> item % 2 == 1 ? 1.1 : 0.3);
    assertThat(oddOverEven(fit)).isCloseTo(0, within(0.03));
    assertThat(oddOverEven(fit.matchMeans())).isCloseTo((1.1 * 1.1 - 0.3 * 0.3) / 2, within(0.06));
    assertThat(IntStream.range(0, ROWS).mapToDouble(fit::residual).average().orElseThrow())
        .isCloseTo(0, within(1e-9));
  }

  @Test
  void itemsThatAreAlikeStayAlikeUnderAHeavyTail() {
    // An item's own mean would be off by about 0.3.
    assertThat(error(fit(item -> 2, item -> 2).matchMeans(), item -> 0)).isLessThan(0.08);
  }

  @Test
  void aSharedSpreadKeepsThePrecisionOfTheLogarithms() {
    // The mean of an item's 400 logarithms is off by 0.1.
    IntToDoubleFunction location = item -> Math.sin(item);
    assertThat(error(fit(location, item -> 2).matchMeans(), location)).isLessThan(0.13);
  }
}
