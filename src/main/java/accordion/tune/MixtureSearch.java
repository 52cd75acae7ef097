package accordion.tune;

import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/** Adaptive mixture importance sampling (Jia et al. 2024). */
final class MixtureSearch {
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

  MixtureSearch(Study study, TuneOptions options, Workers workers) {
    this.study = study;
    this.options = options;
    this.workers = workers;
  }

  /** The first proposal of the paper's table 3, around {@code centre}. */
  static Mixture start(Update update, Gaussian centre) {
    if (update == Update.GAUSSIAN) {
      return Mixture.even(List.of(centre));
    }
    if (update == Update.MULTI_VARIANCE) {
      double[] wide =
          Arrays.stream(centre.sd).map(sd -> Math.min(Gaussian.WIDEST, 3 * sd)).toArray();
      return new Mixture(List.of(centre, new Gaussian(centre.mean, wide)), new double[] {0.8, 0.2});
    }
    int d = centre.mean.length;
    int minor = d == 1 ? 2 : 4;
    List<Gaussian> peaks = new ArrayList<>(List.of(centre));
    for (int k = 0; k < minor; k++) {
      // Two sds out, both ways along two diagonals.
      double[] mean = new double[d];
      for (int j = 0; j < d; j++) {
        int sign = (k % 2 == 0 ? -1 : 1) * (k >= 2 && j % 2 == 1 ? -1 : 1);
        mean[j] = Design.clamp(centre.mean[j] + 2 * sign * centre.sd[j]);
      }
      peaks.add(centre.movedTo(mean));
    }
    double[] weights = new double[1 + minor];
    Arrays.setAll(weights, k -> k == 0 ? 0.6 : 0.4 / minor);
    return new Mixture(peaks, weights);
  }

  private Mixture start() {
    Proposal given = options.proposal();
    if (given != null) {
      return Mixture.of(study, given);
    }
    double[] middle = Design.grid(1, study.dimensions(), 0, 1).get(0);
    // Multi-variance candidates are twice as wide as the main peak, so all updates step alike.
    double sd = options.update() == Update.MULTI_VARIANCE ? SD / 2 : SD;
    return start(options.update(), Gaussian.round(middle, sd));
  }

  /** Randomises the users, moves the proposal, and simulates its main peak, once a round. */
  Mixture run(Trials trials) {
    Mixture proposal = start();
    trials.expect(1 + 2 * options.rounds());
    trials.measure(List.of(proposal.main().mean));
    for (int round = 1; round <= options.rounds(); round++) {
      Sample sample = trials.randomise(proposal, 1, Seeds.stream(options.seed(), round));
      Reweighting weights = new Reweighting(study, options, sample, proposal);
      proposal = update(proposal, weights);
      trials.confirm(List.of(proposal.main()), weights);
    }
    return proposal;
  }

  /** The proposal after {@code batches}. Unless one is given, each batch's is found by replay. */
  Mixture next(List<Sample> batches) {
    Mixture proposal = start();
    int first = options.proposal() == null ? 0 : Math.max(0, batches.size() - 1);
    for (int b = first; b < batches.size(); b++) {
      Sample sample = batches.get(b);
      Mixture source = sourceOf(sample, proposal, options);
      if (!source.equals(proposal)) {
        Gaussian fitted = source.main();
        double[] sd = Arrays.stream(fitted.sd).map(wide -> Math.min(wide, 2 * SD)).toArray();
        proposal = start(options.update(), new Gaussian(fitted.mean, sd));
      }
      proposal = update(proposal, new Reweighting(study, options, sample, source));
    }
    return proposal;
  }

  /** {@code expected}, unless the sample plainly came from elsewhere, which would bias weights. */
  static Mixture sourceOf(Sample sample, Mixture expected, TuneOptions options) {
    if (expected.couldHaveDrawn(sample.points())) {
      return expected;
    }
    options
        .progress()
        .warn(
            "A batch of %d settings was not drawn from the expected proposal. Its weights use a"
                    .formatted(sample.points().size())
                + " Gaussian fitted to those settings.");
    return Mixture.even(List.of(Gaussian.fit(sample.points())));
  }

  Mixture update(Mixture proposal, Reweighting weights) {
    // Fixed, so that a replay finds the same proposals under any seed.
    UniformRandomProvider random = Seeds.stream(Seeds.DEFAULT, "neighbours");
    if (options.update() == Update.GAUSSIAN || options.update() == Update.MULTI_VARIANCE) {
      return shift(proposal, weights.around(counterfactual(proposal), random, workers));
    }
    List<List<Scored>> clusters =
        proposal.peaks().stream().map(peak -> weights.around(peak, random, workers)).toList();
    if (clusters.stream().allMatch(List::isEmpty)) {
      return unsupported(proposal);
    }
    return options.update() == Update.GREEDY
        ? greedy(proposal, clusters.stream().flatMap(List::stream).toList())
        : peakCluster(proposal, clusters);
  }

  /** The main peak with the mean of all peaks' sds: 2 for the paper's 1 and 3. */
  private static Gaussian counterfactual(Mixture proposal) {
    double[] sd = new double[proposal.main().sd.length];
    for (Gaussian peak : proposal.peaks()) {
      Cholesky.addScaled(sd, 1.0 / proposal.peaks().size(), peak.sd, sd.length);
    }
    return new Gaussian(proposal.main().mean, sd);
  }

  private Mixture shift(Mixture proposal, List<Scored> candidates) {
    if (candidates.isEmpty()) {
      return unsupported(proposal);
    }
    double[] best = candidates.stream().min(Scored.BEST_FIRST).orElseThrow().point();
    return new Mixture(
        proposal.peaks().stream().map(peak -> peak.movedTo(best)).toList(), proposal.weights());
  }

  private Mixture unsupported(Mixture proposal) {
    options.progress().warn("No candidate reaches --min-ess, so the proposal stays. Lower it.");
    return proposal;
  }

  /** Algorithm 1. */
  private static Mixture greedy(Mixture proposal, List<Scored> candidates) {
    Gaussian shape = proposal.main();
    double distance = PEAK_DISTANCE * Arrays.stream(shape.sd).average().orElseThrow();
    List<Scored> chosen = Scored.apart(candidates, proposal.peaks().size(), distance);
    Merit best = chosen.get(0).merit();
    double[] weights = new double[chosen.size()];
    for (int k = 0; k < weights.length; k++) {
      Merit merit = chosen.get(k).merit();
      // Weights in proportion to scores need scores above 0; otherwise ranks serve.
      double share = merit.feasible() ? merit.score() / best.score() : 0;
      weights[k] =
          best.feasible() && best.score() > 0 ? Math.max(LEAST_WEIGHT, share) : 1.0 / (k + 1);
    }
    return new Mixture(chosen.stream().map(peak -> shape.movedTo(peak.point())).toList(), weights);
  }

  /** Algorithm 2. */
  private static Mixture peakCluster(Mixture proposal, List<List<Scored>> clusters) {
    Scored overall = clusters.stream().flatMap(List::stream).min(Scored.BEST_FIRST).orElseThrow();
    List<Gaussian> peaks = new ArrayList<>(proposal.peaks());
    double[] weights = proposal.weights().clone();
    for (int k = 0; k < weights.length; k++) {
      Optional<Scored> best = clusters.get(k).stream().min(Scored.BEST_FIRST);
      if (best.isPresent()) {
        peaks.set(k, peaks.get(k).movedTo(best.get().point()));
        weights[k] += best.get().equals(overall) ? BOOST : 0;
      }
    }
    return new Mixture(peaks, weights);
  }
}
