package accordion.tune;

import static accordion.InputException.require;

import accordion.tune.study.StudyFile;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;

/**
 * A mixture of Gaussians from which each user's setting is drawn, cut off at the study's ranges.
 */
public record Proposal(List<Component> components) {
  /** On a log scale, {@code mean} is the median and {@code sd} is that of the natural log. */
  public record Component(double weight, Map<String, Double> mean, Map<String, Double> sd) {
    public Component {
      mean = Map.copyOf(mean);
      sd = Map.copyOf(sd);
      require(
          weight > 0 && Double.isFinite(weight),
          "A component's weight must be above 0, not %s.",
          weight);
    }
  }

  public Proposal {
    components = List.copyOf(components);
    require(!components.isEmpty(), "A proposal needs at least one component.");
  }

  /** Reads a proposal's JSON, or that of a whole suggestion. */
  public static Proposal read(Path file) {
    return StudyFile.readProposal(file);
  }
}
