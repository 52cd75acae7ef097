package accordion.simulate.requests;

import accordion.core.Seeds;
import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;

/** One simulated slate after another, each from a logged request. For one thread. */
public final class RequestSlate {
  private final RequestArm arm;
  private final Requests requests;
  private final CandidateOrder asShown;
  private final float[] covariates;
  private final float[] ofLogged;
  private CandidateOrder order;
  private int request;
  private int[] slate = new int[0];
  private double odds;
  private long luck;
  private int set;

  public RequestSlate(RequestArm arm) {
    this.arm = arm;
    requests = arm.pool.requests;
    asShown = CandidateOrder.asShown(requests);
    order = asShown;
    covariates = new float[arm.model.design.size() + requests.outcomes().length];
    ofLogged = covariates.clone();
  }

  /**
   * Takes a request of a user of the model. The same {@code seed} gives the same one in every arm.
   *
   * @param serves whether the policy serves it; else it is shown as it was logged
   * @param drawn the set of parameters, or -1 for the fitted ones
   */
  public void start(int user, int source, long seed, boolean serves, int drawn) {
    UniformRandomProvider random = Seeds.stream(seed, 0);
    luck = seed;
    set = drawn;
    request = arm.pool.draw.draw(user, source, random.nextDouble());
    order = serves ? arm.order : asShown;
    slate = order.choose(request, random);
    odds = 0;
    for (int candidate : slate) {
      odds += arm.model.first.odds(candidate);
    }
  }

  public int size() {
    return slate.length;
  }

  /** As the model numbers them. One that it lacks has a stand-in. */
  public int item(int slot) {
    int own = requests.candidates().item()[slate[slot]];
    return own >= 0 ? own : shownItem(requests.candidates().key()[slate[slot]]);
  }

  private int shownItem(long key) {
    int[] items = arm.pool.shownItems;
    return items[(int) Long.remainderUnsigned(Seeds.derive(0, key), items.length)];
  }

  /**
   * An item for the slot's outcomes, the same in every arm. The scores say how the real one differs
   * from it.
   */
  public int usualItem(int slot) {
    return shownItem(luck + slot);
  }

  public double propensity(int slot) {
    return order.propensity(request, slate, slot);
  }

  /**
   * By the user's earlier requests in the log. That a simulation takes a request twice is no
   * repeat.
   */
  public boolean isRepeat(int slot) {
    return arm.seen[slate[slot]] > 0;
  }

  /** Of a positive, but for the user's satiation. */
  public double logOdds(int slot) {
    int candidate = slate[slot];
    arm.model.design.describe(
        request,
        candidate,
        slot,
        repeats(candidate),
        arm.model.first.around(request, candidate, odds),
        covariates);
    return arm.model.positives.linear(covariates, set)
        + (set < 0 ? 0 : arm.error(request, candidate, set))
        - arm.pool.usualSatiation;
  }

  /** The log-odds of the slot's item over those of the one that production showed there. */
  public double gain(int slot) {
    float[] merit = arm.model.first.merit;
    return merit[slate[slot]]
        - merit[requests.first()[request] + slot]
        + (set < 0 ? 0 : arm.error(request, slate[slot], set));
  }

  /** On the mean of an outcome, in the slot whose {@link #logOdds} was asked for last. */
  public double factor(int outcome, boolean positive) {
    Arrays.fill(covariates, arm.model.design.firstLater, covariates.length, 0);
    return arm.model.outcomes.get(2 * outcome + (positive ? 1 : 0)).of(covariates, set);
  }

  /**
   * That {@link #factor} over the one of the item that production showed in the slot. Both come
   * from one regression, since a richer one has factors that vary more, and so a lower mean
   * logarithm.
   */
  public double factorOverLogged(int slot, int outcome, boolean positive) {
    int logged = requests.first()[request] + slot;
    if (slate[slot] == logged) {
      return 1;
    }
    arm.model.design.describe(
        request,
        logged,
        slot,
        requests.candidates().seen()[logged],
        RequestDesign.Surroundings.NONE,
        ofLogged);
    return factor(outcome, positive)
        / arm.model.outcomes.get(2 * outcome + (positive ? 1 : 0)).of(ofLogged, set);
  }

  /**
   * That production showed an item before is a sign that it suits the user. So only tiring follows
   * the policy's own repeats.
   */
  private int repeats(int candidate) {
    int logged = requests.candidates().seen()[candidate];
    int own = arm.seen[candidate];
    float[] weights = arm.model.positives.weights();
    return own != logged
            && (own - logged)
                    * (RequestDesign.ofRepeats(weights, own)
                        - RequestDesign.ofRepeats(weights, logged))
                < 0
        ? own
        : logged;
  }
}
