package accordion.query.user;

import static accordion.InputException.require;

import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.query.sampling.Draw;
import accordion.query.sampling.FutureSampler;
import accordion.query.sampling.MonteCarloMean;
import accordion.query.sampling.Restriction;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** One question under one policy, ready to be asked about any of a simulator's users. */
public final class UserQuery implements AutoCloseable {
  /** A question with no time limit is followed for this many days at most. */
  private static final double HORIZON = 3650;

  /** For such a question, a policy that learns does so for this many days. */
  private static final double LEARNING_DAYS = 28;

  // A run cannot be empty, but a question's time can.
  private static final double SHORTEST_RUN = 1e-9;

  /** The policy in force until a day, counted from the end of training. */
  private record Stage(double end, ExploringPolicy policy) {}

  private final Parts parts;
  private final Question question;
  private final QueryOptions options;
  private final Map<String, Integer> items = new HashMap<>();
  private final double[] times;
  private final double end;
  private final Engine engine;
  private final List<Stage> stages;
  private final int[] numberInRun;
  private final Supplier<SlotEstimator> watchers;

  public UserQuery(Parts parts, Policy policy, Question question, QueryOptions options) {
    this.parts = parts;
    this.question = question;
    this.options = options;
    parts.items().forEach(item -> items.put(item, items.size()));
    times = MonteCarloMean.times(question, options);
    end = Math.min(question.end(), HORIZON);
    require(
        end == question.end() || Double.isInfinite(question.end()),
        "A simulator answers for up to 3,650 days, not %s. Shorten the time.",
        question.end());
    watchers = watchers();
    engine = new Engine(parts, run(end, options.seed()));
    ExploringPolicy prepared = engine.prepare(policy, options.progress());
    boolean learns = prepared.learns() && !(question instanceof Question.NoVisit);
    stages = learns ? learningStages(prepared) : List.of(new Stage(end, prepared));
    numberInRun = new int[parts.users().size()];
    for (int number = 0; number < numberInRun.length; number++) {
      numberInRun[engine.population().origin(number)] = number;
    }
  }

  /** The same model with one more user, the last: someone who joins as training ends. */
  public static Parts withNewcomer(Parts parts) {
    UserState state = new UserState();
    state.time = parts.end();
    if (parts.visits().hasActivity()) {
      state.visiting.shape = parts.visits().newcomer()[0];
      state.visiting.rate = parts.visits().newcomer()[1];
    }
    List<String> users = new ArrayList<>(parts.users());
    List<UserState> states = new ArrayList<>(parts.states());
    users.add("");
    states.add(state);
    return parts.withUsers(users, states);
  }

  private static SimulateOptions run(double days, long seed) {
    return SimulateOptions.days(Math.max(SHORTEST_RUN, days)).withSeed(seed);
  }

  /** A policy learns from everyone, so one run of the whole population sets what it learns. */
  private List<Stage> learningStages(ExploringPolicy prepared) {
    double days = Double.isFinite(question.end()) ? end : LEARNING_DAYS;
    SimulateOptions rehearsal = run(days, Seeds.derive(options.seed(), "learning"));
    double[] ends = rehearsal.stageEnds(true);
    List<ExploringPolicy> policies = new ArrayList<>(List.of(prepared));
    if (ends.length > 1) {
      try (Engine everyone = new Engine(parts, rehearsal);
          Workers workers = new Workers(options.threads())) {
        everyone
            .run(prepared, 0)
            .totalsOnly()
            .telling(options.progress())
            .onRetraining(policies::add)
            .play(workers);
      }
    }
    ends[ends.length - 1] = end;
    return IntStream.range(0, ends.length)
        .mapToObj(i -> new Stage(ends[i], policies.get(i)))
        .toList();
  }

  private Supplier<SlotEstimator> watchers() {
    int count = items.size();
    if (question instanceof Question.Before race) {
      var rules =
          CompetingItems.Rules.before(
              indices(race.first()),
              indices(race.second()),
              Double.isInfinite(race.within()),
              options);
      return () -> new CompetingItems(rules);
    }
    if (question instanceof Question.Nth nth) {
      int[] wanted = indices(nth.types());
      var rules =
          CompetingItems.Rules.nth(
              nth.n(), wanted, Restriction.others(wanted, count), nth.form(), options);
      return () -> new CompetingItems(rules);
    }
    if (question instanceof Question.Avoid avoid) {
      List<Restriction> periods = Restriction.of(avoid.spans(), this::indices, count);
      return () -> new ItemRestriction(periods, times, false, options);
    }
    int[] wanted =
        question instanceof Question.Hit hit
            ? indices(hit.types())
            : IntStream.range(0, count).toArray();
    List<Restriction> periods = List.of(Restriction.of(end, wanted, count));
    return () -> new ItemRestriction(periods, times, true, options);
  }

  private int[] indices(List<String> names) {
    for (String name : names) {
      require(items.containsKey(name), "The model has no item '%s'. Use an id from its log.", name);
    }
    return names.stream().mapToInt(items::get).sorted().toArray();
  }

  /** {@code user} is an index into the model's users. */
  public FutureSampler sampler(int user) {
    if (!(question instanceof Question.NoVisit)) {
      return new FutureSampler((first, count) -> play(people(user, first, count)), end == 0);
    }
    if (options.method() == QueryOptions.Method.NAIVE) {
      return new FutureSampler(
          (first, count) -> people(user, first, count).stream().map(this::stayedAway).toList(),
          false);
    }
    return new FutureSampler((first, count) -> List.of(silence(parts.states().get(user))), true);
  }

  private List<SimulatedUser> people(int user, int first, int count) {
    return IntStream.range(first, first + count)
        .mapToObj(future -> engine.population().person(numberInRun[user], future))
        .toList();
  }

  /** The futures advance together, as the users of a block do. */
  private List<Draw> play(List<SimulatedUser> futures) {
    List<SlotEstimator> watching = Stream.generate(watchers).limit(futures.size()).toList();
    for (int i = 0; i < futures.size(); i++) {
      futures.get(i).watch(watching.get(i));
    }
    for (Stage stage : stages) {
      engine.advance(
          futures, parts.end() + stage.end, user -> stage.policy, VisitLoop.Listener.NONE);
    }
    return IntStream.range(0, futures.size())
        .mapToObj(i -> watching.get(i).draw(futures.get(i)))
        .toList();
  }

  private Draw stayedAway(SimulatedUser future) {
    return Draw.of(
        Arrays.stream(times).map(day -> future.isDue(parts.end() + day) ? 0 : 1).toArray());
  }

  /** The closed form. A visit that is open at the end of training holds time still. */
  private Draw silence(UserState user) {
    VisitModel visits = parts.visits();
    double from = visits.clock().warp(user.time);
    return Draw.of(
        Arrays.stream(times)
            .map(day -> Math.max(0, visits.clock().warp(parts.end() + day) - from))
            .map(age -> Math.exp(visits.logSilence(user, age)))
            .toArray());
  }

  @Override
  public void close() {
    engine.close();
  }
}
