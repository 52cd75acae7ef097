package accordion.evaluate.scoring;

import accordion.Estimate;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.ToDoubleFunction;

/** A ratio of sums over users, who are independent of each other though their rows are not. */
final class UserSums {
  // [2] for each user: the sum, and what it is per.
  private final Map<Integer, double[]> sums = new TreeMap<>();

  static UserSums of(List<ScoredRow> rows, ToDoubleFunction<ScoredRow> value) {
    UserSums found = new UserSums();
    rows.forEach(row -> found.add(row.user, value.applyAsDouble(row), 1));
    return found;
  }

  void add(int user, double value, double count) {
    double[] own = sums.computeIfAbsent(user, absent -> new double[2]);
    own[0] += value;
    own[1] += count;
  }

  void add(UserSums other) {
    other.sums.forEach((user, own) -> add(user, own[0], own[1]));
  }

  Estimate ratio() {
    double count = sums.values().stream().mapToDouble(own -> own[1]).sum();
    double ratio = sums.values().stream().mapToDouble(own -> own[0]).sum() / count;
    double square =
        sums.values().stream().mapToDouble(own -> Math.pow(own[0] - ratio * own[1], 2)).sum();
    return Estimate.normal(
        ratio, Math.sqrt(square * sums.size() / Math.max(1, sums.size() - 1)) / count);
  }
}
