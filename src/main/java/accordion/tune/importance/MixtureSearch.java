package accordion.tune.importance;

import accordion.Estimate;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.tune.Measurement;
import accordion.tune.Proposal;
import accordion.tune.Study;
import accordion.tune.TuneOptions;
import accordion.tune.Update;
import accordion.tune.gp.Cholesky;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import accordion.tune.trials.Trials;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Adaptive mixture importance sampling (Jia et al. 2024). */
public final class MixtureSearch {
  /** The first proposal's sd, as a share of each range. */
  private static final double SD = 0.1;

  /** The least L1 distance between greedy peaks, in sds. */
  private static final double PEAK_DISTANCE = 1.5;

  /** What the best cluster's weight gains. The paper gives no value. */
  private static final double BOOST = 0.2;

  /** The weight, against the best peak's, of one whose score cannot serve as a weight. */
  private static final double LEAST_WEIGHT = 0.05;

  private final Study study;
  private final TuneOptions options;
  private final Workers workers;

  public MixtureSearch(Study study, TuneOptions options, Workers workers) {
    this.study = study;
    this.options = options;
    this.workers = workers;
  }

  /** The first proposal of the paper's table 3, around {@code centre}. */
  static GaussianMixture start(Update update, TruncatedGaussian centre) {
    if (update == Update.GAUSSIAN) {
      return GaussianMixture.even(List.of(centre));
    }
    if (update == Update.MULTI_VARIANCE) {
      double[] wide =
          Arrays.stream(centre.sd).map(sd -> Math.min(TruncatedGaussian.WIDEST, 3 * sd)).toArray();
      return new GaussianMixture(
          List.of(centre, new TruncatedGaussian(centre.mean, wide)), new double[] {0.8, 0.2});
    }
    int d = centre.mean.length;
    int minor = d == 1 ? 2 : 4;
    List<TruncatedGaussian> peaks = new ArrayList<>(List.of(centre));
    for (int k = 0; k < minor; k++) {
      // Two sds out, both ways along two diagonals.
      double[] mean = new double[d];
      for (int j = 0; j < d; j++) {
        int sign = (k % 2 == 0 ? -1 : 1) * (k >= 2 && j % 2 == 1 ? -1 : 1);
        mean[j] = UnitCube.clamp(centre.mean[j] + 2 * sign * centre.sd[j]);
      }
      peaks.add(centre.movedTo(mean));
    }
    double[] weights = new double[1 + minor];
    Arrays.setAll(weights, k -> k == 0 ? 0.6 : 0.4 / minor);
    return new GaussianMixture(peaks, weights);
  }

  private GaussianMixture start() {
    Proposal given = options.proposal();
    if (given != null) {
      return GaussianMixture.of(study, given);
    }
    double[] middle = UnitCube.grid(1, study.dimensions(), 0, 1).get(0);
    // Multi-variance candidates are twice as wide as the main peak, so all updates step alike.
    double sd = options.update() == Update.MULTI_VARIANCE ? SD / 2 : SD;
    return start(options.update(), TruncatedGaussian.round(middle, sd));
  }

  /** Randomises the users, moves the proposal, and simulates its main peak, once a round. */
  public GaussianMixture run(Trials trials) {
    GaussianMixture proposal = start();
    trials.expect(1 + 2 * options.rounds());
    trials.measure(List.of(proposal.main().mean));
    for (int round = 1; round <= options.rounds(); round++) {
      OutcomeSample sample = trials.randomise(proposal, 1, Seeds.stream(options.seed(), round));
      Reweighting weights = new Reweighting(study, options, sample, proposal);
      proposal = update(proposal, weights);
      trials.confirm(List.of(proposal.main()), weights);
    }
    return proposal;
  }

  /** {@code estimate} is each metric under the main peak, by the latest batch. */
  public record Step(GaussianMixture proposal, Map<String, Estimate> estimate) {}

  /** The proposal after {@code batches}. Unless one is given, each batch's is found by replay. */
  public Step next(List<OutcomeSample> batches) {
    Map<String, Estimate> estimate = new LinkedHashMap<>();
    GaussianMixture proposal = start();
    int first = options.proposal() == null ? 0 : Math.max(0, batches.size() - 1);
    for (int b = first; b < batches.size(); b++) {
      OutcomeSample sample = batches.get(b);
      GaussianMixture source = sourceOf(sample, proposal, options);
      if (!source.equals(proposal)) {
        TruncatedGaussian fitted = source.main();
        double[] sd = Arrays.stream(fitted.sd).map(wide -> Math.min(wide, 2 * SD)).toArray();
        proposal = start(options.update(), new TruncatedGaussian(fitted.mean, sd));
      }
      Reweighting weights = new Reweighting(study, options, sample, source);
      proposal = update(proposal, weights);
      List<Measurement> found = weights.estimate(proposal.main()).metrics();
      estimate.clear();
      IntStream.range(0, found.size())
          .filter(m -> Double.isFinite(found.get(m).mean() + found.get(m).sem()))
          .forEach(m -> estimate.put(study.metrics().get(m), found.get(m).interval()));
    }
    return new Step(proposal, estimate);
  }

  /** {@code expected}, unless the sample plainly came from elsewhere, which would bias weights. */
  static GaussianMixture sourceOf(
      OutcomeSample sample, GaussianMixture expected, TuneOptions options) {
    if (expected.couldHaveDrawn(sample.points())) {
      return expected;
    }
    options
        .progress()
        .warn(
            "A batch of %d settings was not drawn from the expected proposal. Its weights use a"
                    .formatted(sample.points().size())
                + " Gaussian fitted to those settings.");
    return GaussianMixture.even(List.of(TruncatedGaussian.fit(sample.points())));
  }

  GaussianMixture update(GaussianMixture proposal, Reweighting weights) {
    // Fixed, so that a replay finds the same proposals under any seed.
    UniformRandomProvider random = Seeds.stream(Seeds.DEFAULT, "neighbours");
    if (options.update() == Update.GAUSSIAN || options.update() == Update.MULTI_VARIANCE) {
      return shift(proposal, weights.around(counterfactual(proposal), random, workers));
    }
    List<List<ScoredPoint>> clusters =
        proposal.peaks().stream().map(peak -> weights.around(peak, random, workers)).toList();
    if (clusters.stream().allMatch(List::isEmpty)) {
      return unsupported(proposal);
    }
    return options.update() == Update.GREEDY
        ? greedy(proposal, clusters.stream().flatMap(List::stream).toList())
        : peakCluster(proposal, clusters);
  }

  /** The main peak with the mean of all peaks' sds: 2 for the paper's 1 and 3. */
  private static TruncatedGaussian counterfactual(GaussianMixture proposal) {
    double[] sd = new double[proposal.main().sd.length];
    for (TruncatedGaussian peak : proposal.peaks()) {
      Cholesky.addScaled(sd, 1.0 / proposal.peaks().size(), peak.sd, sd.length);
    }
    return new TruncatedGaussian(proposal.main().mean, sd);
  }

  private GaussianMixture shift(GaussianMixture proposal, List<ScoredPoint> candidates) {
    if (candidates.isEmpty()) {
      return unsupported(proposal);
    }
    double[] best = candidates.stream().min(ScoredPoint.BEST_FIRST).orElseThrow().point();
    return new GaussianMixture(
        proposal.peaks().stream().map(peak -> peak.movedTo(best)).toList(), proposal.weights());
  }

  private GaussianMixture unsupported(GaussianMixture proposal) {
    options.progress().warn("No candidate reaches --min-ess, so the proposal stays. Lower it.");
    return proposal;
  }

  /** Algorithm 1. */
  private static GaussianMixture greedy(GaussianMixture proposal, List<ScoredPoint> candidates) {
    TruncatedGaussian shape = proposal.main();
    double distance = PEAK_DISTANCE * Arrays.stream(shape.sd).average().orElseThrow();
    List<ScoredPoint> chosen = ScoredPoint.apart(candidates, proposal.peaks().size(), distance);
    ConstrainedScore best = chosen.get(0).quality();
    double[] weights = new double[chosen.size()];
    for (int k = 0; k < weights.length; k++) {
      ConstrainedScore quality = chosen.get(k).quality();
      // Weights in proportion to scores need scores above 0; otherwise ranks serve.
      double share = quality.feasible() ? quality.score() / best.score() : 0;
      weights[k] =
          best.feasible() && best.score() > 0 ? Math.max(LEAST_WEIGHT, share) : 1.0 / (k + 1);
    }
    return new GaussianMixture(
        chosen.stream().map(peak -> shape.movedTo(peak.point())).toList(), weights);
  }

  /** Algorithm 2. */
  private static GaussianMixture peakCluster(
      GaussianMixture proposal, List<List<ScoredPoint>> clusters) {
    ScoredPoint overall =
        clusters.stream().flatMap(List::stream).min(ScoredPoint.BEST_FIRST).orElseThrow();
    List<TruncatedGaussian> peaks = new ArrayList<>(proposal.peaks());
    double[] weights = proposal.weights().clone();
    for (int k = 0; k < weights.length; k++) {
      Optional<ScoredPoint> best = clusters.get(k).stream().min(ScoredPoint.BEST_FIRST);
      if (best.isPresent()) {
        peaks.set(k, peaks.get(k).movedTo(best.get().point()));
        weights[k] += best.get().equals(overall) ? BOOST : 0;
      }
    }
    return new GaussianMixture(peaks, weights);
  }
}
