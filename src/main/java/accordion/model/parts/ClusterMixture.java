package accordion.model.parts;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import accordion.model.state.Column;
import accordion.model.state.UserState;
import accordion.tensor.Loops;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The part of an imitator that keeps to the clusters of items which a user was shown before. A slot
 * comes from one of those with the user's own chance, and then by popularity within it. The rest of
 * the imitator fills the other slots. A few factors cannot tell dozens of tight clusters apart.
 */
public final class ClusterMixture {
  /** A source, a cluster and its chance, for each of the user's clusters. */
  public static final Column OWN = Column.lasting("clusters");

  public static final int ENTRY_WIDTH = 3;

  private final int source;
  private final int[] cluster;
  private final float[] share;
  // The items of cluster c are members[first[c]] and those up to the next cluster's.
  private final int[] first;
  private final int[] members;
  private final double[] cumulative;

  // For equal steps of each cluster's sum, the first place that reaches the step's start.
  private final int[] guide;

  /**
   * @param cluster [items] numbered from 0
   * @param share [items] of the item's cluster, above zero
   */
  public ClusterMixture(int source, int[] cluster, float[] share) {
    this.source = source;
    this.cluster = cluster;
    this.share = share;
    first = new int[Arrays.stream(cluster).max().orElse(0) + 2];
    Arrays.stream(cluster).forEach(c -> first[c + 1]++);
    Arrays.parallelPrefix(first, Integer::sum);
    int[] next = first.clone();
    members = new int[cluster.length];
    cumulative = new double[cluster.length];
    for (int item = 0; item < cluster.length; item++) {
      int place = next[cluster[item]]++;
      members[place] = item;
      cumulative[place] = share[item] + (place == first[cluster[item]] ? 0 : cumulative[place - 1]);
    }
    guide = new int[cluster.length];
    for (int c = 0; c < first.length - 1; c++) {
      int size = first[c + 1] - first[c];
      for (int step = 0, place = first[c]; step < size; step++) {
        while (cumulative[place] < (double) step / size * cumulative[first[c + 1] - 1]) {
          place++;
        }
        guide[first[c] + step] = place;
      }
    }
  }

  /** Null if the file has none for this source. */
  static @Nullable ClusterMixture load(CheckedArchive in, int source, int items) {
    String folder = "imitators/" + source;
    if (!in.archive().has(folder + "/clusters.i32")) {
      return null;
    }
    float[] share = in.floats(folder + "/cluster-shares.f32", items, 1);
    in.archive()
        .check(
            IntStream.range(0, items).allMatch(item -> share[item] > 0),
            "an imitator's clusters are wrong");
    return new ClusterMixture(
        source, in.ints(folder + "/clusters.i32", items, 0, items - 1), share);
  }

  void save(Archive out) {
    out.put("imitators/" + source + "/clusters.i32", cluster);
    out.put("imitators/" + source + "/cluster-shares.f32", share);
  }

  /** With these items, whose weights need not sum to one in a cluster. */
  public ClusterMixture with(int[] clusters, float[] weights) {
    double[] sums = new double[first.length];
    IntStream.range(0, weights.length).forEach(item -> sums[clusters[item]] += weights[item]);
    float[] shares = new float[weights.length];
    IntStream.range(0, weights.length)
        .forEach(
            item ->
                shares[item] =
                    (float) Math.max(Float.MIN_NORMAL, weights[item] / sums[clusters[item]]));
    return new ClusterMixture(source, clusters, shares);
  }

  public int[] cluster() {
    return cluster;
  }

  public float[] share() {
    return share;
  }

  /**
   * Whether the user's entries for this source name clusters that exist, and leave some chance
   * over.
   */
  boolean accepts(UserState user) {
    float[] own = user.get(OWN);
    if (own.length % ENTRY_WIDTH != 0) {
      return false;
    }
    for (int at = 0; at < own.length; at += ENTRY_WIDTH) {
      int c = (int) own[at + 1];
      boolean exists = c >= 0 && c < first.length - 1 && first[c] < first[c + 1];
      if (own[at + 2] < 0 || (isOurs(own, at) && !exists)) {
        return false;
      }
    }
    return rest(own) > 0;
  }

  private boolean isOurs(float[] own, int at) {
    return (int) own[at] == source;
  }

  /** The chance that is left to the rest of the imitator. {@code own} is the user's column. */
  public double rest(float[] own) {
    double rest = 1;
    for (int at = 0; at < own.length; at += ENTRY_WIDTH) {
      rest -= isOurs(own, at) ? own[at + 2] : 0;
    }
    return rest;
  }

  /** The chance that a slot comes from the user's clusters and shows this item. */
  double probability(float[] own, int item) {
    for (int at = 0; at < own.length; at += ENTRY_WIDTH) {
      if (isOurs(own, at) && (int) own[at + 1] == cluster[item]) {
        return (double) own[at + 2] * share[item];
      }
    }
    return 0;
  }

  /** The item that a uniform number falls on, or -1 if it falls on the rest of the imitator. */
  int find(float[] own, double uniform) {
    double left = uniform;
    for (int at = 0; at < own.length; at += ENTRY_WIDTH) {
      double chance = isOurs(own, at) ? own[at + 2] : 0;
      if (left < chance) {
        int c = (int) own[at + 1];
        int last = first[c + 1] - 1;
        double quantile = left / chance;
        int place = guide[Math.min(last, first[c] + (int) (quantile * (last + 1 - first[c])))];
        while (place < last && cumulative[place] < quantile * cumulative[last]) {
          place++;
        }
        return members[place];
      }
      left -= chance;
    }
    return -1;
  }

  /** Mixes the user's clusters into the rest's weights, whose sum stays as it is. */
  void mix(float[] own, float[] weights) {
    double total = Loops.sum(weights, cluster.length);
    Loops.scale(weights, (float) rest(own), cluster.length);
    for (int at = 0; at < own.length; at += ENTRY_WIDTH) {
      if (isOurs(own, at)) {
        int c = (int) own[at + 1];
        for (int place = first[c]; place < first[c + 1]; place++) {
          weights[members[place]] += (float) (total * own[at + 2] * share[members[place]]);
        }
      }
    }
  }
}
