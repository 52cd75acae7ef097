package accordion.tune;

import accordion.core.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/** Estimates what a sample drawn from one proposal would have shown under another Gaussian. */
final class Reweighting {
  /** {@code ess} is the effective sample size as a share of the sample. */
  record Counterfactual(List<Measurement> metrics, double ess) {}

  private final Study study;
  private final TuneOptions options;
  private final Sample sample;
  private final double[] logProposal;

  Reweighting(Study study, TuneOptions options, Sample sample, Mixture proposal) {
    this.study = study;
    this.options = options;
    this.sample = sample;
    logProposal = sample.points().stream().mapToDouble(proposal::logDensity).toArray();
  }

  /** The importance sampling estimate (Jia et al. 2024, equation 1), with capped weights. */
  Counterfactual estimate(Gaussian target) {
    int n = logProposal.length;
    double[] weights = new double[n];
    double sum = 0;
    for (int i = 0; i < n; i++) {
      double ratio = Math.exp(target.logDensity(sample.points().get(i)) - logProposal[i]);
      weights[i] = Math.min(options.cap(), ratio);
      sum += weights[i];
    }
    List<Measurement> metrics = new ArrayList<>();
    boolean normalized = options.selfNormalized();
    double total = normalized ? sum : n;
    for (double[] outcomes : sample.outcomes()) {
      double mean = Cholesky.dot(weights, outcomes, n) / total;
      double squares = 0;
      for (int i = 0; i < n; i++) {
        double error = weights[i] * outcomes[i] - (normalized ? weights[i] : 1) * mean;
        squares += error * error;
      }
      metrics.add(new Measurement(mean, Math.sqrt(squares) / total));
    }
    return new Counterfactual(metrics, sum * sum / Cholesky.dot(weights, weights, n) / n);
  }

  /** Scores {@code peak} moved to each point of its dense grid that has enough support. */
  List<Scored> around(Gaussian peak, UniformRandomProvider random, Workers workers) {
    return score(peak.neighbours(random).stream().map(peak::movedTo).toList(), workers);
  }

  /** Leaves out the targets with too small an effective sample. */
  List<Scored> score(List<Gaussian> targets, Workers workers) {
    return workers.map(targets.size(), i -> score(targets.get(i))).stream()
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<Scored> score(Gaussian target) {
    Counterfactual estimate = estimate(target);
    if (!(estimate.ess >= options.minEss())) {
      return Optional.empty();
    }
    List<String> metrics = study.metrics();
    Merit merit = study.merit(metric -> estimate.metrics.get(metrics.indexOf(metric)).mean());
    double bonus = options.confidence() * estimate.metrics.get(0).sem();
    return Optional.of(new Scored(target.mean, merit.plus(bonus)));
  }
}
