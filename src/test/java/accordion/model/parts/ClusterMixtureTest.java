package accordion.model.parts;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import accordion.model.TreeModels;
import accordion.model.features.Releases;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.tensor.LazyWeights;
import accordion.tensor.SoftmaxTree;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.junit.jupiter.api.Test;

class ClusterMixtureTest {
  @Test
  void mixingGivesEachClusterItsChanceAndIgnoresOtherSources() {
    var mixture =
        new ClusterMixture(1, new int[] {0, 1, 0, 1}, new float[] {0.25f, 0.5f, 0.75f, 0.5f});
    float[] weights = {2, 2, 2, 2};
    mixture.mix(new float[] {0, 1, 0.9f, 1, 0, 0.6f}, weights);
    assertThat(weights)
        .containsExactly(new float[] {0.8f + 1.2f, 0.8f, 0.8f + 3.6f, 0.8f}, within(1e-5f));
  }

  @Test
  void drawsDownATreeHaveTheProbabilitiesThatItStates() {
    int items = 64;
    Imitator flat = TreeModels.flat(items, 2, 1);
    SoftmaxTree tree = TreeModels.tree(flat, 1).tree();
    float[] shares = new float[items];
    IntStream.range(0, items).forEach(item -> shares[item] = (1 + item / 8) / 36f);
    var mixture =
        new ClusterMixture(0, IntStream.range(0, items).map(item -> item % 8).toArray(), shares);
    UserState user = new UserState();
    user.set(ClusterMixture.OWN, new float[] {0, 2, 0.3f, 0, 7, 0.4f});
    History.add(user, 2, false);
    History.add(user, 63, false);
    Imitation imitation =
        new Imitation(flat.withClusters(mixture).with(3, new float[0]), tree, Releases.NONE);
    imitation.moveTo(new float[TreeModels.HIDDEN]);
    imitation.start(user);

    UniformRandomProvider random = Seeds.stream(1, 0);
    double[] counts = new double[items];
    int draws = 100_000;
    for (int accepted = 0; accepted < draws; ) {
      int item = imitation.propose(random);
      if (item != LazyWeights.REJECTED) {
        counts[item]++;
        accepted++;
      }
    }
    float[] scores = new float[items];
    imitation.writeScores(scores);
    for (int item = 0; item < items; item++) {
      double expected = draws * imitation.weight(item) / imitation.total();
      assertThat(counts[item]).isCloseTo(expected, within(1 + 4.5 * Math.sqrt(expected)));
      assertThat((double) scores[item]).isCloseTo(imitation.weight(item), within(1e-5));
    }
    assertThat(imitation.weight(63)).isGreaterThan(3 * 0.4 * 8 / 36);
  }

  @Test
  void aDamagedColumnIsRefused() {
    var mixture = new ClusterMixture(0, new int[] {0, 2}, new float[] {1, 1});
    UserState user = new UserState();
    assertThat(mixture.accepts(user.with(ClusterMixture.OWN, new float[] {0, 2, 0.5f}))).isTrue();
    for (float[] own :
        new float[][] {
          {0, 1, 0.5f}, {0, 3, 0.5f}, {0, 0, -0.1f}, {0, 0, 0.6f, 0, 2, 0.6f}, {0, 0}
        }) {
      assertThat(mixture.accepts(user.with(ClusterMixture.OWN, own))).isFalse();
    }
  }
}
