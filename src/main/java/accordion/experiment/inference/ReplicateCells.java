package accordion.experiment.inference;

import accordion.experiment.readout.Breakdown;
import accordion.experiment.readout.UserSpread;
import accordion.experiment.readout.Variety;
import accordion.simulate.engine.PairSketch;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.TermUse;
import accordion.simulate.metrics.Metric;
import accordion.simulate.requests.RequestSummary;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * What one arm's replicates came to. A cell is a group of users in one replicate, or a whole
 * replicate if a learning policy ties its users together.
 */
public final class ReplicateCells {
  private static final int SKETCHED_REPLICATES = 8;

  private final List<PairSketch> sketches = new ArrayList<>();
  private final long[] shown;
  private final TermUse termUse = new TermUse();
  private final UserSpread spread;
  private final List<Metric> metrics;
  private final int groups;
  private final Breakdown breakdown;
  private final List<double[]> variety = new ArrayList<>();
  private final Set<String> notes = new LinkedHashSet<>();
  private long unscored;
  private double cutShort;
  private @Nullable RequestSummary requests;

  // For each replicate [slices, groups, metrics and 2]: the sums of the users' values and weights.
  private final List<double[][][]> sums = new ArrayList<>();

  ReplicateCells(List<Metric> metrics, int items, int groups, Breakdown breakdown) {
    this.metrics = metrics;
    this.groups = groups;
    this.breakdown = breakdown;
    spread = new UserSpread(metrics);
    shown = new long[items];
  }

  /** Replicates come in order, from 0. */
  void add(RunResult result) {
    sums.add(breakdown.sums(result, groups));
    spread.add(result);
    requests = result.requests();
    if (sketches.size() < SKETCHED_REPLICATES) {
      sketches.add(result.pairsShown());
    }
    unscored += result.unscoredUsers();
    cutShort += result.shareCutShort();
    notes.addAll(result.notes());
    variety.add(Variety.of(IntStream.range(0, shown.length).mapToLong(result::shown).toArray()));
    Arrays.setAll(shown, item -> shown[item] + result.shown(item));
    termUse.add(result.termUse());
  }

  public int replicates() {
    return sums.size();
  }

  /** [items] impressions. */
  public long[] shown() {
    return shown;
  }

  List<PairSketch> sketches() {
    return sketches;
  }

  public TermUse termUse() {
    return termUse;
  }

  /** Null unless the arm plays logged requests. */
  public @Nullable RequestSummary requests() {
    return requests;
  }

  public UserSpread spread() {
    return spread;
  }

  /** What preparing the policy found that its results should repeat. */
  public Set<String> notes() {
    return notes;
  }

  /** The users of a replicate for whom the policy had no scores, on average. */
  public int unscoredUsers() {
    return (int) Math.ceil((double) unscored / replicates());
  }

  /** As {@link RunResult#shareCutShort}. */
  public double shareCutShort() {
    return cutShort / replicates();
  }

  /** [replicates] */
  public double[] variety(Variety which) {
    return variety.stream().mapToDouble(one -> one[which.ordinal()]).toArray();
  }

  public double mean(Metric metric) {
    return cells(metric, Breakdown.WHOLE, replicates()).mean();
  }

  /** Each cell's estimate of the metric, to first order, in the first {@code count} replicates. */
  Cells cells(Metric metric, int slice, int count) {
    int at = 2 * metrics.indexOf(metric);
    List<double[]> all =
        sums.stream().limit(count).flatMap(replicate -> Arrays.stream(replicate[slice])).toList();
    double weight =
        Math.max(1e-9, all.stream().mapToDouble(cell -> cell[at + 1]).average().orElse(0));
    double mean = all.stream().mapToDouble(cell -> cell[at]).average().orElse(0) / weight;
    return new Cells(
        all.stream()
            .mapToDouble(cell -> mean + (cell[at] - mean * cell[at + 1]) / weight)
            .toArray(),
        groups);
  }
}
