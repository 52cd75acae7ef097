package accordion.simulate.requests;

import java.util.BitSet;
import java.util.List;

/**
 * A sample of logged requests with their candidates, by user and time. A request's shown candidates
 * come first, in the order of their slots, and then the others in production's order.
 *
 * @param first [requests + 1] each one's first candidate
 * @param slots [requests] how many were shown
 * @param user [requests] an index into {@code users}
 * @param source [requests] as the model numbers them
 * @param outcomes [outcomes of the model, candidates] NaN where one is unknown
 */
record Requests(
    List<String> users,
    int[] first,
    int[] slots,
    int[] user,
    int[] source,
    Candidates candidates,
    float[][] outcomes,
    JoinCounts counts) {
  /**
   * Each array has an entry for every candidate.
   *
   * @param key tells a user's items apart
   * @param item as the model numbers them; -1 if it lacks the item
   * @param seen the user's earlier impressions of the item in the log
   * @param pinned the shown rows that the table lacks, which keep their slots under every ranker
   * @param scores [columns, candidates] production's first. NaN where one is missing
   */
  record Candidates(
      int[] key,
      int[] item,
      byte[] seen,
      BitSet pinned,
      BitSet positive,
      List<String> columns,
      double[][] scores) {
    double[] of(String column) {
      return scores[columns.indexOf(column)];
    }
  }

  int size() {
    return slots.length;
  }

  int size(int request) {
    return first[request + 1] - first[request];
  }

  boolean opensUser(int request) {
    return request == 0 || user[request] != user[request - 1];
  }
}
