package accordion.query.sampling;

import accordion.query.Question.Span;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/**
 * A period, from the end of the one before, in which the same types are forbidden throughout. A set
 * of types is an array in order.
 */
public record Restriction(double end, int[] forbidden, int[] allowed) {
  public static Restriction of(double end, int[] forbidden, int types) {
    return new Restriction(end, forbidden, others(forbidden, types));
  }

  /** Cuts time at every span's ends: these are the spans of equation 8. */
  public static List<Restriction> of(
      List<Span> spans, Function<List<String>, int[]> indices, int types) {
    List<int[]> named = spans.stream().map(span -> indices.apply(span.types())).toList();
    double[] ends =
        spans.stream()
            .flatMapToDouble(span -> DoubleStream.of(span.from(), span.to()))
            .sorted()
            .distinct()
            .toArray();
    List<Restriction> periods = new ArrayList<>();
    for (double end : ends) {
      int[] forbidden =
          IntStream.range(0, spans.size())
              .filter(s -> spans.get(s).from() < end && end <= spans.get(s).to())
              .flatMap(s -> Arrays.stream(named.get(s)))
              .distinct()
              .sorted()
              .toArray();
      periods.add(of(end, forbidden, types));
    }
    return periods;
  }

  public boolean forbids(int type) {
    return contains(forbidden, type);
  }

  public static boolean contains(int[] some, int type) {
    return Arrays.binarySearch(some, type) >= 0;
  }

  /** The types that are not in {@code some}. */
  public static int[] others(int[] some, int types) {
    return IntStream.range(0, types).filter(type -> !contains(some, type)).toArray();
  }

  public static int[] union(int[] first, int[] second) {
    return IntStream.concat(Arrays.stream(first), Arrays.stream(second)).sorted().toArray();
  }
}
