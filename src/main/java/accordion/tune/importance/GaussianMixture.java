package accordion.tune.importance;

import static accordion.InputException.require;

import accordion.tune.Parameter;
import accordion.tune.Proposal;
import accordion.tune.Study;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/** A {@link Proposal} in the unit cube. The weights are scaled to sum to 1. */
public record GaussianMixture(List<TruncatedGaussian> peaks, double[] weights) {
  public GaussianMixture {
    double total = Arrays.stream(weights).sum();
    weights = Arrays.stream(weights).map(weight -> weight / total).toArray();
  }

  static GaussianMixture even(List<TruncatedGaussian> peaks) {
    return new GaussianMixture(peaks, peaks.stream().mapToDouble(peak -> 1).toArray());
  }

  static GaussianMixture of(Study study, Proposal proposal) {
    List<TruncatedGaussian> peaks = new ArrayList<>();
    for (Proposal.Component component : proposal.components()) {
      double[] mean = study.toUnit(component.mean());
      double[] sd = new double[mean.length];
      for (int j = 0; j < sd.length; j++) {
        Parameter parameter = study.parameters().get(j);
        sd[j] = component.sd().getOrDefault(parameter.name(), 0.0) / parameter.width();
        require(
            mean[j] >= 0 && mean[j] <= 1 && sd[j] > 0 && sd[j] <= TruncatedGaussian.WIDEST,
            "For %s, a proposal needs a mean within the range, and an sd above 0 and at most"
                + " twice the range's width.",
            parameter.name());
      }
      peaks.add(new TruncatedGaussian(mean, sd));
    }
    return new GaussianMixture(
        peaks, proposal.components().stream().mapToDouble(Proposal.Component::weight).toArray());
  }

  public Proposal toProposal(Study study) {
    List<Proposal.Component> components = new ArrayList<>();
    for (int k = 0; k < weights.length; k++) {
      Map<String, Double> sd = new HashMap<>();
      for (int j = 0; j < study.dimensions(); j++) {
        Parameter parameter = study.parameters().get(j);
        sd.put(parameter.name(), peaks.get(k).sd[j] * parameter.width());
      }
      components.add(new Proposal.Component(weights[k], study.fromUnit(peaks.get(k).mean), sd));
    }
    return new Proposal(components);
  }

  /** The peak with the most weight. */
  TruncatedGaussian main() {
    return peaks.get(
        IntStream.range(0, weights.length)
            .reduce((a, b) -> weights[b] > weights[a] ? b : a)
            .orElseThrow());
  }

  double logDensity(double[] x) {
    double[] terms = new double[weights.length];
    Arrays.setAll(terms, k -> Math.log(weights[k]) + peaks.get(k).logDensity(x));
    double top = Arrays.stream(terms).max().orElseThrow();
    return top + Math.log(Arrays.stream(terms).map(term -> Math.exp(term - top)).sum());
  }

  public List<double[]> draw(int count, UniformRandomProvider random) {
    return Stream.generate(() -> pick(random.nextDouble()).draw(random)).limit(count).toList();
  }

  private TruncatedGaussian pick(double uniform) {
    int k = 0;
    for (double sum = weights[0]; sum <= uniform && k < weights.length - 1; sum += weights[k]) {
      k++;
    }
    return peaks.get(k);
  }

  /** A likelihood-ratio test against one fitted Gaussian, which true draws all but never fail. */
  boolean couldHaveDrawn(List<double[]> points) {
    TruncatedGaussian fitted = TruncatedGaussian.fit(points);
    double ratio = points.stream().mapToDouble(x -> fitted.logDensity(x) - logDensity(x)).sum();
    return points.size() < 5 || ratio < 15 + 3 * fitted.mean.length;
  }
}
