package accordion.regimes;

import accordion.policy.Policies;
import accordion.policy.Policy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Locale;
import java.util.stream.IntStream;

/**
 * The policies that are tested against the logged one, each as the world plays it and as the
 * simulator is given it. Where the logged recommender never repeats an item, neither do they.
 */
public enum Treatment {
  /** Equal weights on the items that the log has. */
  UNIFORM,
  /** The log's item shares, leaning toward the items that did best in it, by luck or not. */
  WINNERS,
  /** The better half of the logged recommender's candidates, by noisy scores of true quality. */
  RERANK;

  Recommender recommender(RegimeWorld world) {
    return this == RERANK
        ? world.logged.reranked(scores(world), candidates(world))
        : Recommender.table(scores(world), world.regime.size().slate());
  }

  Policy policy(RegimeWorld world, Path folder) throws IOException {
    Policy policy =
        switch (this) {
          case UNIFORM -> Policies.random();
          case WINNERS -> Policies.scores(table(world, folder));
          case RERANK ->
              Policies.fittedUntil(
                  Policies.rerank(Policies.rank(table(world, folder)), candidates(world)),
                  RegimeWorld.START);
        };
    return world.regime.logging().neverRepeats() ? Policies.exclude(policy, "seen") : policy;
  }

  private static int candidates(RegimeWorld world) {
    return 2 * world.regime.size().slate();
  }

  private double[] scores(RegimeWorld world) {
    int[] shown = world.past.shown;
    int[] liked = world.past.liked;
    double rate = (double) Arrays.stream(liked).sum() / world.past.impressions;
    return switch (this) {
      case UNIFORM -> Arrays.stream(shown).mapToDouble(Math::signum).toArray();
      case WINNERS ->
          IntStream.range(0, shown.length)
              .mapToDouble(i -> shown[i] * Math.pow((liked[i] + 1) / (rate * shown[i] + 1), 2))
              .toArray();
      case RERANK -> world.catalogue.noisyQuality();
    };
  }

  private Path table(RegimeWorld world, Path folder) throws IOException {
    double[] scores = scores(world);
    StringBuilder text = new StringBuilder("item,score\n");
    for (int item = 0; item < scores.length; item++) {
      if (world.past.shown[item] > 0) {
        text.append(RegimeWorld.itemId(item)).append(',').append(scores[item]).append('\n');
      }
    }
    return Files.writeString(folder.resolve(this + ".csv"), text);
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
