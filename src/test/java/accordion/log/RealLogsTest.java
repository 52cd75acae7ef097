package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.RealData;
import java.util.List;
import org.junit.jupiter.api.Test;

class RealLogsTest {
  private static List<Integer> counts(LogSummary log) {
    return List.of(log.rows(), log.users(), log.items(), log.visits(), log.positives());
  }

  @Test
  void kuaiRandHasItsKnownCounts() {
    Log log =
        Log.read(
            RealData.file("kuairand/log.csv.gz"),
            LogOptions.defaults().withFormat(LogFormat.KUAIRAND));
    assertThat(counts(log.summary())).containsExactly(228_329, 25_156, 6_361, 189_039, 100_900);
    assertThat(log.summary().reading().warnings()).isEmpty();
  }

  @Test
  void movieTweetingsNeedsOnlyNamesAndARule() {
    LogOptions options =
        LogOptions.defaults()
            .withHeader(List.of("user", "item", "reward", "time"))
            .withPositive(">=8");
    Log log = Log.read(RealData.file("movietweetings/ratings.dat"), options);
    assertThat(counts(log.summary())).containsExactly(100_000, 16_554, 10_506, 80_977, 50_542);
    assertThat(log.impressions().items()).contains("0104257");
  }

  @Test
  void openBanditIsReadWithoutUsers() {
    LogOptions options =
        LogOptions.defaults().withUserOptional().withColumn(Role.PROPENSITY, "propensity_score");
    Log log = Log.read(RealData.file("open-bandit/random.csv.gz"), options);
    assertThat(counts(log.summary())).containsExactly(10_000, 0, 34, 10_000, 46);
    assertThat(log.impressions().firstVisit()).containsExactly(0);
    assertThat(log.impressions().propensity()).containsOnly(1.0 / 34);
  }
}
