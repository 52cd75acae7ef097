package accordion.train.update;

import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.train.common.TrainingContext;
import accordion.train.visits.LayoutFit;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Mixes the layouts of the new rows into a model's, each by its visits. */
final class LayoutUpdate {
  /** Each part is a source, a size, and whether it opens a slate. */
  private record Shape(List<List<Integer>> parts, double duration) {}

  private final Map<Shape, Integer> numbers = new LinkedHashMap<>();

  private LayoutUpdate() {}

  /** Sets the own layouts in {@code ends}. The model's users stand at the start of the rows. */
  static Layouts apply(Parts parts, NewRows rows, List<UserState> ends) {
    LayoutFit fit = new LayoutFit(rows.timeline(), rows.runs(), true);
    Layouts was = parts.layouts();
    Layouts later = fit.layouts();
    LayoutUpdate all = new LayoutUpdate();
    IntUnaryOperator ofEarlier = all.numbering(was);
    IntUnaryOperator ofLater = all.numbering(later);
    for (int user = 0; user < ends.size(); user++) {
      UserState before = parts.states().get(user);
      int[] fresh = rows.inLog()[user] < 0 ? new int[0] : fit.own(rows.inLog()[user]);
      int count = Math.min(LayoutFit.OWN, before.layouts.length + fresh.length);
      int kept =
          (int) Math.round((double) count * before.visits / Math.max(1, ends.get(user).visits));
      ends.get(user).layouts =
          IntStream.concat(
                  some(before.layouts, kept).map(ofEarlier), some(fresh, count - kept).map(ofLater))
              .toArray();
    }
    double earlier = (double) parts.provenance().visits();
    int kept = (int) Math.round(was.pool().length * earlier / (earlier + rows.log().visits()));
    int[] pool =
        IntStream.concat(
                some(was.pool(), kept).map(ofEarlier),
                some(later.pool(), was.pool().length - kept).map(ofLater))
            .toArray();
    List<Shape> shapes = List.copyOf(all.numbers.keySet());
    int[] first = new int[shapes.size() + 1];
    IntStream.range(0, shapes.size())
        .forEach(i -> first[i + 1] = first[i] + shapes.get(i).parts.size());
    IntFunction<int[]> column =
        at ->
            shapes.stream()
                .flatMap(shape -> shape.parts.stream())
                .mapToInt(part -> part.get(at))
                .toArray();
    return new Layouts(
        first,
        column.apply(0),
        column.apply(1),
        shapes.stream().mapToDouble(Shape::duration).toArray(),
        pool,
        was.shrinkage(),
        was.gap(),
        column.apply(2),
        was.scrolling());
  }

  private static IntStream some(int[] layouts, int count) {
    return Arrays.stream(TrainingContext.thin(layouts, count));
  }

  /** Only a layout that is asked for is kept, so the table does not grow with every update. */
  private IntUnaryOperator numbering(Layouts table) {
    int[] known = new int[table.duration().length];
    Arrays.fill(known, -1);
    return layout -> {
      if (known[layout] < 0) {
        var parts =
            IntStream.range(table.first()[layout], table.first()[layout + 1])
                .mapToObj(
                    part -> List.of(table.source()[part], table.size()[part], table.opens()[part]))
                .toList();
        known[layout] =
            numbers.computeIfAbsent(
                new Shape(parts, table.duration()[layout]), absent -> numbers.size());
      }
      return known[layout];
    };
  }
}
