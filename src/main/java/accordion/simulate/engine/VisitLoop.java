package accordion.simulate.engine;

import accordion.model.features.Contexts;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.satisfaction.Signals;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** The one visit loop, under simulations, experiments, queries and stepping. For one thread. */
public final class VisitLoop {
  /** Hears of each visit. */
  public interface Listener {
    Listener NONE = new Listener() {};

    /** Whether it reads each term of the responder, those that are not in force too. */
    default boolean watchesTerms() {
      return false;
    }

    /** The visit's first slot with no item is about to get this one. */
    default void drawn(Visit visit, int item, SlateSource slates) {}

    /** The visit's next slot is about to repeat its latest. */
    default void copied(Visit visit, SlateSource slates) {}

    /** The responder has just given this probability for the next slot's item. */
    default void scored(Responder responder, double probability, double premium) {}

    /** The slate has ended early, since its source had nothing more to show. */
    default void cutShort() {}

    /** The visit is over, though the user has not yet left it. */
    default void ended(SimulatedUser user, Visit visit, VisitPlan plan) {}
  }

  // With fewer items, all that the terms read stays in the processor's caches.
  private static final int CACHED_ITEMS = 16_384;

  private final Responder responder;
  private final Visit visit;
  private final boolean looksAhead;
  private final boolean prefetches;
  private final Contexts contexts;
  private final @Nullable OutcomeResponder outcomes;
  private final @Nullable Signals signals;

  public VisitLoop(Parts parts) {
    this(parts, true, false);
  }

  /** Without {@code everyTerm}, the terms that are not in force see nothing. */
  VisitLoop(Parts parts, boolean everyTerm, boolean onRequests) {
    ResponseModel model = everyTerm ? parts.response() : parts.response().inForce();
    contexts = parts.features().contexts();
    outcomes = parts.outcomes().size() == 0 ? null : new OutcomeResponder(parts.outcomes());
    responder =
        onRequests ? Responder.onRequests(model) : new Responder(model, Responder.Hidden.DRAWN);
    visit = responder.visit();
    prefetches = parts.items().size() > CACHED_ITEMS;
    looksAhead = parts.response().looksAhead() && !onRequests;
    Satisfaction satisfaction = parts.visits().satisfaction();
    signals =
        satisfaction.isInForce() || (satisfaction.exists() && parts.coverage().liveTest() != null)
            ? new Signals(satisfaction, parts.outcomes(), model, responder)
            : null;
  }

  /** Plays the visit that is due, and finds the next. The result holds until the next call. */
  public Visit play(SimulatedUser user, SlateSource slates, Listener listener) {
    UniformRandomProvider routing = user.stream(SimulatedUser.Purpose.LAYOUT);
    UniformRandomProvider slots = user.stream(SimulatedUser.Purpose.SLATE);
    UniformRandomProvider responses = user.stream(SimulatedUser.Purpose.RESPONSE);
    // Most models draw from neither of these.
    UniformRandomProvider situations = contexts.width() == 0 ? routing : user.furtherStream(true);
    UniformRandomProvider further = outcomes == null ? routing : user.furtherStream(false);
    VisitPlan plan = slates.plan(user, routing);
    responder.beginVisit(user.state(), user.state().time);
    for (; plan.hasPart(); plan.nextPart()) {
      slates.start(plan.source(), routing);
      if (plan.opensSlate()) {
        visit.beginSlate();
      }
      // A visit keeps its context for as long as one source serves it.
      if (contexts.width() > 0 && (visit.size == 0 || visit.source != plan.source())) {
        visit.setContext(contexts.rows()[contexts.draw(user.state(), plan.source(), situations)]);
      }
      visit.source = plan.source();
      visit.loggedShare = slates.loggedShare();
      while (looksAhead && visit.planned - visit.size < plan.slotsLeft() && !slates.isOver()) {
        choose(slates.draw(slots), slates, listener);
      }
      while (plan.slotsLeft() > 0 && (visit.planned > visit.size || !slates.isOver())) {
        if (plan.copiesLast() && slates.isLogged() && visit.planned == visit.size) {
          copy(user, slates, listener);
        } else {
          show(user, slates, slots, responses, listener);
          slates.finish(visit, outcomes, further);
        }
        plan.afterSlot(visit);
      }
      if (plan.slotsLeft() > 0) {
        listener.cutShort();
      }
    }
    listener.ended(user, visit, plan);
    responder.endVisit();
    user.leave(visit, plan.duration(visit.size));
    return visit;
  }

  /** As in a replay, a copy counts, and no term learns of it. */
  private void copy(SimulatedUser user, SlateSource slates, Listener listener) {
    int item = visit.items[visit.size - 1];
    boolean positive = visit.positive[visit.size - 1];
    SlotObserver observer = user.observer();
    if (observer != null) {
      observer.beforeSlot(user.day(), other -> positive && other == item ? 1 : 0);
      if (positive) {
        observer.positive(item);
      }
    }
    listener.copied(visit, slates);
    visit.expected += positive ? 1 : 0;
    visit.add(item, positive);
    if (outcomes != null) {
      outcomes.copy(visit);
    }
  }

  private void choose(int item, SlateSource slates, Listener listener) {
    listener.drawn(visit, item, slates);
    visit.plan(item);
    slates.take(item);
  }

  private void show(
      SimulatedUser user,
      SlateSource slates,
      UniformRandomProvider slots,
      UniformRandomProvider responses,
      Listener listener) {
    boolean chosen = visit.planned > visit.size;
    SlotObserver observer = user.observer();
    if (observer != null) {
      observer.beforeSlot(user.day(), item -> chanceOfPositive(item, chosen, slates));
    }
    int item;
    double premium;
    double probability;
    boolean positive;
    do {
      item = chosen ? visit.items[visit.size] : slates.draw(slots);
      if (prefetches && visit.size == visit.slateStart) {
        prefetch(slates.upcoming());
      }
      premium = slates.premium(item);
      probability = responder.probability(item, premium);
      positive = responses.nextDouble() < probability;
    } while (observer != null && positive && observer.forbids(item));
    if (observer != null && positive) {
      observer.positive(item);
    }
    if (signals != null) {
      slates.expect(signals, item, premium);
      signals.observe(positive, probability);
    }
    if (!chosen) {
      choose(item, slates, listener);
    }
    listener.scored(responder, probability, premium);
    visit.expected += probability;
    responder.observe(item, positive);
  }

  private void prefetch(int[] items) {
    responder.prefetch(items);
    if (signals != null) {
      signals.prefetch(items);
    }
  }

  /** The chance that the next slot shows this item and gets a positive. */
  private double chanceOfPositive(int item, boolean chosen, SlateSource slates) {
    double shown = !chosen ? slates.probability(item) : item == visit.items[visit.size] ? 1 : 0;
    return shown == 0 ? 0 : shown * responder.probability(item, slates.premium(item));
  }
}
