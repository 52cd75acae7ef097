package accordion.tune.importance;

import accordion.core.Workers;
import accordion.tune.Measurement;
import accordion.tune.Study;
import accordion.tune.TuneOptions;
import accordion.tune.gp.Cholesky;
import accordion.tune.space.ConstrainedScore;
import accordion.tune.space.ScoredPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/** Estimates what a sample drawn from one proposal would have shown under another Gaussian. */
public final class Reweighting {
  /** {@code ess} is the effective sample size as a share of the sample. */
  public record Counterfactual(List<Measurement> metrics, double ess) {}

  private final Study study;
  private final TuneOptions options;
  private final OutcomeSample sample;
  private final double[] logProposal;

  public Reweighting(
      Study study, TuneOptions options, OutcomeSample sample, GaussianMixture proposal) {
    this.study = study;
    this.options = options;
    this.sample = sample;
    logProposal = sample.points().stream().mapToDouble(proposal::logDensity).toArray();
  }

  /** The importance sampling estimate (Jia et al. 2024, equation 1), with capped weights. */
  public Counterfactual estimate(TruncatedGaussian target) {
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
  List<ScoredPoint> around(TruncatedGaussian peak, UniformRandomProvider random, Workers workers) {
    return score(peak.neighbours(random).stream().map(peak::movedTo).toList(), workers);
  }

  /** Leaves out the targets with too small an effective sample. */
  List<ScoredPoint> score(List<TruncatedGaussian> targets, Workers workers) {
    return workers.map(targets.size(), i -> score(targets.get(i))).stream()
        .flatMap(Optional::stream)
        .toList();
  }

  private Optional<ScoredPoint> score(TruncatedGaussian target) {
    Counterfactual estimate = estimate(target);
    if (!(estimate.ess >= options.minEss())) {
      return Optional.empty();
    }
    List<String> metrics = study.metrics();
    ConstrainedScore quality =
        study.quality(
            metric -> estimate.metrics.get(metrics.indexOf(metric)).mean(),
            metric ->
                Math.max(0, -options.confidence())
                    * estimate.metrics.get(metrics.indexOf(metric)).sem());
    double bonus = options.confidence() * estimate.metrics.get(0).sem();
    return Optional.of(new ScoredPoint(target.mean, quality.plus(bonus)));
  }
}
