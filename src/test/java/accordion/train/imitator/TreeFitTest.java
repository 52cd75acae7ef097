package accordion.train.imitator;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;

import accordion.model.TreeModels;
import accordion.model.parts.Imitator;
import accordion.tensor.SoftmaxTree;
import accordion.tensor.TreeWalk;
import java.util.Arrays;
import java.util.Random;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class TreeFitTest {
  private static double[] softmax(Imitator flat, float[] hidden) {
    double[] weights = new double[flat.offsets().length];
    Arrays.setAll(weights, i -> Math.exp(flat.offsets()[i] + flat.network().output(hidden, i)));
    double sum = Arrays.stream(weights).sum();
    return Arrays.stream(weights).map(weight -> weight / sum).toArray();
  }

  /** On users that the fit never saw. */
  private static double divergence(Imitator flat, SoftmaxTree tree) {
    Random random = new Random(9);
    TreeWalk walk = new TreeWalk(tree);
    double sum = 0;
    for (int user = 0; user < 300; user++) {
      float[] hidden = TreeModels.hidden(random);
      double[] exact = softmax(flat, hidden);
      walk.start(hidden);
      for (int item = 0; item < exact.length; item++) {
        sum += exact[item] * Math.log(exact[item] / walk.probability(item));
      }
    }
    return sum / 300;
  }

  @ParameterizedTest
  @CsvSource({"2051,0,0,0.000001", "2051,3,1,0.01", "5003,6,0.5,0.01"})
  void aTreeLosesNextToNothing(int items, int directions, double spread, double most) {
    Imitator flat = TreeModels.flat(items, directions, spread);
    SoftmaxTree tree = TreeModels.tree(flat, 1).tree();
    assertThat(divergence(flat, tree)).isBetween(-1e-9, most);
    assertThat(tree.rank()).isBetween(directions, directions + 3);
    assertThat(TreeModels.tree(flat, 2).tree().table()).isEqualTo(tree.table());
  }

  @Test
  void whereATreeDoesLoseItSaysHowMuch() {
    Imitator flat = TreeModels.flat(2051, 12, 2);
    TreeFit.Result result = TreeModels.tree(flat, 2);
    double lost = divergence(flat, result.tree());
    assertThat(lost).isGreaterThan(0.03);
    assertThat(result.divergence()).isCloseTo(lost, within(0.3 * lost));
  }

  @Test
  void eachItemTakesItsProbabilityOfTheUnitInterval() {
    int items = 2051;
    TreeWalk walk = new TreeWalk(TreeModels.tree(TreeModels.flat(items, 3, 1), 2).tree());
    walk.start(TreeModels.hidden(new Random(4)));
    int points = 2_000_000;
    double[] found = new double[items];
    for (int point = 0; point < points; point++) {
      found[find(walk, (point + 0.5) / points)] += 1.0 / points;
    }
    double[] stated = IntStream.range(0, items).mapToDouble(walk::probability).toArray();
    float[] all = new float[items];
    walk.probabilities(all);
    assertThat(Arrays.stream(stated).sum()).isCloseTo(1, within(1e-7));
    for (int item = 0; item < items; item++) {
      assertThat(found[item]).isCloseTo(stated[item], within(1.01 / points));
      assertThat((double) all[item]).isCloseTo(stated[item], within(1e-6 * stated[item]));
    }
    assertThat(find(walk, 0)).isBetween(0, items - 1);
    assertThat(find(walk, Math.nextDown(1.0))).isBetween(0, items - 1);
  }

  @Test
  void anyChangeToOneLinkIsRefused() {
    SoftmaxTree tree = TreeModels.tree(TreeModels.flat(2051, 0, 0), 1).tree();
    Random random = new Random(5);
    for (int trial = 0; trial < 300; trial++) {
      int[] children = tree.children().clone();
      int entry = random.nextInt(children.length);
      children[entry] = trial % 9 == 0 ? SoftmaxTree.EMPTY : random.nextInt(-500, 2100);
      if (children[entry] != tree.children()[entry]) {
        assertThatIllegalArgumentException()
            .isThrownBy(
                () ->
                    new SoftmaxTree(
                        2051,
                        tree.root(),
                        children,
                        tree.table(),
                        tree.centre(),
                        tree.projection()));
      }
    }
  }

  private static int find(TreeWalk walk, double uniform) {
    int[] items = new int[3];
    walk.findAll(new double[] {0.5, uniform, 0.25}, 3, items);
    return items[1];
  }
}
