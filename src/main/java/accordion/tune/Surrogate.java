package accordion.tune;

import accordion.tune.gp.MetricModels;
import java.util.Map;

/** Predicts a study's online metrics at any setting, from live tests and simulations together. */
public final class Surrogate {
  private final MetricModels models;

  Surrogate(MetricModels models) {
    this.models = models;
  }

  /** Each metric's online value at {@code setting}. */
  public Map<String, Prediction> predict(Map<String, Double> setting) {
    return models.predict(setting);
  }
}
