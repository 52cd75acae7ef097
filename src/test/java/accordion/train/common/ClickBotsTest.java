package accordion.train.common;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ClickBotsTest {
  @TempDir Path folder;

  /** 300 people whose log-odds have this mean and spread, and then one more user. */
  private Impressions log(double level, double spread, int rows, double rate) throws IOException {
    Random random = new Random(1);
    StringBuilder text = new StringBuilder("time,user,item,reward\n");
    for (int user = 0; user <= 300; user++) {
      double chance = user == 300 ? rate : 1 / (1 + Math.exp(-random.nextGaussian(level, spread)));
      int count = user == 300 ? rows : 1 + (int) (100 * random.nextExponential());
      for (int row = 0; row < count; row++) {
        text.append(1_704_067_200L + 4000L * row).append(user == 300 ? ",odd" : ",u" + user);
        text.append(",i")
            .append(random.nextInt(50))
            .append(random.nextDouble() < chance ? ",1\n" : ",0\n");
      }
    }
    return Log.read(Files.writeString(folder.resolve("log.csv"), text), LogOptions.defaults())
        .impressions();
  }

  @Test
  void aBotIsLeftOutByNameWhetherPositivesAreCommonOrRare() throws IOException {
    for (Impressions log : List.of(log(-2, 0.6, 600, 1), log(-5, 0.6, 600, 0.4))) {
      List<String> notes = new ArrayList<>();
      Impressions kept = ClickBots.removeFrom(log, notes);
      assertThat(kept.users()).hasSize(300).doesNotContain("odd");
      assertThat(kept.rows()).isEqualTo(log.rows() - 600);
      assertThat(notes).singleElement().asString().contains("'odd'", "600 rows");
    }
  }

  @Test
  void theBusyTheLuckyAndTheKeenAmongVariedPeopleStay() throws IOException {
    for (Impressions log :
        List.of(log(-2, 0.6, 3000, 0.3), log(-5, 0.6, 4, 0.7), log(-2, 1.6, 600, 0.95))) {
      List<String> notes = new ArrayList<>();
      assertThat(ClickBots.removeFrom(log, notes)).isSameAs(log);
      assertThat(notes).isEmpty();
    }
  }
}
