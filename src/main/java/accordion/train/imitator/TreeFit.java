package accordion.train.imitator;

import static accordion.tensor.SoftmaxTree.EMPTY;
import static accordion.tensor.SoftmaxTree.FAN;

import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.model.parts.Imitator;
import accordion.model.posterior.Priors.Showing;
import accordion.tensor.Forward;
import accordion.tensor.Loops;
import accordion.tensor.SoftmaxTree;
import accordion.tensor.TreeWalk;
import accordion.tensor.WeightedSampler;
import java.util.Arrays;
import java.util.function.BiConsumer;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * Distils an imitator's softmax over all items into a {@link SoftmaxTree}. A node's weights are the
 * mean of its items', and the biases are raked until each item's share over all users is as it was.
 */
public final class TreeFit {

  private static final int WIDER = 4;
  private static final int RAKINGS = 3;
  private static final int PARTS = 4;
  private static final int SHOWN_SAMPLE = 20_000;
  private static final int RAKED_ENTRIES = 100_000_000;
  private static final int FEWEST_RAKED = 96;
  private static final float LEAST_SHARE = 1e-20f;
  private static final float MOST_LOGIT = 50;

  /**
   * {@code divergence} is Kullback and Leibler's from the softmax, on users it was not raked to.
   */
  public record Result(SoftmaxTree tree, double divergence) {}

  private final Imitator imitator;
  private final float[][] output;
  private final Workers workers;
  private final int items;
  private final float[][] raked;
  private final float[][] checked;
  private final float[] shares;
  private final Projection projection;
  private final float[][] rows;

  /**
   * @param output [items, hidden] all that the imitator multiplies a hidden layer by
   * @param users a sample of hidden layers, in random order
   */
  public TreeFit(Imitator imitator, float[][] output, float[][] users, Workers workers, long seed) {
    this.imitator = imitator;
    this.workers = workers;
    items = imitator.offsets().length;
    this.output = output.length == 0 ? new float[items][0] : output;
    int count =
        (int) Math.min(users.length / 2.0, Math.max(FEWEST_RAKED, (double) RAKED_ENTRIES / items));
    raked = Arrays.copyOf(users, count);
    checked = Arrays.copyOfRange(users, count, count + count / 2);
    shares = new float[items];
    Arrays.fill(shares, LEAST_SHARE);
    forEachSoftmax(raked, (user, softmax) -> Loops.add(shares, 1f / count, softmax, items));
    projection = Projection.fit(users, shownSample(Seeds.stream(seed, "shown")));
    rows = new float[items][];
    workers.run(
        PARTS,
        part -> {
          for (int item = part; item < items; item += PARTS) {
            rows[item] = projection.row(this.output[item]);
          }
        });
  }

  private float[][] shownSample(UniformRandomProvider random) {
    WeightedSampler sampler = new WeightedSampler(items);
    sampler.fill(shares);
    float[][] sample = new float[SHOWN_SAMPLE][];
    Arrays.setAll(sample, i -> output[sampler.find(random.nextDouble())]);
    return sample;
  }

  private void forEachSoftmax(float[][] users, BiConsumer<float[], float[]> action) {
    float[] softmax = new float[items];
    if (output[0].length == 0) {
      normalise(softmax);
      Arrays.stream(users).forEach(user -> action.accept(user, softmax));
      return;
    }
    try (Forward forward = new Forward(output)) {
      for (int from = 0; from < users.length; from += Forward.capacity(items)) {
        int to = Math.min(users.length, from + Forward.capacity(items));
        forward.clear();
        Arrays.stream(users, from, to)
            .forEach(user -> System.arraycopy(user, 0, forward.add(), 0, user.length));
        for (int user = from; user < to; user++) {
          forward.get(user - from, softmax);
          normalise(softmax);
          action.accept(users[user], softmax);
        }
      }
    }
  }

  private void normalise(float[] outputs) {
    imitator.weigh(outputs);
    Loops.scale(outputs, (float) (1 / Loops.sum(outputs, items)), items);
  }

  /** The closest of the trees that were tried. */
  public Result fit() {
    int root = Integer.highestOneBit((int) Math.max(FAN, Math.min(256, 1.5 * Math.sqrt(items))));
    Result best = fit(root);
    // Each visit computes the whole root.
    int widest = (int) Math.min(items / 4.0, 16 * Math.sqrt(items));
    for (root *= WIDER;
        best.divergence > Showing.GOOD_TREE_DIVERGENCE && root <= widest;
        root *= WIDER) {
      Result wider = fit(root);
      best = wider.divergence < best.divergence ? wider : best;
    }
    return best;
  }

  private Result fit(int root) {
    int[] children = new ItemClusters(rows, shares).children(root);
    float[] table = new float[Math.multiplyExact(children.length, projection.rank() + 1)];
    SoftmaxTree tree =
        new SoftmaxTree(items, root, children, table, projection.centre(), projection.ofUsers());
    double[] wanted = massOfEntries(tree, shares);
    fillTable(tree, wanted);
    for (int pass = 0; pass < RAKINGS; pass++) {
      rake(tree, wanted, massOfEntries(tree, sharesOf(tree)));
    }
    return new Result(tree, divergence(tree));
  }

  private static double[] massOfEntries(SoftmaxTree tree, float[] ofItems) {
    int[] children = tree.children();
    double[] mass = new double[children.length];
    for (int entry = children.length - 1; entry >= 0; entry--) {
      int child = children[entry];
      if (child != EMPTY) {
        mass[entry] = child >= 0 ? ofItems[child] : sum(mass, -child * FAN, FAN);
      }
    }
    return mass;
  }

  private static double sum(double[] values, int from, int count) {
    double sum = 0;
    for (int i = from; i < from + count; i++) {
      sum += values[i];
    }
    return sum;
  }

  /** Starts from a tree that equals the softmax at the centre, and has its slopes near there. */
  private void fillTable(SoftmaxTree tree, double[] mass) {
    int[] children = tree.children();
    float[] table = tree.table();
    int rank = tree.rank();
    float[] atCentre = new float[items];
    for (int item = 0; item < items; item++) {
      atCentre[item] = Loops.dot(output[item], projection.centre(), output[item].length);
    }
    imitator.weigh(atCentre);
    for (int entry = children.length - 1; entry >= 0; entry--) {
      int child = children[entry];
      for (int k = 1; k <= rank && child != EMPTY; k++) {
        double mean = child >= 0 ? rows[child][k - 1] : 0;
        for (int i = 0; i < FAN && child < 0; i++) {
          int below = -child * FAN + i;
          mean += mass[below] / mass[entry] * table[SoftmaxTree.cell(below, k, rank)];
        }
        table[SoftmaxTree.cell(entry, k, rank)] = clamp(mean);
      }
    }
    double[] start = massOfEntries(tree, atCentre);
    forEachEntry(
        tree,
        (entry, from, width) ->
            table[SoftmaxTree.cell(entry, 0, rank)] =
                clamp(Math.log(start[entry] / sum(start, from, width))));
  }

  private static float clamp(double logit) {
    return (float) Math.max(-MOST_LOGIT, Math.min(MOST_LOGIT, logit));
  }

  private interface EntryAction {
    /** The entry's node has {@code width} entries, starting at {@code from}. */
    void on(int entry, int from, int width);
  }

  private static void forEachEntry(SoftmaxTree tree, EntryAction action) {
    for (int entry = 0; entry < tree.children().length; entry++) {
      if (tree.children()[entry] != EMPTY) {
        boolean inRoot = entry < tree.root();
        action.on(entry, inRoot ? 0 : entry / FAN * FAN, inRoot ? tree.root() : FAN);
      }
    }
  }

  private static void rake(SoftmaxTree tree, double[] wanted, double[] found) {
    forEachEntry(
        tree,
        (entry, from, width) -> {
          double ratio =
              wanted[entry] / sum(wanted, from, width) / (found[entry] / sum(found, from, width));
          int bias = SoftmaxTree.cell(entry, 0, tree.rank());
          tree.table()[bias] = clamp(tree.table()[bias] + Math.log(ratio));
        });
  }

  private float[] sharesOf(SoftmaxTree tree) {
    float[] total = new float[items];
    Arrays.fill(total, LEAST_SHARE);
    workers
        .map(
            PARTS,
            part -> {
              TreeWalk walk = new TreeWalk(tree);
              float[] one = new float[items];
              float[] sum = new float[items];
              for (int user = part; user < raked.length; user += PARTS) {
                walk.start(raked[user].clone());
                walk.probabilities(one);
                Loops.add(sum, one, items);
              }
              return sum;
            })
        .forEach(sum -> Loops.add(total, 1f / raked.length, sum, items));
    return total;
  }

  private double divergence(SoftmaxTree tree) {
    TreeWalk walk = new TreeWalk(tree);
    float[] own = new float[items];
    double[] sum = {0};
    forEachSoftmax(
        checked,
        (user, softmax) -> {
          walk.start(user.clone());
          walk.probabilities(own);
          sum[0] +=
              IntStream.range(0, items)
                  .filter(item -> softmax[item] > 0)
                  .mapToDouble(item -> softmax[item] * Math.log((double) softmax[item] / own[item]))
                  .sum();
        });
    return sum[0] / checked.length;
  }
}
