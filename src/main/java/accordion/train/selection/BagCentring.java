package accordion.train.selection;

import accordion.model.state.UserState;
import accordion.replay.Timeline;
import accordion.tensor.Loops;
import accordion.tensor.Weights;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * Leaves the selection network only what a user prefers, not how much they like overall. In a log,
 * a full bag marks a busy user, and those like more. But every bag fills with time, so a network
 * that kept this would forecast ever more positives.
 */
final class BagCentring {
  private static final int BAGS_PER_SIZE = 200;
  private static final int FEWEST_BAGS = 10;
  private static final int ITEMS = 256;

  private BagCentring() {}

  /**
   * Centres the network's outputs on the items that get positives, in place.
   *
   * @return for each size of bag, the shift that keeps the mean odds of those items as they were
   */
  static float[] make(Weights network, Timeline timeline) {
    float[] shifts = new float[UserState.BAG + 1];
    if (network.isNone()) {
      return shifts;
    }
    int[] items =
        TrainingContext.thin(
            Arrays.stream(TrainingContext.thin(timeline.liked, 1_000_000)).sorted().toArray(),
            ITEMS);
    float[] hidden = new float[network.hidden()];
    for (int item : items) {
      Loops.add(hidden, 1f / items.length, network.output()[item], hidden.length);
    }
    for (float[] row : network.output()) {
      Loops.add(row, -1, hidden, hidden.length);
    }
    Map<Integer, List<Integer>> bySize =
        Arrays.stream(
                TrainingContext.thin(IntStream.range(0, timeline.start.length).toArray(), 200_000))
            .boxed()
            .collect(Collectors.groupingBy(timeline::bagSize));
    for (int size = 0; size < shifts.length; size++) {
      int[] visits =
          TrainingContext.thin(
              bySize.getOrDefault(size, List.of()).stream().mapToInt(v -> v).toArray(),
              BAGS_PER_SIZE);
      double odds = 0;
      for (int visit : visits) {
        timeline.activate(network, visit, hidden);
        odds +=
            Arrays.stream(items)
                .mapToDouble(item -> Math.exp(network.output(hidden, item)))
                .average()
                .orElse(1);
      }
      shifts[size] =
          visits.length >= FEWEST_BAGS
              ? (float) -Math.log(odds / visits.length)
              : size == 0 ? 0 : shifts[size - 1];
    }
    return shifts;
  }
}
