package accordion.log;

import static org.assertj.core.api.Assertions.assertThat;

import java.time.Instant;
import java.util.Arrays;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

class SlateStartsTest extends LogFiles {
  private static final String T = "2024-03-01T10:00:0";

  private static int[] starts(Log log) {
    return log.impressions().slateStart().stream().toArray();
  }

  private static String rows(String... rows) {
    return Arrays.stream(rows).map(row -> T + row + "\n").collect(Collectors.joining());
  }

  @Test
  void aSlateBeginsWhereThePositionRestartsAndSurvivesACut() {
    Log log =
        read(
            "time,user,item,position\n"
                + rows("3Z,u,d,2", "0Z,u,a,1", "2Z,u,c,2", "1Z,u,b,2", "4Z,u,e,3", "0Z,v,a,7"));
    assertThat(starts(log)).containsExactly(0, 2, 3, 5);
    assertThat(starts(log.from(Instant.parse(T + "1Z")))).containsExactly(0, 1, 2);
    assertThat(starts(log.until(Instant.parse(T + "3Z")))).containsExactly(0, 2, 3);
  }

  @Test
  void aSlateBeginsWithANewRequestAndTheHashIgnoresIt() {
    String rows = rows("0Z,u,a,r1", "1Z,u,b,r1", "2Z,u,c,r2", "3Z,u,d,r2");
    Log requests = read("time,user,item,request_id\n" + rows);
    Log plain = read("time,user,item,note\n" + rows);
    assertThat(starts(requests)).containsExactly(0, 2);
    assertThat(starts(plain)).containsExactly(0);
    assertThat(requests.hash()).isEqualTo(plain.hash());
  }

  @Test
  void anIdOfEachRowMarksNoSlate() {
    assertThat(starts(read("time,user,item,impression_id\n" + rows("0Z,u,a,1", "1Z,u,b,2"))))
        .containsExactly(0);
  }

  @Test
  void eachRowOfListsIsASlateEvenIfItsPositionsGoOn() {
    assertThat(
            starts(read("time,user,shown,position\n" + rows("0Z,u,a|b,[1 2]", "1Z,u,c|d,[3 4]"))))
        .containsExactly(0, 2);
  }

  @Test
  void withNothingElseToGoByASlateBeginsAtTheInstantWhenAnItemComesAgain() {
    String rows =
        rows("0Z,u,a", "0Z,u,b", "1Z,u,c", "1Z,u,c", "2Z,u,A", "2Z,u,b", "3Z,u,a", "0Z,v,b");
    assertThat(starts(read("time,user,item\n" + rows))).containsExactly(0, 4, 7);
    assertThat(starts(read("time,user,item,position\n" + rows("0Z,u,a,1", "1Z,u,a,2"))))
        .containsExactly(0);
  }
}
