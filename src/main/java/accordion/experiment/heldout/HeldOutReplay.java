package accordion.experiment.heldout;

import accordion.Progress;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.evaluate.scoring.HeldOut;
import accordion.experiment.heldout.LaterRows.Pool;
import accordion.experiment.heldout.RowWeights.Weighted;
import accordion.log.Log;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.replay.LogAdjustments;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.metrics.Metrics;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Replays rerankers on held-out rows. What the logged recommender showed a user is a sample of its
 * candidates for them, with known responses, so a ranker's best of those needs no model.
 */
public final class HeldOutReplay {
  /**
   * What the rows say of one treatment.
   *
   * @param lifts of positives and of outcomes, by name; empty if the replay does not apply
   * @param note what was replayed, or why nothing was
   */
  public record Result(Map<String, ReplayedLift> lifts, String note) {
    private static Result none(String why) {
      return new Result(Map.of(), "There is no replay on the held-out rows: " + why + ".");
    }
  }

  private final Parts parts;
  private final SimulateOptions options;
  private final HeldOut data;
  private final int[] slates;
  private final Map<Instant, List<Pool>> pools = new HashMap<>();

  public HeldOutReplay(Simulator simulator, SimulateOptions options, Log log) {
    this.options = options;
    parts = simulator.parts();
    data = HeldOut.of(simulator, log.impressions());
    slates = LaterRows.slateSizes(data);
  }

  public Result of(Policy control, Policy treatment) {
    ExploringPolicy first = ExploringPolicy.of(control);
    ExploringPolicy second = ExploringPolicy.of(treatment);
    if (first.shortlist().rerank() == 0
        && Policies.isLogged(second)
        && second.shortlist().rerank() == 0) {
      return Result.none("neither arm reranks");
    }
    if (LogAdjustments.hasOnlyPositives(data.log())) {
      return Result.none("they hold only positives");
    }
    return obstacle(second, "the treatment")
        .or(() -> obstacle(first, "the control"))
        .map(Result::none)
        .orElseGet(() -> replay(first, second));
  }

  /** Why rows that the logged recommender showed cannot stand in for what the policy shows. */
  private Optional<String> obstacle(ExploringPolicy policy, String arm) {
    int rerank = policy.shortlist().rerank();
    if (Policies.isLogged(policy)
        && policy.shortlist().isAll()
        && policy.inverseTemperature() == 1
        && policy.epsilon() == 0) {
      return Optional.empty();
    }
    String why = null;
    if (Rescore.is(policy)) {
      why = " plays logged requests, whose own responses it is fitted to";
    } else if (policy.learns()) {
      why = " learns during a run, and would have learned from other rows";
    } else if (rerank == 0) {
      why =
          " chooses from the whole catalogue, and they hold only what was shown. Give it rerank=N";
    } else if (!policy.isGreedy()) {
      why = " draws in proportion to its scores. Give it inverse-temperature=inf to take the top";
    } else if (policy.epsilon() > 0) {
      why = " shows random items by epsilon, and they hold only what was shown";
    } else if (served(policy).allMatch(source -> slates[source] >= rerank)) {
      why = " has no more candidates than slots, so it leaves none out";
    }
    return Optional.ofNullable(why).map(arm::concat);
  }

  private IntStream served(ExploringPolicy policy) {
    return IntStream.range(0, slates.length)
        .filter(
            source ->
                policy.replace() == null || policy.replace().equals(parts.sources().get(source)));
  }

  private Result replay(ExploringPolicy control, ExploringPolicy treatment) {
    // Scores that were fitted on some of the later rows know their answers.
    Instant from =
        Stream.of(parts.provenance().end(), control.fittedUntil(), treatment.fittedUntil())
            .filter(Objects::nonNull)
            .max(Comparator.naturalOrder())
            .orElseThrow();
    List<Pool> all = pools.computeIfAbsent(from, absent -> LaterRows.of(data, options, from));
    int most = Math.max(control.shortlist().rerank(), treatment.shortlist().rerank());
    int[] shown =
        IntStream.range(0, slates.length).map(source -> shown(all, source, most)).toArray();
    List<BestOf> largest = bySource(shown, most);
    List<Pool> usable =
        all.stream()
            .filter(pool -> pool.rows().size() >= largest.get(pool.source()).candidates())
            .toList();
    List<Optional<Weighted>> first = weigh(control, shown, usable);
    List<Optional<Weighted>> second = weigh(treatment, shown, usable);
    if (first.size() < usable.size() || second.size() < usable.size()) {
      return Result.none("a ranker returns whole slates, which do not order the other rows");
    }
    List<String> names =
        Stream.concat(Stream.of(Metrics.POSITIVES.name()), parts.outcomes().names().stream())
            .toList();
    List<ReplaySums> sums = IntStream.range(0, names.size()).mapToObj(ReplaySums::new).toList();
    Set<Integer> users = new HashSet<>();
    long rows = 0;
    for (int i = 0; i < usable.size(); i++) {
      if (first.get(i).isPresent() && second.get(i).isPresent()) {
        for (ReplaySums one : sums) {
          one.add(usable.get(i), first.get(i).get(), second.get(i).get());
        }
        users.add(usable.get(i).user());
        rows += usable.get(i).rows().size();
      }
    }
    String choice = describe(treatment.shortlist().rerank() > 0 ? treatment : control, shown);
    if (users.size() < ReplaySums.FEWEST_USERS) {
      return Result.none(
          "%s users have enough rows from %s on to take %s, and it needs %s. Hold out more days, or lower rerank"
              .formatted(users.size(), from, choice, ReplaySums.FEWEST_USERS));
    }
    Map<String, ReplayedLift> lifts = new LinkedHashMap<>();
    IntStream.range(0, names.size())
        .forEach(k -> sums.get(k).lift().ifPresent(lift -> lifts.put(names.get(k), lift)));
    if (lifts.isEmpty()) {
      return Result.none(
          "they hold too few positives to take %s. Hold out more days".formatted(choice));
    }
    List<String> thin = names.stream().filter(name -> !lifts.containsKey(name)).toList();
    return new Result(
        lifts,
        "The replay takes %s among each user's own held-out rows: %s rows of %s users. It holds only if the scores were not fitted on those rows.%s"
            .formatted(
                choice,
                Figures.of(rows),
                Figures.of(users.size()),
                thin.isEmpty() ? "" : " They hold too little of " + String.join(", ", thin) + "."));
  }

  /**
   * The slate's length, unless most rows are of users who have fewer than the candidates. Then a
   * shorter slate, from as many times fewer candidates, is about as selective.
   */
  private int shown(List<Pool> all, int source, int rerank) {
    int[] sizes =
        all.stream()
            .filter(pool -> pool.source() == source)
            .mapToInt(pool -> pool.rows().size())
            .toArray();
    long rows = Arrays.stream(sizes).asLongStream().sum();
    for (int shown = slates[source]; shown > 1; shown--) {
      int needed = scaled(source, shown, rerank).candidates();
      if (2 * Arrays.stream(sizes).filter(size -> size >= needed).asLongStream().sum() >= rows) {
        return shown;
      }
    }
    return 1;
  }

  private BestOf scaled(int source, int shown, int rerank) {
    int candidates = (int) Math.max(1, Math.round((double) rerank * shown / slates[source]));
    return new BestOf(Math.min(shown, candidates), candidates);
  }

  private List<BestOf> bySource(int[] shown, int rerank) {
    return IntStream.range(0, slates.length)
        .mapToObj(source -> scaled(source, shown[source], rerank))
        .toList();
  }

  private String describe(ExploringPolicy policy, int[] shown) {
    return served(policy)
        .mapToObj(source -> scaled(source, shown[source], policy.shortlist().rerank()).toString())
        .distinct()
        .collect(Collectors.joining(" or "));
  }

  /** The runs prepare the policy too, and give its warnings. */
  private List<Optional<Weighted>> weigh(ExploringPolicy policy, int[] shown, List<Pool> usable) {
    try (Engine engine = new Engine(parts, options)) {
      return new RowWeights(
              parts,
              engine.prepare(policy, Progress.SILENT),
              bySource(shown, policy.shortlist().rerank()))
          .of(usable, Seeds.derive(options.seed(), "replay"));
    }
  }
}
