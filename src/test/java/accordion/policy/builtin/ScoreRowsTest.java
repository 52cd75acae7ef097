package accordion.policy.builtin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import accordion.log.TableSource;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ScoreRowsTest {
  @TempDir Path folder;

  private ScoreRows read(String text) throws IOException {
    return ScoreRows.read(TableSource.of(Files.writeString(folder.resolve("scores"), text)));
  }

  /** Each gives b the score 1, and a one half. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "user,item,rank\nu,a,2\nu,b,1",
        "user,item,rank,rating\nu,a,1,5\nu,b,0,1",
        "uid,iid,rating,est\nu,a,5,0.5\nu,b,1,1",
        "user_id,recommendations\nu,\"['b', 'a']\"",
        "user_id,prediction\nu,b a",
        "user,item_2,item_1,item_3\nu,a,b,",
        "user,items,scores\nu,a|b,0.5|1",
        "{\"user\": \"u\", \"item_id\": [\"b\", \"a\"]}",
        "{\"userId\": \"u\", \"recommendations\": [{\"movieId\": \"a\", \"rating\": 0.5},"
            + " {\"movieId\": \"b\", \"rating\": 1}]}"
      })
  void everyShapeGivesTheSameScores(String text) throws IOException {
    assertThat(read(text).entries().stream().map(e -> e.user() + " " + e.item() + " " + e.score()))
        .containsExactlyInAnyOrder("u b 1.0", "u a 0.5");
  }

  @Test
  void whatCannotBeToldIsRefusedWithRightAdvice() throws IOException {
    assertThatThrownBy(() -> read("user,item,cost\nu,a,1")).hasMessageContaining("rank if less is");
    assertThatThrownBy(() -> read("user,item_1,item_2\nu,0.3,0.1"))
        .hasMessageContaining("hold scores");
    assertThatThrownBy(() -> read("user,items,scores\nu,a|b,1"))
        .hasMessageContaining("1 numbers for 2 items");
    Path file = Files.writeString(folder.resolve("who.csv"), "who,item,score\nu,a,1\nv,a,1");
    assertThatThrownBy(() -> ScoreTable.read(TableSource.of(file)))
        .hasMessageContainingAll("'who'", "name it user");
  }
}
