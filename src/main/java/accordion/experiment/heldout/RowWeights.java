package accordion.experiment.heldout;

import accordion.core.Seeds;
import accordion.experiment.heldout.LaterRows.Pool;
import accordion.model.parts.ImitatorBatch;
import accordion.model.parts.Parts;
import accordion.model.response.LogisticNormal;
import accordion.model.response.latent.TasteTerm;
import accordion.model.state.UserState;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.KnownVisitor;
import accordion.policy.slate.PolicyScores;
import accordion.policy.slate.Shortlist;
import accordion.simulate.engine.BatchScores;
import accordion.simulate.engine.VisitorView;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.IntToDoubleFunction;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** How often a policy would show each of a pool's rows, if the pool were its candidates. */
final class RowWeights {
  /**
   * One pool under one policy.
   *
   * @param weight [rows] 1 for as often as it was logged
   * @param probability [rows] the model's, of a positive when this policy shows the row
   */
  @SuppressWarnings("ArrayRecordComponent")
  record Weighted(double[] weight, double[] probability) {}

  private final Parts parts;
  private final ExploringPolicy policy;
  private final List<BestOf> bySource;
  private final PolicyScores given;
  private final LogisticNormal link = new LogisticNormal();

  /** The policy is prepared. It is either {@code logged}, or takes the top of its candidates. */
  RowWeights(Parts parts, ExploringPolicy policy, List<BestOf> bySource) {
    this.parts = parts;
    this.policy = policy;
    this.bySource = bySource;
    given = new PolicyScores(parts.items().size());
  }

  /**
   * For each pool; empty where the policy's {@code exclude} leaves too few rows. There are none at
   * all if the policy returns whole slates.
   */
  List<Optional<Weighted>> of(List<Pool> pools, long seed) {
    if (policy.shortlist().rerank() == 0) {
      return pools.stream().map(pool -> Optional.of(asLogged(pool))).toList();
    }
    List<Optional<Weighted>> all = new ArrayList<>();
    boolean batched = BatchScores.takesBatches(policy.base());
    try (ImitatorBatch imitation = new ImitatorBatch(parts)) {
      BatchScores batch = new BatchScores(parts, imitation);
      VisitorView view = new VisitorView(parts, imitation);
      while (all.size() < pools.size()) {
        int first = all.size();
        List<UserState> states = new ArrayList<>();
        imitation.clear();
        while (first + states.size() < pools.size() && !imitation.isFull()) {
          UserState state = pools.get(first + states.size()).state().copy();
          state.time = parts.end();
          imitation.add(state);
          states.add(state);
        }
        ObjIntConsumer<VisitorView> point =
            (visitor, row) -> {
              Pool pool = pools.get(first + row);
              visitor
                  .of(pool.id(), pool.user(), states.get(row), row)
                  .asTrained(pool.user())
                  .at(pool.source(), Seeds.stream(seed, first + row));
            };
        List<ExploringPolicy> scored =
            !batched
                ? Collections.nCopies(states.size(), policy)
                : batch.askAbout(
                    policy,
                    pools.subList(first, first + states.size()).stream()
                        .map(
                            pool ->
                                pool.rows().stream()
                                    .mapToInt(LaterRows.Row::item)
                                    .distinct()
                                    .toArray())
                        .toArray(int[][]::new),
                    point);
        if (batch.gaveSlates()) {
          return List.of();
        }
        for (int row = 0; row < states.size(); row++) {
          point.accept(view, row);
          given.ask(scored.get(row), view);
          all.add(weigh(pools.get(first + row), view));
        }
      }
    }
    return all;
  }

  private Weighted asLogged(Pool pool) {
    double[] weight = new double[pool.rows().size()];
    Arrays.fill(weight, 1);
    return new Weighted(
        weight, pool.rows().stream().mapToDouble(row -> probability(row, 0)).toArray());
  }

  private double probability(LaterRows.Row row, double premium) {
    return link.at(row.logOdds() + premium, row.variance()).probability;
  }

  private Optional<Weighted> weigh(Pool pool, KnownVisitor visitor) {
    Weighted mixed = asLogged(pool);
    double served = policy.shareOf(parts.sources().get(pool.source()));
    if (served == 0 || given.isLeftToLogged()) {
      return Optional.of(mixed);
    }
    int[] open = notExcluded(pool, visitor);
    BestOf best = bySource.get(pool.source());
    if (open.length < best.candidates()) {
      return Optional.empty();
    }
    float[] scores = new float[open.length];
    IntStream.range(0, open.length)
        .forEach(i -> scores[i] = score(pool.rows().get(open[i]).item()));
    double[] shares = best.shares(scores);
    IntToDoubleFunction premium = premium(pool);
    Arrays.fill(mixed.weight, 1 - served);
    for (int i = 0; i < open.length; i++) {
      int place = open[i];
      LaterRows.Row row = pool.rows().get(place);
      double own = served * shares[i] * pool.rows().size();
      if (own > 0) {
        mixed.weight[place] += own;
        mixed.probability[place] +=
            own
                / mixed.weight[place]
                * (probability(row, premium.applyAsDouble(row.item())) - mixed.probability[place]);
      }
    }
    return Optional.of(mixed);
  }

  private float score(int item) {
    return given.isRanked()
        ? given.ranking()[item]
        : given.weights()[item] > 0 ? given.weights()[item] : Float.NaN;
  }

  /** A held-out positive excludes nothing, or the weights would depend on the answers. */
  private int[] notExcluded(Pool pool, KnownVisitor visitor) {
    Shortlist.Exclude exclude = policy.shortlist().exclude();
    Set<Integer> past = new HashSet<>();
    if (exclude != Shortlist.Exclude.NONE) {
      visitor.forEachPastItem(exclude == Shortlist.Exclude.LIKED, past::add);
    }
    return IntStream.range(0, pool.rows().size())
        .filter(place -> !past.contains(pool.rows().get(place).item()))
        .filter(place -> exclude != Shortlist.Exclude.SEEN || !pool.rows().get(place).repeats())
        .toArray();
  }

  /** What a simulation adds for {@code fitted-until}, which a correction must not add again. */
  private IntToDoubleFunction premium(Pool pool) {
    CandidateKnowledge knowledge = policy.knowledge();
    TasteTerm taste = parts.response().find(TasteTerm.class).orElse(null);
    if (knowledge == null || taste == null) {
      return item -> 0;
    }
    var scores =
        knowledge.lines().of(given.weights(), item -> taste.preference(pool.state(), item));
    return item -> knowledge.premium(scores, item, -1);
  }
}
