package accordion.simulate.engine;

import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.Selection;
import accordion.model.visits.Layouts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import accordion.tensor.RunningBag;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.function.IntFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/** Serves visits, on one thread. It owns the buffers, and reuses scores while they hold. */
final class BlockSimulator implements AutoCloseable {
  private static final ExploringPolicy LOGGED = ExploringPolicy.of(Policies.logged());

  private final Parts parts;
  private final Layouts layouts;
  private final ImitatorBatch imitation;
  private final VisitorView guest;
  private final Selection.Taste taste;
  private final Scored ownSlate;
  private final Scored loggedSlate;
  private final List<Seat> round = new ArrayList<>();
  private final int[] shown = new int[Layouts.MAX_SIZE];
  private final boolean[] liked = new boolean[Layouts.MAX_SIZE];

  BlockSimulator(Parts parts) {
    this.parts = parts;
    layouts = parts.layouts();
    imitation = new ImitatorBatch(parts);
    guest = new VisitorView(parts, imitation);
    taste = parts.selection().taste();
    ownSlate = new Scored();
    loggedSlate = new Scored();
  }

  /**
   * A user, with their running bags. These last for one stage, so a run can pause anywhere between.
   */
  private record Seat(SimulatedUser person, RunningBag[] imitators, RunningBag selection) {}

  private Seat seat(SimulatedUser person) {
    return new Seat(
        person,
        parts.imitators().stream()
            .map(one -> new RunningBag(one.network()))
            .toArray(RunningBag[]::new),
        new RunningBag(parts.selection().network()));
  }

  /** A slate, and what its scores were computed for. */
  private final class Scored {
    private static final int ANY_SOURCE = -1;

    private final SlateSampler slate = new SlateSampler(parts.items().size());
    private @Nullable ExploringPolicy policy;
    private @Nullable SimulatedUser person;
    private long positives;
    private int source;

    SlateSampler start(ExploringPolicy wanted, SimulatedUser visitor, int loggedSource) {
      if (holds(wanted, visitor) && (source == ANY_SOURCE || source == loggedSource)) {
        slate.restart();
        return slate;
      }
      slate.fill(wanted, guest.at(loggedSource, visitor.stream(SimulatedUser.Purpose.POLICY)));
      policy = wanted;
      person = visitor;
      positives = visitor.positives();
      source = guest.usedSource() ? loggedSource : ANY_SOURCE;
      return slate;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean holds(ExploringPolicy wanted, SimulatedUser visitor) {
      return policy == wanted
          && switch (wanted.scope()) {
            case EVERYONE -> true;
            case USER -> person == visitor;
            case HISTORY -> person == visitor && positives == visitor.positives();
            case VISIT -> false;
          };
    }
  }

  /**
   * Algorithm 1 of the paper: the users of a block advance together, each at their own time, and
   * the imitator runs once for a whole round of them.
   */
  void advance(
      List<SimulatedUser> block,
      double until,
      IntFunction<ExploringPolicy> policies,
      BlockCounts tally) {
    Deque<Seat> waiting = new ArrayDeque<>();
    block.stream().filter(person -> person.isDue(until)).map(this::seat).forEach(waiting::add);
    ownSlate.person = null;
    loggedSlate.person = null;
    while (!waiting.isEmpty()) {
      imitation.clear();
      round.clear();
      while (!waiting.isEmpty() && !imitation.isFull()) {
        Seat seat = waiting.remove();
        imitation.add(seat.person.state(), seat.imitators);
        round.add(seat);
      }
      for (int row = 0; row < round.size(); row++) {
        Seat seat = round.get(row);
        serve(seat, row, until, policies.apply(seat.person.index()), tally);
        if (seat.person.isDue(until)) {
          waiting.add(seat);
        }
      }
    }
  }

  /** Serves the user's visits for as long as their row of the imitator holds or is not needed. */
  private void serve(Seat seat, int row, double until, ExploringPolicy policy, BlockCounts tally) {
    SimulatedUser person = seat.person;
    guest.of(parts.users().get(person.origin()), person.index(), person.state(), row);
    boolean needsRow =
        policy.scope().compareTo(Policy.Scope.HISTORY) >= 0
            || policy.share() < 1
            || policy.replace() != null
            || parts.imitators().size() > 1;
    long seen = -1;
    do {
      if (seen == person.positives()) {
        taste.recount(person.state());
      } else {
        taste.of(person.state(), seat.selection);
      }
      seen = person.positives();
      visit(person, policy, tally);
    } while (person.isDue(until) && !(needsRow && seen != person.positives()));
  }

  private void visit(SimulatedUser person, ExploringPolicy policy, BlockCounts tally) {
    UniformRandomProvider routing = person.stream(SimulatedUser.Purpose.LAYOUT);
    UniformRandomProvider slots = person.stream(SimulatedUser.Purpose.SLATE);
    UniformRandomProvider responses = person.stream(SimulatedUser.Purpose.RESPONSE);
    int layout = layouts.draw(person.state(), routing);
    SlotObserver watcher = person.watcher();
    int size = 0;
    for (int part = layouts.first()[layout]; part < layouts.first()[layout + 1]; part++) {
      int source = layouts.source()[part];
      boolean own = routing.nextDouble() < policy.shareOf(parts.imitators().get(source).source());
      SlateSampler slate =
          own ? ownSlate.start(policy, person, source) : loggedSlate.start(LOGGED, person, source);
      int label = own && !Policies.isLogged(policy) ? parts.imitators().size() : source;
      for (int end = size + layouts.size()[part]; size < end && !slate.isOver(); size++) {
        if (watcher != null) {
          watcher.beforeSlot(person.state().time - parts.end(), slate, taste, size);
        }
        int item;
        do {
          item = slate.draw(slots);
          liked[size] = responses.nextDouble() < taste.probability(item, size);
        } while (watcher != null && liked[size] && watcher.forbids(item));
        if (watcher != null && liked[size]) {
          watcher.positive(item);
        }
        shown[size] = item;
        tally.impression(person, size, item, liked[size], slate, label);
        slate.take(item);
      }
    }
    tally.visit(person, size, layouts.duration()[layout]);
    for (int position = 0; position < size; position++) {
      person.see(shown[position], position, liked[position]);
    }
    person.leave(layout);
  }

  @Override
  public void close() {
    imitation.close();
  }
}
