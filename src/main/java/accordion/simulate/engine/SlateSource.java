package accordion.simulate.engine;

import accordion.model.outcomes.OutcomeResponder;
import accordion.model.satisfaction.Signals;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** What fills the slots of a visit: a policy, or an agent's list. */
public interface SlateSource {
  /** Begins slots that {@code source} served in the log. */
  void start(int source, UniformRandomProvider routing);

  /** Whether it has nothing more to show until the next {@link #start}. */
  boolean isOver();

  /** Draws for the next slot, which {@link #take} then fills. */
  int draw(UniformRandomProvider random);

  /** The chance that the next slot shows this item. */
  double probability(int item);

  void take(int item);

  /** After a draw: items that the next ones may well give, with any below zero for none. */
  default int[] upcoming() {
    return new int[0];
  }

  /** The number, among {@link Engine#sources}, of what serves these slots. */
  default int label() {
    return 0;
  }

  /** Whether a logged recommender itself serves these slots. */
  default boolean isLogged() {
    return false;
  }

  /** Whether it does so because the policy has no scores for the visitor. */
  default boolean isUnscored() {
    return false;
  }

  /** As {@code Visit.loggedShare}. */
  default double loggedShare() {
    return 0;
  }

  /** The visit's plan, where the slates have lengths of their own. */
  default VisitPlan plan(SimulatedUser user, UniformRandomProvider routing) {
    return user.plan(routing);
  }

  /** Says what was expected of the item that has just been scored with this {@link #premium}. */
  default void expect(Signals signals, int item, double premium) {
    signals.expectByModel(item, premium);
  }

  /** Completes the visit's latest slot, which has its reward. */
  default void finish(
      Visit visit, @Nullable OutcomeResponder outcomes, UniformRandomProvider random) {
    if (outcomes != null) {
      outcomes.draw(visit, random);
    }
  }

  /** The log-odds that an item gains by what its recommender knows and the model does not. */
  default double premium(int item) {
    return 0;
  }
}
