package accordion.tune.importance;

import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Study;
import accordion.tune.Suggestion;
import accordion.tune.TuneOptions;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import accordion.tune.trials.Trials;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** Simulator-guided importance sampling (Paneri et al. 2024). */
public final class GuidedSearch {
  /** Each round narrows the randomisation, and with it the blur of the estimates. */
  private static final double NARROWING = 0.7;

  private final Study study;
  private final TuneOptions options;
  private final Workers workers;
  private final UniformRandomProvider random;

  public GuidedSearch(Study study, TuneOptions options, Workers workers) {
    this.study = study;
    this.options = options;
    this.workers = workers;
    random = Seeds.stream(options.seed(), "guided");
  }

  /** Algorithm 1. */
  public void run(Trials trials) {
    int d = study.dimensions();
    int coarse = options.settingsOr(usualCoarse(d));
    trials.expect(coarse + 2 * options.top() * options.rounds());
    trials.measure(UnitCube.cover(coarse, d, random));
    // One round can miss by its noise, and the next looks closer.
    for (int round = 0, idle = 0; round < options.rounds() && idle < 2; round++) {
      ConstrainedScore before = trials.best().quality();
      GaussianMixture proposal = around(trials.scored(), coarse, round);
      OutcomeSample sample = trials.randomise(proposal, options.top(), random);
      Reweighting weights = new Reweighting(study, options, sample, proposal);
      List<double[]> promising = promising(proposal, weights, trials.scored(), options.top());
      trials.confirm(promising.stream().map(x -> target(proposal, x)).toList(), weights);
      idle = stalled(before, trials.best().quality()) ? idle + 1 : 0;
    }
  }

  private static int usualCoarse(int dimensions) {
    return switch (dimensions) {
      case 1 -> 5;
      case 2 -> 16;
      case 3 -> 27;
      default -> 32;
    };
  }

  private boolean stalled(ConstrainedScore before, ConstrainedScore after) {
    return before.feasible()
        && after.score() - before.score() < options.tolerance() * Math.abs(before.score());
  }

  /** The next step of the same loop: the coarse grid, then randomising and confirming in turn. */
  public Suggestion suggest(List<OutcomeSample> batches) {
    int count = options.batch();
    if (batches.isEmpty()) {
      return Suggestion.of("grid", study, UnitCube.cover(count, study.dimensions(), random));
    }
    List<ScoredPoint> direct = new ArrayList<>();
    for (int b = 0; b < batches.size(); b += 2) {
      direct.addAll(batches.get(b).scored(study));
    }
    int coarse = batches.get(0).scored(study).size();
    GaussianMixture proposal = around(direct, coarse, (batches.size() - 1) / 2);
    if (batches.size() % 2 == 1) {
      return Suggestion.drawn(study, proposal, count, Seeds.stream(options.seed(), batches.size()));
    }
    OutcomeSample sample = batches.get(batches.size() - 1);
    GaussianMixture source = MixtureSearch.sourceOf(sample, proposal, options);
    Reweighting weights = new Reweighting(study, options, sample, source);
    return Suggestion.of("confirm", study, promising(proposal, weights, direct, count));
  }

  /** Gaussians on the top settings. At first, one sd reaches the edge of a coarse cell. */
  public GaussianMixture around(List<ScoredPoint> direct, int coarse, int round) {
    double cell = Math.min(0.5, Math.pow(coarse, -1.0 / study.dimensions()));
    double sd = cell / 2 * Math.pow(NARROWING, round);
    return GaussianMixture.even(
        ScoredPoint.apart(direct, options.top(), 0).stream()
            .map(top -> TruncatedGaussian.round(top.point(), sd))
            .toList());
  }

  /**
   * What stands for the setting {@code x} in an estimate. It is narrower than the proposal, which
   * blurs the surface less, by as much as leaves about half the effective sample in any dimension.
   */
  public static TruncatedGaussian target(GaussianMixture proposal, double[] x) {
    double share = 1 - 0.4 * Math.min(1, Math.sqrt(3.0 / x.length));
    return TruncatedGaussian.round(x, share * proposal.main().sd[0]);
  }

  /** The best new points of the dense grids, kept apart so that each confirmation tells more. */
  private List<double[]> promising(
      GaussianMixture proposal, Reweighting weights, List<ScoredPoint> direct, int count) {
    List<double[]> known = direct.stream().map(ScoredPoint::point).toList();
    List<TruncatedGaussian> targets =
        proposal.peaks().stream()
            .flatMap(peak -> peak.neighbours(random).stream())
            .filter(x -> !UnitCube.contains(known, x))
            .map(x -> target(proposal, x))
            .toList();
    List<ScoredPoint> candidates = weights.score(targets, workers);
    if (candidates.isEmpty()) {
      options.progress().warn("No new candidate reaches --min-ess. Lower it.");
    }
    List<ScoredPoint> chosen = ScoredPoint.apart(candidates, count, proposal.main().sd[0] / 2);
    if (chosen.size() < count) {
      chosen = ScoredPoint.apart(candidates, count, 0);
    }
    return chosen.stream().map(ScoredPoint::point).toList();
  }
}
