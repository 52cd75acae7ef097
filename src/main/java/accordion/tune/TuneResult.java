package accordion.tune;

import accordion.Estimate;
import com.fasterxml.jackson.annotation.JsonIgnore;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The outcome of a whole search.
 *
 * @param best the best setting that met the constraints, or else the one that came nearest
 * @param feasible whether those metrics meet the constraints
 * @param metrics at {@code best}: from a fresh simulation, or the predicted online values if there
 *     were live tests
 * @param simulations runs of the whole population, or calls of the offline black box
 * @param simulatedVisits over all simulations, if they ran in a {@link accordion.model.Simulator}
 * @param policy the study's policy spec at {@code best}
 * @param proposal the last proposal of {@link Method#AMIS}
 * @param observations those given, and every setting measured since
 */
public record TuneResult(
    Map<String, Double> best,
    boolean feasible,
    Map<String, Estimate> metrics,
    int simulations,
    @Nullable Long simulatedVisits,
    @Nullable String policy,
    @Nullable Proposal proposal,
    @JsonIgnore List<Observation> observations,
    @JsonIgnore List<Check> checks) {

  /** A direct simulation, and what importance sampling had estimated for it. */
  public record Check(Observation simulated, Measurement estimated) {}

  public TuneResult {
    observations = List.copyOf(observations);
    checks = List.copyOf(checks);
  }

  TuneResult withSimulatedVisits(long visits) {
    return new TuneResult(
        best, feasible, metrics, simulations, visits, policy, proposal, observations, checks);
  }

  TuneResult judged(boolean meets, int furtherRuns) {
    return new TuneResult(
        best,
        meets,
        metrics,
        simulations + furtherRuns,
        simulatedVisits,
        policy,
        proposal,
        observations,
        checks);
  }

  TuneResult withMetrics(Map<String, Estimate> other) {
    return new TuneResult(
        best,
        feasible,
        other,
        simulations,
        simulatedVisits,
        policy,
        proposal,
        observations,
        checks);
  }
}
