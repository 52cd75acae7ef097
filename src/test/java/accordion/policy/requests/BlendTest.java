package accordion.policy.requests;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class BlendTest {
  private static Blend parse(String text) {
    return Blend.parse(text, name -> name.equals("w") ? 0.5 : Double.NaN);
  }

  @ParameterizedTest
  @CsvSource({
    "a + 0.3 * b, 4.7",
    "a+-w*b, -2.5",
    "-a * b ^ 0.5 + 1e-1, -5.9",
    "a^-1 + b*w^2, 2.75",
    "`a` - b*a*a, -34"
  })
  void sumsOfProductsHaveTheirValues(String text, double value) {
    assertThat(parse(text).columns()).containsExactly("a", "b");
    assertThat(parse(text).value(new double[][] {{2}, {9}}, 0)).isCloseTo(value, within(1e-12));
  }

  @Test
  void aNameAloneOrInBackquotesMayHoldAnySign() {
    assertThat(parse("p(click) v2").columns()).containsExactly("p(click) v2");
    assertThat(parse("`ranker-v2` + 2d").columns()).containsExactly("2d", "ranker-v2");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {"a +", "a * * b", "a ^ b", "1 + 2", "a + (b)", "a + b c", "`a", "1e999 * a"})
  void otherTextIsRefused(String text) {
    assertThatThrownBy(() -> parse(text))
        .isInstanceOf(InputException.class)
        .hasMessageContaining(text);
  }
}
