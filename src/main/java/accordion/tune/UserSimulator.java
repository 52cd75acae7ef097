package accordion.tune;

import java.util.List;
import java.util.Map;

/** Simulated users, each of whom can be given a setting of their own for a whole run. */
public interface UserSimulator {
  int size();

  /**
   * Runs user {@code u} under {@code settings.get(u)}, and returns each metric's value for each
   * user. Runs of one {@code replicate} should share their random numbers.
   */
  Map<String, double[]> run(List<Map<String, Double>> settings, int replicate);
}
