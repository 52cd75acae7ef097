package accordion.model;

import accordion.Estimate;
import accordion.Internal;
import accordion.core.Figures;
import accordion.model.posterior.Priors;
import accordion.model.posterior.Tolerance;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;

/**
 * How well a model reproduces the last days of its own log, played from where its users stood
 * before them. A model that fails decides nothing.
 *
 * @param days that were played
 * @param statistics by name
 */
public record SelfCheck(boolean passed, double days, Map<String, Statistic> statistics) {
  /**
   * One figure of those days.
   *
   * @param simulated with the interval in which 95% of such periods fall
   * @param passed whether the two differ by no more than chance and the figure's tolerance
   */
  public record Statistic(Estimate simulated, double observed, boolean passed) {
    public Statistic {
      Objects.requireNonNull(simulated);
    }
  }

  public SelfCheck {
    statistics.values().forEach(Objects::requireNonNull);
    statistics = Collections.unmodifiableMap(new LinkedHashMap<>(statistics));
  }

  /** Whether it reproduces the visits, which a run on logged requests takes from the model too. */
  @Internal
  public boolean passesVisits() {
    Statistic visits = statistics.get("visits");
    return visits == null || visits.passed();
  }

  /**
   * Whether it passes where the slates are the logged ones, so that the imitator's faults do not
   * count.
   *
   * @param perImpression by name, the positive rate and each outcome under those slates
   */
  @Internal
  public boolean passesOn(Map<String, Double> perImpression) {
    return passesVisits()
        && perImpression.entrySet().stream()
            .allMatch(
                played -> {
                  Statistic own = statistics.get(played.getKey());
                  Tolerance tolerance =
                      played.getKey().equals("positive_rate")
                          ? Priors.Checks.POSITIVE_RATE
                          : Priors.Checks.OUTCOME;
                  return own == null
                      || own.passed()
                      || tolerance.allows(
                          played.getValue(),
                          own.observed(),
                          (own.simulated().high() - own.simulated().estimate()) / Estimate.Z95);
                });
  }

  /** What it could not reproduce, as a list in words. */
  @Internal
  public String misses() {
    return statistics.entrySet().stream()
        .filter(entry -> !entry.getValue().passed())
        .map(
            entry ->
                "%s (%s simulated, %s observed)"
                    .formatted(
                        entry.getKey(),
                        Figures.of(entry.getValue().simulated().estimate()),
                        Figures.of(entry.getValue().observed())))
        .collect(Collectors.joining(", "));
  }
}
