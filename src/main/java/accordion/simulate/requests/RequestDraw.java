package accordion.simulate.requests;

import accordion.log.visits.IndexSort;
import accordion.model.parts.Parts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * Which logged request a simulated user makes: one of their own, or else one of a similar user's.
 */
final class RequestDraw {
  // Similar users are the nearest so many in a hundred, by how readily they like anything.
  private static final int NEAREST_PERCENT = 5;

  private final List<OfSource> sources = new ArrayList<>();
  private final int[] inLog;
  private final double[] likingOfModel;

  /**
   * Requests in order of their user's liking, with those values, and [users of the log] where each
   * one's start and how many they are.
   */
  private record OfSource(int[] requests, double[] liking, int[] start, int[] count) {}

  RequestDraw(Requests requests, Parts parts) {
    Map<String, Integer> ids = new HashMap<>();
    requests.users().forEach(id -> ids.put(id, ids.size()));
    inLog = parts.users().stream().mapToInt(id -> ids.getOrDefault(id, -1)).toArray();
    likingOfModel = parts.states().stream().mapToDouble(state -> state.responses.liking).toArray();
    double[] liking = new double[ids.size()];
    IntStream.range(0, inLog.length)
        .filter(user -> inLog[user] >= 0)
        .forEach(user -> liking[inLog[user]] = likingOfModel[user]);
    for (int source = 0; source < parts.sources().size(); source++) {
      int wanted = source;
      int[] own =
          IntStream.range(0, requests.size())
              .filter(one -> requests.source()[one] == wanted)
              .toArray();
      int[] all = own.length > 0 ? own : IntStream.range(0, requests.size()).toArray();
      new IndexSort()
          .sort(
              all,
              0,
              all.length,
              (a, b) -> Double.compare(liking[requests.user()[a]], liking[requests.user()[b]]));
      OfSource made =
          new OfSource(
              all,
              Arrays.stream(all).mapToDouble(one -> liking[requests.user()[one]]).toArray(),
              new int[liking.length],
              new int[liking.length]);
      for (int i = all.length - 1; i >= 0; i--) {
        made.start[requests.user()[all[i]]] = i;
        made.count[requests.user()[all[i]]]++;
      }
      sources.add(made);
    }
  }

  /** {@code user} is numbered as in the model, and {@code luck} is uniform from 0 to 1. */
  int draw(int user, int source, double luck) {
    OfSource from = sources.get(source);
    int own = inLog[user];
    if (own >= 0 && from.count[own] > 0) {
      return from.requests[from.start[own] + (int) (luck * from.count[own])];
    }
    int size = from.requests.length;
    // Where the model knows nothing of users' liking, all are alike.
    int width =
        from.liking[0] == from.liking[size - 1] ? size : 1 + (size - 1) * NEAREST_PERCENT / 100;
    int found = Arrays.binarySearch(from.liking, likingOfModel[user]);
    int start = Math.max(0, Math.min(size - width, (found < 0 ? -found - 1 : found) - width / 2));
    return from.requests[start + (int) (luck * width)];
  }
}
