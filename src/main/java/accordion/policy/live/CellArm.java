package accordion.policy.live;

import accordion.core.Seeds;
import accordion.model.live.LiveTest;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.KnownVisitor;
import accordion.tensor.Loops;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** A cell's own imitator, and the effects that the test measured. */
public final class CellArm implements Policy {
  private final List<Imitator> imitators;
  private final LiveTest test;
  private final int cell;
  private final long seed;
  private final Map<Integer, double[]> drawn = new ConcurrentHashMap<>();
  private final Map<Integer, float[]> impersonal = new ConcurrentHashMap<>();

  CellArm(Parts parts, LiveTest test, int cell) {
    imitators = parts.imitators();
    seed = Seeds.derive(parts.provenance().seed(), "live test");
    this.test = test;
    this.cell = cell;
  }

  /** {@code set} is the draw from the posterior, which all cells share, or -1 for the estimate. */
  public double effect(int place, int set) {
    return effect(cell, place, set);
  }

  private double effect(int of, int place, int set) {
    double[] effects =
        set < 0
            ? test.effects().mean()
            : drawn.computeIfAbsent(
                set, absent -> test.effects().draw(Seeds.stream(seed, set)).mean());
    return effects[of * test.width() + place];
  }

  /**
   * Gives a member of any cell the satisfaction that this one would have left, on this share of
   * their slates.
   */
  public void admit(UserState user, int set, double share) {
    int own = (int) user.get(LiveTest.MEMBERSHIP)[0];
    double weight = share * user.get(LiveTest.MEMBERSHIP)[1];
    user.visiting.satisfaction +=
        weight * (effect(LiveTest.ON_RATE, set) - effect(own, LiveTest.ON_RATE, set));
    user.visiting.discontent +=
        weight * (effect(LiveTest.ON_LEAVING, set) - effect(own, LiveTest.ON_LEAVING, set));
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    visitor.loggedScores(scores);
    double power = test.cells().get(cell).personalisation();
    float[] factors = test.tilts()[cell];
    if (power != 1) {
      factors =
          impersonal.computeIfAbsent(
              visitor instanceof KnownVisitor known ? known.sourceNumber() : 0,
              this::withPopularity);
      float largest = Float.MIN_NORMAL;
      for (float score : scores) {
        largest = Math.max(largest, score);
      }
      for (int item = 0; item < scores.length; item++) {
        scores[item] = scores[item] == 0 ? 0 : (float) Math.pow(scores[item] / largest, power);
      }
    }
    for (int item = 0; item < scores.length; item++) {
      scores[item] *= factors[item];
    }
  }

  /** The tilts, times what the power takes from each item's popularity. */
  private float[] withPopularity(int source) {
    float[] factors = test.tilts()[cell].clone();
    double rest = 1 - test.cells().get(cell).personalisation();
    for (int item = 0; item < factors.length; item++) {
      factors[item] *=
          (float)
              Math.exp(
                  Math.min(Loops.EXPONENT_LIMIT / 2, rest * imitators.get(source).offsets()[item]));
    }
    return factors;
  }

  @Override
  public Scope scope() {
    return Scope.HISTORY;
  }

  @Override
  public String name() {
    return test.names().get(cell);
  }
}
