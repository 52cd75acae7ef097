package accordion.tune.bayes;

import accordion.tune.Study;
import accordion.tune.gp.MetricModel;
import accordion.tune.gp.MetricModels;
import accordion.tune.gp.SamplePaths;
import accordion.tune.space.ScoredPoint;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;

/** Picks a batch from a pool: each pick is the best of those left, in one draw of the posterior. */
final class ThompsonSampling {
  private ThompsonSampling() {}

  static List<double[]> select(
      MetricModels surrogate, List<double[]> pool, int count, UniformRandomProvider random) {
    Study study = surrogate.study();
    List<String> metrics = study.metrics();
    var normal = ZigguratSampler.NormalizedGaussian.of(random);
    double[][][] values = new double[metrics.size()][pool.size()][count];
    for (int m = 0; m < metrics.size(); m++) {
      MetricModel model = surrogate.model(metrics.get(m));
      SamplePaths paths = model.process.paths(count);
      for (int i = 0; i < pool.size(); i++) {
        double[] drawn = paths.reveal(pool.get(i), normal.samples(count).toArray());
        for (int draw = 0; draw < count; draw++) {
          values[m][i][draw] = model.data.scaling.restore(drawn[draw]);
        }
      }
    }
    List<double[]> chosen = new ArrayList<>();
    for (int pick = 0; pick < count; pick++) {
      int draw = pick;
      chosen.add(
          IntStream.range(0, pool.size())
              .filter(i -> !chosen.contains(pool.get(i)))
              .mapToObj(
                  i ->
                      new ScoredPoint(
                          pool.get(i), study.quality(m -> values[metrics.indexOf(m)][i][draw])))
              .min(ScoredPoint.BEST_FIRST)
              .orElseThrow()
              .point());
    }
    return chosen;
  }
}
