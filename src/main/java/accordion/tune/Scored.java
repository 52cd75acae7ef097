package accordion.tune;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** A point of the unit cube with its merit. */
record Scored(double[] point, Merit merit) {
  static final Comparator<Scored> BEST_FIRST = Comparator.comparing(Scored::merit);

  /** The best {@code count} of {@code points}, best first; {@code merit} runs once for each. */
  static List<double[]> best(List<double[]> points, Function<double[], Merit> merit, int count) {
    return points.stream()
        .map(point -> new Scored(point, merit.apply(point)))
        .sorted(BEST_FIRST)
        .limit(count)
        .map(Scored::point)
        .toList();
  }

  /** The best {@code count} that are more than {@code distance} apart, or as many as there are. */
  static List<Scored> apart(List<Scored> candidates, int count, double distance) {
    List<Scored> kept = new ArrayList<>();
    for (Scored candidate : candidates.stream().sorted(BEST_FIRST).toList()) {
      if (kept.size() < count
          && kept.stream().allMatch(o -> Design.distance(o.point, candidate.point) > distance)) {
        kept.add(candidate);
      }
    }
    return kept;
  }
}
