package accordion.model.parts;

import accordion.Estimate;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.Simulator;
import accordion.model.Targeting;
import accordion.model.outcomes.Outcomes;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.satisfaction.VisitElasticity;
import accordion.model.visits.VisitModel;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * What {@code describe} and {@code train} say about a simulator.
 *
 * @param visitsPerPositiveInterval the same figure with its interval
 * @param visitsElasticity as {@link VisitElasticity}
 * @param cells those of the log's live test
 * @param boostHalfLifeDays of a typical positive's excitation
 * @param visitsPerVisit those that habit brings on
 * @param hiddenUnits of each network; 0 for one that did not help held-out users and was dropped
 * @param traits the terms of the response model that the log gave evidence for, and scrolling,
 *     churn and satisfaction if it did for those
 * @param outcomes for each, the visits that it brings on, or that an amount does when it grows by a
 *     factor of e
 * @param newItems those of the catalogue that the log never showed
 * @param newUsersPerDay in the week after training
 */
public record Description(
    String kind,
    int formatVersion,
    Provenance provenance,
    int users,
    int items,
    List<String> sources,
    List<String> cells,
    boolean withoutUsers,
    double visitsPerPositive,
    Estimate visitsPerPositiveInterval,
    Estimate visitsElasticity,
    double boostHalfLifeDays,
    double visitsPerVisit,
    Map<String, Integer> hiddenUnits,
    List<String> traits,
    Targeting targeting,
    List<String> cautions,
    Map<String, Estimate> outcomes,
    int newItems,
    @Nullable Double newUsersPerDay,
    @Nullable SelfCheck selfCheck,
    JsonNode priors) {

  private static final double WEEK = 7;

  public static Description of(Simulator simulator, int formatVersion) {
    Parts parts = simulator.parts();
    VisitModel visits = parts.visits();
    double boost = simulator.visitsPerPositive();
    Estimate interval = Estimate.normal(boost, parts.posterior().visits().boostError());
    int imitator =
        parts.imitators().stream().mapToInt(one -> one.network().hidden()).max().orElse(0);
    return new Description(
        ModelFile.KIND,
        formatVersion,
        parts.provenance(),
        parts.users().size(),
        parts.items().size(),
        parts.sources(),
        parts.coverage().liveTest() == null ? List.of() : parts.coverage().liveTest().names(),
        parts.people().anonymous(),
        boost,
        new Estimate(boost, Math.max(0, interval.low()), interval.high()),
        VisitElasticity.of(parts),
        Math.log(2) / visits.decay()[VisitModel.MIDDLE_CHANNEL],
        Arrays.stream(visits.habit()).sum(),
        new TreeMap<>(
            Map.of(
                "state",
                visits.state().hidden(),
                "imitator",
                imitator,
                "selection",
                parts.selection().map(one -> one.network().hidden()).orElse(0))),
        traits(parts),
        simulator.targeting(),
        simulator.cautions(),
        returning(parts.outcomes()),
        (int) Arrays.stream(parts.coverage().shown()).filter(count -> count == 0).count(),
        parts.arrivals().areKnown() ? parts.newUsers(WEEK) / WEEK : null,
        parts.coverage().selfCheck(),
        parts.posterior().priors());
  }

  private static Map<String, Estimate> returning(Outcomes outcomes) {
    Map<String, Estimate> effects = new TreeMap<>();
    for (int k = 0; k < outcomes.size(); k++) {
      effects.put(
          outcomes.names().get(k),
          Estimate.normal(outcomes.returning().mean()[k], outcomes.returning().error(k)));
    }
    return effects;
  }

  private static List<String> traits(Parts parts) {
    List<String> traits = new ArrayList<>();
    for (ResponseTerm term : parts.response().terms()) {
      boolean idle =
          term instanceof TargetingTerm
              || !term.isInForce()
              || (term instanceof TasteTerm taste && !taste.isPersonal());
      if (!idle) {
        traits.add(term.name());
      }
    }
    if (parts.layouts().scrolling() != null) {
      traits.add("scrolling");
    }
    if (parts.visits().churn().exists()) {
      traits.add("churn");
    }
    if (parts.visits().satisfaction().followsSlates()) {
      traits.add("satisfaction");
    }
    return traits;
  }
}
