package accordion.tune;

import java.util.Map;

/** Anything that can measure a setting: a live test, or a simulator. */
public interface BlackBox {
  /** At least every metric of the study, at {@code setting}. */
  Map<String, Measurement> measure(Map<String, Double> setting);
}
