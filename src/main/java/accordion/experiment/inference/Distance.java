package accordion.experiment.inference;

import accordion.model.parts.Parts;
import accordion.model.posterior.Priors;
import accordion.model.posterior.Priors.Discrepancy;
import accordion.model.response.ResponseTerm;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.simulate.engine.PairSketch;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;

/**
 * How far one arm takes people from where another has them. A model that is wrong matters only as
 * far as the arms lean on it differently.
 */
public final class Distance {
  /**
   * One term's part.
   *
   * @param logOdds weighted by how easily the term is wrong
   * @param extrapolated the further share of the impressions that are cases which the log hardly
   *     holds
   */
  public record Part(String term, double logOdds, double extrapolated) {}

  private static final int PROBES = 32;

  private final List<ResponseTerm> terms;
  private final double ofUnseenTastes;
  private final boolean measured;
  private final float[] itemError;
  private final ReplicateCells arm;
  private final ReplicateCells other;

  /** {@code measured} says that both arms are cells of a live test. */
  Distance(Parts parts, ReplicateCells arm, ReplicateCells other, boolean measured) {
    this.measured = measured;
    itemError = parts.visits().satisfaction().itemError();
    terms = parts.response().terms();
    this.arm = arm;
    this.other = other;
    // On logged requests, the scores measure what tastes would have to stand for.
    ofUnseenTastes =
        arm.requests() != null
            ? 0
            : Discrepancy.OF_UNSEEN_TASTES
                * PairSketch.shareApart(arm.sketches(), other.sketches())
                * parts
                    .response()
                    .find(TasteTerm.class)
                    .map(taste -> doubt(taste, parts))
                    .orElse(0.0);
  }

  /** The usual posterior standard deviation of a user's preference for an item. */
  private static double doubt(TasteTerm taste, Parts parts) {
    return Math.sqrt(
        IntStream.range(0, PROBES * PROBES)
            .mapToDouble(
                probe ->
                    taste.preferenceVariance(
                        parts
                            .states()
                            .get((int) ((long) (probe / PROBES) * parts.states().size() / PROBES)),
                        (int) ((long) (probe % PROBES) * parts.items().size() / PROBES)))
            .average()
            .orElseThrow());
  }

  public List<Part> byTerm() {
    if (measured) {
      // The test has measured the whole gap. What can be wrong is that it lasts.
      double gap =
          IntStream.range(0, terms.size())
              .mapToDouble(t -> arm.termUse().score(t) - other.termUse().score(t))
              .sum();
      return List.of(
          new Part(
              "live test", Math.abs(gap + arm.termUse().premium() - other.termUse().premium()), 0));
    }
    List<Part> found = new ArrayList<>();
    for (ResponseTerm term : terms) {
      int t = found.size();
      double weight =
          term instanceof ItemTerm
              ? Discrepancy.OF_ITEMS
              : term instanceof LinearTerm || term instanceof Selection ? 1 : Discrepancy.OF_TASTES;
      double beyond = arm.termUse().extrapolated(t) - other.termUse().extrapolated(t);
      double shift = arm.termUse().score(t) - other.termUse().score(t);
      found.add(
          new Part(
              term.name(),
              Math.hypot(weight * shift, Discrepancy.OF_UNSEEN_CASES * beyond),
              beyond));
    }
    found.add(
        new Part("candidate", Math.abs(arm.termUse().premium() - other.termUse().premium()), 0));
    // The picks of a ranker can go with whatever the log has not shown of each user's taste.
    found.add(new Part("unseen tastes", ofUnseenTastes, 0));
    return found;
  }

  /** The {@link Part#extrapolated} share, if that is most of the impressions, and else 0. */
  double unseenShare() {
    return byTerm().stream()
        .map(Part::extrapolated)
        .filter(share -> Math.abs(share) > 0.5)
        .max(Comparator.comparingDouble(Math::abs))
        .orElse(0.0);
  }

  /** The further share of its slots that the arm leaves to a logged recommender. */
  public double loggedShare() {
    return arm.termUse().loggedShare() - other.termUse().loggedShare();
  }

  /** The share of the slots that the arms fill differently. */
  double apart() {
    return measured ? 0 : Math.max(moved(item -> 1), Math.abs(loggedShare()));
  }

  /**
   * In the log of the visit rate: what the log cannot tell of how those slots' items affect
   * returning.
   */
  public double ofUnknownReturning() {
    return measured || itemError.length == 0
        ? 0
        : Priors.Returning.SHARED_BY_PICKS * moved(item -> itemError[item]);
  }

  private double moved(IntToDoubleFunction weight) {
    double total = Math.max(1, Arrays.stream(arm.shown()).sum());
    double otherTotal = Math.max(1, Arrays.stream(other.shown()).sum());
    double moved =
        IntStream.range(0, arm.shown().length)
            .mapToDouble(
                item ->
                    weight.applyAsDouble(item)
                        * Math.abs(arm.shown()[item] / total - other.shown()[item] / otherTotal))
            .sum();
    return moved / 2;
  }

  /** All parts in quadrature, with one for the effects that the model has no term for. */
  double logOdds() {
    return Math.sqrt(
        byTerm().stream().mapToDouble(part -> part.logOdds * part.logOdds).sum()
            + Math.pow(Discrepancy.OF_OTHER_SLATES * apart(), 2));
  }
}
