package accordion.train.update;

import accordion.log.visits.Impressions;
import accordion.model.parts.ClusterMixture;
import accordion.model.parts.Parts;
import accordion.model.posterior.UpdatePriors;
import accordion.model.state.FloatTables;
import accordion.model.state.UserState;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.stream.Collectors;

/**
 * Each user's chances of the imitators' clusters after the new rows: the earlier chances and the
 * new counts, each by its impressions. The new counts get the mass that users with as many
 * impressions have.
 */
final class ClusterUpdate {
  private static final int WIDTH = ClusterMixture.ENTRY_WIDTH;

  private ClusterUpdate() {}

  /** Changes {@code ends}. The model's users stand at the start of the rows. */
  static void apply(Parts parts, NewRows rows, List<UserState> ends) {
    for (int source = 0; source < parts.imitators().size(); source++) {
      ClusterMixture clusters = parts.imitators().get(source).clusters();
      if (clusters != null) {
        apply(parts, rows, ends, source, clusters);
      }
    }
  }

  private static int size(UserState user) {
    return Math.getExponent((double) user.responses.impressions);
  }

  private static void apply(
      Parts parts, NewRows rows, List<UserState> ends, int source, ClusterMixture clusters) {
    NavigableMap<Integer, Double> usual =
        parts.states().stream()
            .filter(user -> clusters.rest(user.get(ClusterMixture.OWN)) < 1)
            .collect(
                Collectors.groupingBy(
                    ClusterUpdate::size,
                    TreeMap::new,
                    Collectors.averagingDouble(
                        user -> 1 - clusters.rest(user.get(ClusterMixture.OWN)))));
    Impressions log = rows.log();
    for (int user = 0; user < ends.size() && !usual.isEmpty(); user++) {
      Map<Integer, Double> chances = new TreeMap<>();
      rows.rows(user)
          .filter(row -> log.sourceOf(row) == source)
          .forEach(row -> chances.merge(clusters.cluster()[log.item()[row]], 1.0, Double::sum));
      if (chances.isEmpty()) {
        continue;
      }
      UserState end = ends.get(user);
      double earlier =
          (double) parts.states().get(user).responses.impressions / end.responses.impressions;
      double mass =
          Objects.requireNonNullElse(usual.floorEntry(size(end)), usual.firstEntry()).getValue();
      double total =
          chances.values().stream()
              .mapToDouble(count -> count - UpdatePriors.CLUSTER_DISCOUNT)
              .sum();
      chances.replaceAll(
          (cluster, count) ->
              (1 - earlier) * mass * (count - UpdatePriors.CLUSTER_DISCOUNT) / total);
      List<float[]> entries = new ArrayList<>();
      float[] own = end.get(ClusterMixture.OWN);
      for (float[] entry : FloatTables.rows(own, own.length / WIDTH)) {
        if ((int) entry[0] == source) {
          chances.merge((int) entry[1], earlier * entry[2], Double::sum);
        } else {
          entries.add(entry);
        }
      }
      chances.values().removeIf(chance -> chance < UpdatePriors.LEAST_CLUSTER_CHANCE);
      chances.forEach(
          (cluster, chance) ->
              entries.add(new float[] {source, cluster.floatValue(), chance.floatValue()}));
      end.set(ClusterMixture.OWN, FloatTables.flat(entries.toArray(float[][]::new)));
    }
  }
}
