package accordion.model.visits;

import accordion.core.Seeds;
import accordion.model.state.Column;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * The shapes of visits: how many items each source showed, and how long that took. They are taken
 * from the log. A user repeats one of their own, or one from the population's pool, the more often
 * the fewer visits they have made.
 *
 * @param first [layouts + 1] layout {@code l} has the parts {@code first[l]} to {@code first[l + 1]
 *     - 1}
 * @param source [parts]
 * @param size [parts] the length of the source's slate
 * @param duration [layouts] days from the first impression to the last
 * @param pool layouts, each as likely as the next
 * @param shrinkage the number of visits at which own layouts and the pool count the same
 * @param gap the days of silence that close a visit
 * @param opens [parts] 1 for a part that begins another slate of its visit, and else 0
 * @param scrolling sets the lengths in place of the layouts, if they depend on the responses
 */
public record Layouts(
    int[] first,
    int[] source,
    int[] size,
    double[] duration,
    int[] pool,
    double shrinkage,
    double gap,
    int[] opens,
    @Nullable Scrolling scrolling)
    implements Stateful {
  /** The most impressions in one simulated visit. */
  public static final int MAX_SIZE = 10_000;

  /** With one slate to a visit and no scrolling, as in format 1. */
  public Layouts(
      int[] first,
      int[] source,
      int[] size,
      double[] duration,
      int[] pool,
      double shrinkage,
      double gap) {
    this(first, source, size, duration, pool, shrinkage, gap, new int[source.length], null);
  }

  public Layouts with(int[] slateOpens, @Nullable Scrolling other) {
    return new Layouts(first, source, size, duration, pool, shrinkage, gap, slateOpens, other);
  }

  @Override
  public List<Column> columns() {
    return scrolling == null ? List.of() : scrolling.columns();
  }

  @Override
  public boolean accepts(UserState user) {
    return scrolling == null || scrolling.accepts(user);
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    if (scrolling != null) {
      scrolling.drawHidden(user, random);
    }
  }

  /** The plan of the user's next visit. */
  public VisitPlan plan(UserState user, UniformRandomProvider random) {
    int layout = draw(user, random);
    return scrolling == null
        ? new FixedPlan(this, layout)
        : new ScrollingPlan(scrolling, this, layout, Seeds.stream(random.nextLong(), 0));
  }

  /** The same for a visit that keeps a logged shape, whatever the responses are. */
  public VisitPlan fixedPlan(UserState user, UniformRandomProvider random) {
    return new FixedPlan(this, draw(user, random));
  }

  /** The most slots that any visit can have. */
  public int mostSlots() {
    return scrolling != null
        ? scrolling.mostSlots()
        : IntStream.range(0, duration.length).map(this::impressions).max().orElse(0);
  }

  public int draw(UserState user, UniformRandomProvider random) {
    boolean own = random.nextDouble() * (user.visits + shrinkage) < user.visits;
    int[] choices = own && user.layouts.length > 0 ? user.layouts : pool;
    return choices[random.nextInt(choices.length)];
  }

  public int impressions(int layout) {
    int total = 0;
    for (int part = first[layout]; part < first[layout + 1]; part++) {
      total += size[part];
    }
    return total;
  }

  public double meanImpressions() {
    return Arrays.stream(pool).map(this::impressions).average().orElse(0);
  }

  /** The pool alone, with nothing that only a user's own list leads to. */
  public Layouts poolOnly() {
    int[] kept = Arrays.stream(pool).distinct().sorted().toArray();
    int[] starts = new int[kept.length + 1];
    for (int i = 0; i < kept.length; i++) {
      starts[i + 1] = starts[i] + first[kept[i] + 1] - first[kept[i]];
    }
    int[] parts =
        Arrays.stream(kept).flatMap(l -> IntStream.range(first[l], first[l + 1])).toArray();
    return new Layouts(
        starts,
        Arrays.stream(parts).map(part -> source[part]).toArray(),
        Arrays.stream(parts).map(part -> size[part]).toArray(),
        Arrays.stream(kept).mapToDouble(layout -> duration[layout]).toArray(),
        Arrays.stream(pool).map(layout -> Arrays.binarySearch(kept, layout)).toArray(),
        shrinkage,
        gap,
        Arrays.stream(parts).map(part -> opens[part]).toArray(),
        scrolling);
  }
}
