package accordion.experiment.readout;

import java.util.Arrays;
import java.util.Locale;

/** How an arm's impressions spread over the catalogue. It is a figure of a whole replicate. */
public enum Variety {
  /** The share of the items that are shown at all. */
  COVERAGE,
  /** Of the items' impressions: 0 if all have as many, and near 1 if one has them all. */
  GINI;

  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** In the order of {@link #values}. */
  public static double[] of(long[] impressions) {
    long[] sorted = Arrays.stream(impressions).sorted().toArray();
    double total = 0;
    double gaps = 0;
    for (int place = 0; place < sorted.length; place++) {
      total += (double) sorted[place];
      gaps += (2.0 * place + 1 - sorted.length) * (double) sorted[place];
    }
    double shown = (double) Arrays.stream(sorted).filter(count -> count > 0).count();
    return new double[] {shown / sorted.length, total == 0 ? 0 : gaps / total / sorted.length};
  }
}
