package accordion.experiment.runs;

import accordion.model.parts.Coverage;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseTerm;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.linear.LinearTerm;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * How far one arm takes people from where another has them, and the error that is allowed for that.
 * The posterior holds what the log leaves open within the model. This stands for the model's shape
 * being wrong, which matters only as far as the arms lean on a term differently.
 */
final class Distance {
  /** An item with fewer impressions than this in the log is barely covered. */
  static final int FEW_IMPRESSIONS = 20;

  // The share of a term's effect that may be wrong, as a standard deviation.
  private static final double SHARE_WRONG = 0.1;

  // Tastes have a posterior, which holds most of what can be wrong with them.
  private static final double SHARE_WRONG_OF_TASTES = 0.05;

  // An item's own level is nearly a count, with little shape to be wrong about.
  private static final double SHARE_WRONG_OF_ITEMS = 0.025;

  // The error of the log-odds in a case that the log hardly holds.
  private static final double EXTRAPOLATION = 0.3;

  // The same for wholly other slates, through effects that the model has no term for.
  private static final double UNMODELLED = 0.02;

  // How much items may differ in the visits that a positive brings, as a share of the mean.
  private static final double BOOST_SPREAD = 0.3;

  /** One source of error, with its standard deviation in log-odds. */
  record Part(String term, double error, double extrapolated) {}

  private final Parts parts;
  private final ReplicateCells arm;
  private final ReplicateCells other;

  Distance(Parts parts, ReplicateCells arm, ReplicateCells other) {
    this.parts = parts;
    this.arm = arm;
    this.other = other;
  }

  List<Part> byTerm() {
    List<Part> found = new ArrayList<>();
    for (ResponseTerm term : parts.response().terms()) {
      int t = found.size();
      double share =
          term instanceof ItemTerm
              ? SHARE_WRONG_OF_ITEMS
              : term instanceof LinearTerm ? SHARE_WRONG : SHARE_WRONG_OF_TASTES;
      double beyond = Math.abs(arm.termUse.extrapolated(t) - other.termUse.extrapolated(t));
      double shift = arm.termUse.score(t) - other.termUse.score(t);
      found.add(new Part(term.name(), Math.hypot(share * shift, EXTRAPOLATION * beyond), beyond));
    }
    found.add(
        new Part(
            "candidate",
            SHARE_WRONG * Math.abs(arm.termUse.premium() - other.termUse.premium()),
            0));
    return found;
  }

  /**
   * The further share of the arm's impressions that the log hardly holds, if that is most of them,
   * and else 0. It is negative if they are the other arm's.
   */
  double unseenShare() {
    return IntStream.range(0, parts.isFirstFormat() ? 0 : parts.response().terms().size())
        .mapToObj(t -> arm.termUse.extrapolated(t) - other.termUse.extrapolated(t))
        .filter(share -> Math.abs(share) > 0.5)
        .max(Comparator.comparingDouble(Math::abs))
        .orElse(0.0);
  }

  /** The standard deviation of the difference in log-odds between the arms. */
  double logOddsError() {
    double[] moved = difference(arm.shown, other.shown);
    double apart =
        Math.max(
            Arrays.stream(moved).map(Math::abs).sum() / 2,
            Math.abs(arm.termUse.loggedShare() - other.termUse.loggedShare()));
    return Math.sqrt(
        byTerm().stream().mapToDouble(part -> part.error * part.error).sum()
            + Math.pow(UNMODELLED * apart, 2));
  }

  /** The same for the visits that the arms' positives bring, if they are on other items. */
  double boostError(double meanBoost) {
    Coverage coverage = parts.coverage();
    double positives = Math.max(1, Arrays.stream(coverage.liked()).asDoubleStream().sum());
    double spread = Math.pow(BOOST_SPREAD * Math.max(meanBoost, coverage.boostError()), 2);
    double noise = coverage.boostError() * coverage.boostError() * positives;
    double[] moved = difference(arm.liked, other.liked);
    double variance = 0;
    for (int item = 0; item < moved.length && spread * noise > 0; item++) {
      variance += moved[item] * moved[item] / (1 / spread + coverage.liked()[item] / noise);
    }
    return Math.sqrt(variance);
  }

  /** Format 1's relative error of the ratio of the arms' positive rates, from the items' own. */
  double rateError(Selection selection) {
    double[] moved = difference(arm.liked, other.liked);
    double variance = 0;
    for (int item = 0; item < moved.length; item++) {
      variance +=
          Math.pow(
              moved[item] * (1 - selection.average(item, 0)) * parts.coverage().biasError()[item],
              2);
    }
    return Math.sqrt(variance);
  }

  /** Of each item's share of the counts. */
  private static double[] difference(long[] counts, long[] others) {
    double total = Math.max(1, Arrays.stream(counts).sum());
    double otherTotal = Math.max(1, Arrays.stream(others).sum());
    return IntStream.range(0, counts.length)
        .mapToDouble(item -> counts[item] / total - others[item] / otherTotal)
        .toArray();
  }

  /** The share of an arm's impressions on items that the log barely covers. */
  static double rarelyShown(Parts parts, ReplicateCells arm) {
    long rare =
        IntStream.range(0, arm.shown.length)
            .filter(item -> parts.coverage().shown()[item] < FEW_IMPRESSIONS)
            .mapToLong(item -> arm.shown[item])
            .sum();
    return (double) rare / Math.max(1, Arrays.stream(arm.shown).sum());
  }
}
