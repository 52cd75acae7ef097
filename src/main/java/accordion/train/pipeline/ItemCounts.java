package accordion.train.pipeline;

import accordion.model.parts.Coverage;
import accordion.replay.Timeline;

/** Counts each item's impressions and positives. */
final class ItemCounts {
  private ItemCounts() {}

  static Coverage of(Timeline timeline) {
    return new Coverage(
        count(timeline.log.item(), timeline.items()), count(timeline.liked, timeline.items()));
  }

  private static int[] count(int[] rows, int items) {
    int[] counts = new int[items];
    for (int item : rows) {
      counts[item]++;
    }
    return counts;
  }
}
