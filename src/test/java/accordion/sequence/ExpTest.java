package accordion.sequence;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class ExpTest {
  @Test
  void itMatchesTheLibraryOverTheWholeRange() {
    double worst =
        IntStream.rangeClosed(-100_000, 100_000)
            .mapToDouble(i -> i * 0.00705)
            .map(x -> Math.abs(Exp.of(x) / Math.exp(x) - 1))
            .max()
            .orElseThrow();
    assertThat(worst).isLessThan(1e-13);
    assertThat(Exp.of(0)).isEqualTo(1);
    assertThat(Exp.of(Double.NEGATIVE_INFINITY)).isZero();
    assertThat(Exp.of(Double.NaN)).isNaN();
  }
}
