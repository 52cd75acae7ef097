package accordion.policy.builtin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.policy.Catalog;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.random.RandomGenerator;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ValueModelTest {
  private static final Catalog CATALOG =
      new Catalog(
          List.of("a", "b"),
          List.of("ann", "bob"),
          new int[] {99, 9},
          new int[] {19, 4},
          Progress.SILENT);

  @TempDir Path folder;

  private record Guest(String user, int index, double day) implements Visitor {
    @Override
    public int[] liked() {
      return new int[0];
    }

    @Override
    public void loggedScores(float[] scores) {
      scores[0] = 8;
      scores[1] = 1;
    }

    @Override
    public void predictedRewards(float[] probabilities) {
      probabilities[0] = 0.1f;
      probabilities[1] = 0.3f;
    }

    @Override
    public RandomGenerator random() {
      return new SplittableRandom(1);
    }
  }

  private static void checkOdds(String spec, String user, double ofFirstItem) {
    float[] scores = new float[2];
    Policies.parse(spec).prepare(CATALOG).score(new Guest(user, 0, 0), scores);
    assertThat((double) scores[0] / scores[1]).isCloseTo(ofFirstItem, withinPercentage(0.01));
  }

  private String table(String text) throws IOException {
    return "value:file=" + Files.writeString(folder.resolve("signals.csv"), text);
  }

  @Test
  void weightsArePowersOfTheSignals() {
    checkOdds("value", "ann", 1);
    checkOdds("value:reward=2", "ann", 1.0 / 9);
    checkOdds("value:logged=-1/3", "ann", 0.5);
    checkOdds("value:popularity=1,novelty=1,reward=1", "ann", 4 * 0.1 / 3);
  }

  @Test
  void columnsAddToTheSumForEveryoneOrForOneUser() throws IOException {
    checkOdds(
        table("item,price,age,title\na,2,1,A\nb,-1,5,B\n") + ",price=1,age=0.5,epsilon=0.1",
        "ann",
        Math.E);
    String personal = table("user,item,fit\nann,a,1\nbob,b,1\n") + ",fit=2";
    checkOdds(personal, "ann", Math.exp(2));
    checkOdds(personal, "bob", Math.exp(-2));
    assertThat(Policies.parse(personal).prepare(CATALOG).scope()).isEqualTo(Policy.Scope.USER);
  }

  @Test
  void aTableThatCannotWorkIsRefused() throws IOException {
    checkRefused(table("item,fit\na,1\n"), "has a weight");
    checkRefused(table("item,fit\na,1\n") + ",fat=1", "no column 'fat'");
    checkRefused(table("item,fit\na,1\na,2\n") + ",fit=1", "scored twice");
    checkRefused(table("item,fit\nz,1\n") + ",fit=1", "Check the ids");
    checkRefused(table("item,fit,novelty\na,1,1\n") + ",fit=1,novelty=1", "Rename the column");
    checkRefused("value:reward=inf", "weight reward");
  }

  private static void checkRefused(String spec, String message) {
    assertThatThrownBy(() -> Policies.parse(spec).prepare(CATALOG)).hasMessageContaining(message);
  }
}
