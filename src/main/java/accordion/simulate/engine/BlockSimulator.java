package accordion.simulate.engine;

import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.state.BagSums;
import accordion.model.state.Visit;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.requests.RequestArm;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.IntFunction;

/** Advances blocks of users under policies, on one thread. It owns the buffers. */
final class BlockSimulator implements AutoCloseable {
  private final Parts parts;
  private final double shift;
  private final ImitatorBatch imitation;
  private final VisitorView view;
  private final PolicySlates slates;
  private final BatchScores batch;
  private final List<SimulatedUser> round = new ArrayList<>();
  private final IdentityHashMap<Parts, VisitLoop> loops = new IdentityHashMap<>();

  /** {@code shift} is the scenario's, which the parts already hold for all but logged requests. */
  BlockSimulator(Parts parts, double shift) {
    this.parts = parts;
    this.shift = shift;
    imitation = new ImitatorBatch(parts);
    view = new VisitorView(parts, imitation);
    slates = new PolicySlates(parts, view);
    batch = new BatchScores(parts, imitation);
  }

  /**
   * Algorithm 1 of the paper: the users of a block advance together, each at their own time, and
   * the imitator runs once for a whole round of them.
   */
  void advance(
      List<SimulatedUser> block,
      double until,
      IntFunction<ExploringPolicy> policies,
      VisitLoop.Listener listener) {
    block.forEach(user -> user.begin(policies.apply(user.index())));
    Deque<SimulatedUser> waiting = new ArrayDeque<>();
    block.stream().filter(user -> user.isDue(until)).forEach(waiting::add);
    // Running sums last for one stage, so that a run can pause between any two.
    waiting.forEach(user -> user.state().responses.bagSums = new BagSums());
    slates.forgetUsers();
    loops.clear();
    ExploringPolicy first = policies.apply(block.get(0).index());
    if (first.base() instanceof RequestArm arm) {
      playRequests(waiting, until, new RequestSlates(parts, first, arm, shift), listener);
    }
    while (!waiting.isEmpty()) {
      imitation.clear();
      round.clear();
      while (!waiting.isEmpty() && !imitation.isFull()) {
        imitation.add(waiting.element().state());
        round.add(waiting.remove());
      }
      playRound(until, policies, listener);
      round.stream().filter(user -> user.isDue(until)).forEach(waiting::add);
    }
    block.forEach(user -> user.state().responses.bagSums = null);
  }

  /** No imitator runs, so each user can go on alone. */
  private void playRequests(
      Deque<SimulatedUser> waiting,
      double until,
      RequestSlates requests,
      VisitLoop.Listener listener) {
    while (!waiting.isEmpty()) {
      SimulatedUser user = waiting.remove();
      VisitLoop loop =
          loops.computeIfAbsent(user.parts(), world -> new VisitLoop(world, true, true));
      while (user.isDue(until)) {
        loop.play(user, requests, listener);
      }
    }
  }

  private void playRound(
      double until, IntFunction<ExploringPolicy> policies, VisitLoop.Listener listener) {
    Policy shared = policies.apply(round.get(0).index()).base();
    boolean batched = BatchScores.takesBatches(shared);
    if (batched) {
      batch.ask(round, policies);
    }
    for (int row = 0; row < round.size(); row++) {
      SimulatedUser user = round.get(row);
      ExploringPolicy policy = policies.apply(user.index());
      int place = row;
      view.of(user, row);
      slates.serve(user, policy, source -> batched ? batch.of(place, source) : policy);
      VisitLoop loop =
          loops.computeIfAbsent(
              user.parts(), world -> new VisitLoop(world, listener.watchesTerms(), false));
      // The user goes on for as long as their row of the imitator holds or is not needed.
      boolean stale;
      do {
        Visit visit = loop.play(user, slates, listener);
        stale = batched || (visit.positives > 0 && (needsImitator(policy) || slates.isUnscored()));
        if (stale && !batched && imitation.hasOnlyTrees()) {
          imitation.replace(row, user.state());
          stale = false;
        }
      } while (!stale && user.isDue(until));
    }
  }

  private boolean needsImitator(ExploringPolicy policy) {
    return policy.scope().compareTo(Policy.Scope.HISTORY) >= 0
        || policy.share() < 1
        || policy.replace() != null
        || parts.imitators().size() > 1;
  }

  @Override
  public void close() {
    imitation.close();
    slates.close();
  }
}
