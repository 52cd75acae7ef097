package accordion.policy.requests;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.log.TableSource;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.ExploringPolicy;
import org.jspecify.annotations.Nullable;

/**
 * Shows the top of each logged request's candidates by other scores. It has no scores for a
 * catalogue, so only a simulation can play it.
 *
 * @param candidates with none, the shown rows are the candidates, and the log has the scores
 * @param log the shown rows
 * @param production the column of production's score, if that is not the one that the model was
 *     trained with
 * @param temperature of a softmax on the blend's own scale; 0 takes the top
 */
public record Rescore(
    @Nullable TableSource candidates,
    @Nullable TableSource log,
    Blend by,
    @Nullable String production,
    double temperature)
    implements Policy {
  public static final String NAME = "rescore";

  public Rescore {
    require(temperature >= 0, "temperature must be 0 or more, not %s.", temperature);
  }

  public static boolean is(Policy policy) {
    return ExploringPolicy.of(policy).base() instanceof Rescore;
  }

  /** Any policy, with these shown rows if it needs some and names none. */
  public static Policy withLog(Policy policy, @Nullable TableSource shown) {
    ExploringPolicy settings = ExploringPolicy.of(policy);
    return settings.base() instanceof Rescore own && own.log == null
        ? settings.around(
            new Rescore(own.candidates, shown, own.by, own.production, own.temperature))
        : policy;
  }

  /** Greedy, as other rankers are. */
  public Policy policy() {
    return ExploringPolicy.of(this).exploring(Double.POSITIVE_INFINITY, 0);
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    throw needsRequests();
  }

  public static InputException needsRequests() {
    return new InputException(
        "rescore needs logged requests, so only compare, sweep, tune run and simulate can play"
            + " it.");
  }

  @Override
  public String name() {
    return NAME;
  }
}
