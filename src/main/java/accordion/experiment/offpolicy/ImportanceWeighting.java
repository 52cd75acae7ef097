package accordion.experiment.offpolicy;

import static accordion.policy.slate.ExploringPolicy.LOGGED;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.experiment.offpolicy.UnitSums.Sum;
import accordion.log.visits.Impressions;
import accordion.model.parts.Parts;
import accordion.model.response.Responder;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.policy.Catalog;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.SlateSampler;
import accordion.replay.Alignment;
import accordion.replay.DeferredImitation;
import accordion.replay.Replay;
import accordion.simulate.engine.VisitorView;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Walks a log beside a policy, and weighs each impression by how likely the policy is to show it.
 */
public final class ImportanceWeighting {
  // Over a larger catalogue, the direct method averages this many draws from the policy.
  private static final int EXACT_ITEMS = 128;
  private static final int DRAWS = 16;

  private final Impressions log;
  private final @Nullable Parts parts;
  private final ExploringPolicy policy;
  private final double clip;
  private final List<String> warnings;
  private final UniformRandomProvider random;
  private final int items;
  private final SlateSampler own;
  private final SlateSampler imitated;
  private final boolean unchanged;
  private final UnitSums sums;
  private final LoggedSlates slates;

  /** Null if propensities are given the slots before. */
  private final @Nullable PositionProbabilities byPosition;

  private final BitSet seen = new BitSet();
  private boolean scored;
  private double largestWeight;

  public ImportanceWeighting(
      Impressions log,
      LoggedSlates slates,
      boolean perPosition,
      @Nullable Parts parts,
      Policy given,
      double clip,
      long seed,
      List<String> warnings) {
    this.log = log;
    this.parts = parts;
    this.clip = clip;
    this.slates = slates;
    this.warnings = warnings;
    random = Seeds.stream(seed, "estimate");
    ExploringPolicy.of(given)
        .checkSources(log.sources().isEmpty() ? List.of("logged") : log.sources());
    policy = ExploringPolicy.of(given).prepare(catalog());
    unchanged =
        Policies.isLogged(policy)
            && policy.inverseTemperature() == 1
            && policy.epsilon() == 0
            && policy.shortlist().isAll();
    items = (parts == null ? log.items() : parts.items()).size();
    own = new SlateSampler(items);
    imitated = new SlateSampler(items);
    sums = new UnitSums(log.users().isEmpty() ? slates.groups() : log.users().size());
    byPosition =
        perPosition
            ? new PositionProbabilities(
                own, items, slates.slots(), policy.scope() == Policy.Scope.EVERYONE, random)
            : null;
    if (policy.learns()) {
      warnings.add(
          "The policy "
              + policy.name()
              + " learns. It is scored as it stands before its first retraining.");
    }
  }

  private Catalog catalog() {
    Progress listener =
        new Progress() {
          @Override
          public void update(String stage, long done, long total) {}

          @Override
          public void warn(String message) {
            warnings.add(message);
          }
        };
    if (parts != null) {
      return Catalog.of(parts, listener);
    }
    int[] shown = new int[log.items().size()];
    int[] liked = new int[shown.length];
    Arrays.stream(log.item()).forEach(item -> shown[item]++);
    log.positive().stream().forEach(row -> liked[log.item()[row]]++);
    return new Catalog(log.items(), log.users(), shown, liked, listener);
  }

  private int firstRow(int slate) {
    return slates.firstRow(slate);
  }

  private String userId(int unit) {
    return log.users().isEmpty() ? "" : log.users().get(unit);
  }

  private int firstSlate(int unit) {
    return log.users().isEmpty() ? unit : log.firstVisit()[unit];
  }

  public void run() {
    if (parts == null) {
      for (int unit = 0; unit < sums.units(); unit++) {
        Visitor anonymous = new AnonymousVisitor(userId(unit), unit, random::nextLong);
        for (int slate = firstSlate(unit); slate < firstSlate(unit + 1); slate++) {
          for (int row = firstRow(slate); row < firstRow(slate + 1); row++) {
            weigh(unit, slate, row, log.item()[row], () -> anonymous, null);
          }
        }
      }
    } else {
      runWithModel(parts);
    }
  }

  private void runWithModel(Parts model) {
    Alignment known = new Alignment(model, log);
    boolean later = log.start() >= model.provenance().end().toEpochMilli();
    try (DeferredImitation backlog = new DeferredImitation(model)) {
      VisitorView guest = new VisitorView(model, backlog.imitation());
      Replay advancing = new Replay(model.response(), Responder.Hidden.LEARNED, known);
      Replay weighing = new Replay(model.response(), Responder.Hidden.LEARNED, known);
      for (int u = 0; u < sums.units(); u++) {
        int unit = u;
        int stored = later && !log.users().isEmpty() ? known.user(unit) : -1;
        UserState state = stored < 0 ? new UserState() : model.states().get(stored).copy();
        for (int s = firstSlate(unit); s < firstSlate(unit + 1); s++) {
          int slate = s;
          state.time = Days.of(log.time()[firstRow(slate)]);
          int from = firstRow(slate);
          int to = firstRow(slate + 1);
          backlog.add(
              state,
              (then, place) -> {
                guest.of(userId(unit), unit, then, place);
                weighing.rows(
                    then,
                    from,
                    from,
                    to,
                    (row, item, responder) ->
                        weigh(
                            unit,
                            slate,
                            row,
                            item,
                            () -> guest.at(known.source(row), random),
                            responder));
              });
          advancing.rows(state, from, from, to, Replay.Listener.NONE);
        }
      }
      backlog.finish();
    }
    long unknown = IntStream.range(0, log.rows()).filter(row -> known.item(row) < 0).count();
    if (unknown > 0) {
      warnings.add(
          Figures.of(unknown)
              + " rows are of items that the model does not know. The policy cannot show those, so"
              + " their weight is 0.");
    }
  }

  private void weigh(
      int unit,
      int slate,
      int row,
      int item,
      Supplier<Visitor> visitor,
      @Nullable Responder responder) {
    // A new source, or an item shown again, means that a new slate has begun.
    if (slates.startsSlate(slate, row)
        || log.sourceOf(row) != log.sourceOf(row - 1)
        || (item >= 0 && seen.get(item))) {
      seen.clear();
      start(visitor.get());
    }
    double share =
        unchanged
            ? 0
            : policy.shareOf(
                log.sources().isEmpty() ? "logged" : log.sources().get(log.sourceOf(row)));
    double weight =
        1
            - share
            + (share == 0 || item < 0 ? 0 : share * probability(row, item) / propensity(row, item));
    largestWeight = Math.max(largestWeight, weight);
    sums.add(Sum.FULL_WEIGHT, unit, weight);
    sums.add(Sum.CLIPPED, unit, weight > clip ? 1 : 0);
    count(unit, row, Math.min(weight, clip));
    if (responder != null) {
      if (byPosition != null) {
        PositionProbabilities.advance(own, slates.slot(row), random);
        PositionProbabilities.advance(imitated, slates.slot(row), random);
      }
      double loggedShare = responder.visit().loggedShare;
      responder.visit().loggedShare *= Policies.isLogged(policy) ? 1 : 1 - share;
      double direct =
          share * expected(own, responder)
              + (share == 1 ? 0 : (1 - share) * expected(imitated, responder));
      responder.visit().loggedShare = loggedShare;
      double residual =
          (log.positive().get(row) ? 1 : 0) - (item < 0 ? direct : responder.probability(item));
      sums.add(Sum.DIRECT, unit, direct);
      sums.add(Sum.ROBUST, unit, direct + Math.min(weight, clip) * residual);
    }
    if (item >= 0 && byPosition == null) {
      seen.set(item);
      own.take(item);
      imitated.take(item);
    }
  }

  private void start(Visitor visitor) {
    if (scored && policy.scope() == Policy.Scope.EVERYONE) {
      own.restart();
    } else if (!unchanged) {
      own.fill(policy, visitor);
      scored = true;
    }
    if (parts != null) {
      imitated.fill(LOGGED, visitor);
    }
  }

  private double probability(int row, int item) {
    return byPosition == null ? own.probability(item) : byPosition.of(item, slates.slot(row));
  }

  private double propensity(int row, int item) {
    double[] logged = log.propensity();
    return logged == null ? imitated.probability(item) : logged[row];
  }

  private double expected(SlateSampler slate, Responder responder) {
    if (slate.isOver()) {
      return 0;
    }
    if (items <= EXACT_ITEMS) {
      return IntStream.range(0, items)
          .mapToDouble(item -> slate.probability(item) * responder.probability(item))
          .sum();
    }
    return IntStream.range(0, DRAWS)
            .mapToDouble(draw -> responder.probability(slate.draw(random)))
            .sum()
        / DRAWS;
  }

  private void count(int unit, int row, double weight) {
    double reward = log.positive().get(row) ? 1 : 0;
    sums.add(Sum.ROWS, unit, 1);
    sums.add(Sum.REWARD, unit, reward);
    sums.add(Sum.WEIGHT, unit, weight);
    sums.add(Sum.SQUARED_WEIGHT, unit, weight * weight);
    sums.add(Sum.WEIGHTED_REWARD, unit, weight * reward);
  }

  public UnitSums sums() {
    return sums;
  }

  public double largestWeight() {
    return largestWeight;
  }
}
