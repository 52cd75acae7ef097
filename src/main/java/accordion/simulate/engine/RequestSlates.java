package accordion.simulate.engine;

import static java.util.Objects.requireNonNull;

import accordion.model.outcomes.OutcomeResponder;
import accordion.model.parts.Parts;
import accordion.model.satisfaction.Signals;
import accordion.model.state.Visit;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitPlan;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.requests.RequestArm;
import accordion.simulate.requests.RequestSlate;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Slates from logged requests. A visit has as many as a logged one, and each has its request's
 * length.
 */
final class RequestSlates implements SlateSource {
  private final Parts parts;
  private final ExploringPolicy policy;
  private final RequestSlate slate;
  private final boolean asShown;
  private final double shift;
  private @Nullable SimulatedUser user;
  private int slot;
  private int label;

  /** {@code shift} is added to every log-odds of a positive. */
  RequestSlates(Parts parts, ExploringPolicy policy, RequestArm arm, double shift) {
    this.parts = parts;
    this.policy = policy;
    this.shift = shift;
    slate = new RequestSlate(arm);
    asShown = arm.isAsShown();
  }

  @Override
  public VisitPlan plan(SimulatedUser visitor, UniformRandomProvider routing) {
    if (visitor.observer() != null) {
      throw Rescore.needsRequests();
    }
    user = visitor;
    // Repeats are counted from the log's requests.
    visitor.state().skipsHistory = true;
    return new Plan(parts.layouts().fixedPlan(visitor.state(), routing));
  }

  @Override
  public void start(int source, UniformRandomProvider routing) {
    boolean serves = routing.nextDouble() < policy.shareOf(parts.sources().get(source));
    SimulatedUser visitor = requireNonNull(user);
    slate.start(visitor.origin(), source, routing.nextLong(), serves, visitor.set());
    label = serves && !asShown ? parts.sources().size() : source;
    slot = 0;
  }

  @Override
  public boolean isOver() {
    return slot == slate.size();
  }

  @Override
  public int draw(UniformRandomProvider random) {
    return slate.item(slot);
  }

  @Override
  public double probability(int item) {
    return slate.propensity(slot);
  }

  @Override
  public double premium(int item) {
    return slate.logOdds(slot) + shift;
  }

  @Override
  public void expect(Signals signals, int item, double premium) {
    signals.expectByScores(
        slate.gain(slot) + shift,
        item,
        slate.usualItem(slot),
        (k, positive) -> slate.factorOverLogged(slot, k, positive));
  }

  @Override
  public void take(int item) {
    slot++;
  }

  @Override
  public void finish(
      Visit visit, @Nullable OutcomeResponder outcomes, UniformRandomProvider random) {
    visit.repeats += slate.isRepeat(slot - 1) ? 1 : 0;
    if (outcomes != null) {
      outcomes.draw(
          visit,
          slate.usualItem(slot - 1),
          k -> slate.factor(k, visit.positive[visit.size - 1]),
          random);
    }
  }

  @Override
  public int label() {
    return label;
  }

  /** The scores hold what production knew, so no arm gains or loses the targeting premium. */
  @Override
  public double loggedShare() {
    return 1;
  }

  private final class Plan implements VisitPlan {
    private final VisitPlan logged;

    Plan(VisitPlan logged) {
      this.logged = logged;
    }

    @Override
    public boolean hasPart() {
      return logged.hasPart();
    }

    @Override
    public void nextPart() {
      do {
        logged.nextPart();
      } while (logged.hasPart() && !logged.opensSlate());
    }

    @Override
    public int source() {
      return logged.source();
    }

    @Override
    public boolean opensSlate() {
      return logged.opensSlate();
    }

    @Override
    public int slotsLeft() {
      return slate.size() - slot;
    }

    @Override
    public void afterSlot(Visit visit) {}

    @Override
    public int mostSlots() {
      return Layouts.MAX_SIZE;
    }

    @Override
    public double duration(int slots) {
      return logged.duration(slots);
    }
  }
}
