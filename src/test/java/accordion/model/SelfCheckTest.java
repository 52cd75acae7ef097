package accordion.model;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.Estimate;
import java.util.Map;
import org.junit.jupiter.api.Test;

class SelfCheckTest {
  private static SelfCheck missing(String name) {
    return new SelfCheck(
        false, 7, Map.of(name, new SelfCheck.Statistic(Estimate.normal(0.15, 0.002), 0.2, false)));
  }

  @Test
  void loggedSlatesExcuseOnlyWhatTheyReproduce() {
    Map<String, Double> right = Map.of("positive_rate", 0.19);
    assertThat(missing("positive_rate").passesOn(right)).isTrue();
    assertThat(missing("positive_rate").passesOn(Map.of("positive_rate", 0.17))).isFalse();
    assertThat(missing("seconds").passesOn(Map.of("seconds", 0.15))).isFalse();
    assertThat(missing("repeat_rate").passesOn(right)).isTrue();
    assertThat(missing("visits").passesOn(right)).isFalse();
  }
}
