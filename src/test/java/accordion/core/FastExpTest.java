package accordion.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FastExpTest {
  @Test
  void itMatchesTheLibraryOverTheWholeRange() {
    double worst =
        IntStream.rangeClosed(-100_000, 100_000)
            .mapToDouble(i -> i * 0.00705)
            .map(x -> Math.abs(FastExp.of(x) / Math.exp(x) - 1))
            .max()
            .orElseThrow();
    assertThat(worst).isLessThan(1e-13);
    assertThat(FastExp.of(0)).isEqualTo(1);
    assertThat(FastExp.of(Double.NEGATIVE_INFINITY)).isZero();
    assertThat(FastExp.of(Double.NaN)).isNaN();
  }
}
