package accordion.train.regression;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.model.state.SparseFeatures;
import org.junit.jupiter.api.Test;

class QuadraticTest {
  @Test
  void anInterceptStandsInForACovariateByItsWeightedMean() {
    Quadratic likelihood = new Quadratic(new double[2]);
    double[] covariate = {1, 5};
    double[] information = {3, 1};
    for (int row = 0; row < covariate.length; row++) {
      SparseFeatures features = new SparseFeatures();
      features.add(0, 1);
      features.add(1, covariate[row]);
      likelihood.addRow(features, 0, information[row]);
    }
    assertThat(likelihood.standIn(0, new double[] {-1, 0.7}, new double[] {-1, 0}))
        .isCloseTo(0.7 * (3 * 1 + 1 * 5) / 4, within(1e-6));
  }
}
