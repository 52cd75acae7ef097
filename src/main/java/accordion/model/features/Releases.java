package accordion.model.features;

import accordion.core.Archive;
import accordion.model.state.CheckedArchive;
import java.util.Arrays;
import java.util.Comparator;
import java.util.function.IntConsumer;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;

/** When each item can first be shown. */
public final class Releases {
  /** The day of an item that has always been there. */
  public static final double ALWAYS = -1e7;

  public static final Releases NONE = new Releases(new double[0]);

  /** The ages, in days, at which a logged recommender's interest in an item may change. */
  private static final double[] AGES = {1, 2, 4, 8, 16, 32};

  /** The classes of age below the last of those. */
  public static final int YOUNG_CLASSES = AGES.length;

  private static final String ENTRY = "items/released.f64";

  private final double[] day;
  // The items that have a date, latest first.
  private final int[] dated;
  private final double[] dates;
  private final double[] changes;

  /** {@code day} is [items], or empty if no item has a date. */
  public Releases(double[] day) {
    this.day = day;
    dated =
        IntStream.range(0, day.length)
            .filter(item -> day[item] > ALWAYS)
            .boxed()
            .sorted(Comparator.comparingDouble(item -> -day[item]))
            .mapToInt(Integer::intValue)
            .toArray();
    dates = Arrays.stream(dated).mapToDouble(item -> day[item]).sorted().toArray();
    changes =
        Arrays.stream(dates)
            .flatMap(
                date ->
                    DoubleStream.concat(
                        DoubleStream.of(date), Arrays.stream(AGES).map(age -> date + age)))
            .sorted()
            .toArray();
  }

  public boolean exist() {
    return dated.length > 0;
  }

  public double day(int item) {
    return day.length == 0 ? ALWAYS : day[item];
  }

  public boolean isOut(int item, double on) {
    return day.length == 0 || day[item] <= on;
  }

  /** How many items are not yet out. */
  public int unreleased(double on) {
    return dates.length - countUpTo(dates, on);
  }

  /** A number that stays the same while no item is released or changes its class of age. */
  public int period(double on) {
    return countUpTo(changes, on);
  }

  private static int countUpTo(double[] sorted, double value) {
    int low = 0;
    int high = sorted.length;
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (sorted[middle] <= value) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  /** From 0 up to {@link #YOUNG_CLASSES}, which is that of all older items. */
  public static int ageClass(double age) {
    return countUpTo(AGES, age);
  }

  /** The items that are not yet out, or still young, on this day. */
  public int[] young(double on) {
    return Arrays.stream(dated).takeWhile(item -> on - day[item] < AGES[AGES.length - 1]).toArray();
  }

  /** What {@link #weigh} multiplies an item that is out by, and 1 for any other. */
  public double factor(int item, double on, float[] factors) {
    double age = on - day(item);
    return factors.length == 0 || age < 0 || age >= AGES[AGES.length - 1]
        ? 1
        : factors[ageClass(age)];
  }

  public void forEachUnreleased(double on, IntConsumer action) {
    Arrays.stream(dated, 0, unreleased(on)).forEach(action);
  }

  /** Sets the score of each item that is not yet out. */
  public void hide(double on, float[] scores, float hidden) {
    for (int i = 0; i < dated.length && day[dated[i]] > on; i++) {
      scores[dated[i]] = hidden;
    }
  }

  /**
   * Zeroes the weights of items that are not out, and multiplies young ones' by their class's
   * factor.
   */
  public void weigh(double on, float[] factors, float[] weights) {
    hide(on, weights, 0);
    for (int i = unreleased(on); factors.length > 0 && i < dated.length; i++) {
      int ageClass = ageClass(on - day[dated[i]]);
      if (ageClass == YOUNG_CLASSES) {
        return;
      }
      weights[dated[i]] *= factors[ageClass];
    }
  }

  public void save(Archive out) {
    if (exist()) {
      out.put(ENTRY, day);
    }
  }

  public static Releases load(CheckedArchive in, int items) {
    return in.archive().has(ENTRY) ? new Releases(in.doubles(ENTRY, items, ALWAYS, -ALWAYS)) : NONE;
  }
}
