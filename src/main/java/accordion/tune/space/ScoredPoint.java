package accordion.tune.space;

import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Function;

/** A point of the unit cube with its quality. */
public record ScoredPoint(double[] point, ConstrainedScore quality) {
  public static final Comparator<ScoredPoint> BEST_FIRST =
      Comparator.comparing(ScoredPoint::quality);

  /** The best {@code count} of {@code points}, best first; {@code quality} runs once for each. */
  public static List<double[]> best(
      List<double[]> points, Function<double[], ConstrainedScore> quality, int count) {
    return points.stream()
        .map(point -> new ScoredPoint(point, quality.apply(point)))
        .sorted(BEST_FIRST)
        .limit(count)
        .map(ScoredPoint::point)
        .toList();
  }

  /** The best {@code count} that are more than {@code distance} apart, or as many as there are. */
  public static List<ScoredPoint> apart(List<ScoredPoint> candidates, int count, double distance) {
    List<ScoredPoint> kept = new ArrayList<>();
    for (ScoredPoint candidate : candidates.stream().sorted(BEST_FIRST).toList()) {
      if (kept.size() < count
          && kept.stream().allMatch(o -> UnitCube.distance(o.point, candidate.point) > distance)) {
        kept.add(candidate);
      }
    }
    return kept;
  }
}
