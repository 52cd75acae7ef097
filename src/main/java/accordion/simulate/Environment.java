package accordion.simulate;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.core.Figures;
import accordion.core.Seeds;
import accordion.model.Simulator;
import accordion.model.parts.Parts;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.simulate.engine.GivenSlate;
import accordion.simulate.engine.Population;
import accordion.simulate.engine.SimulatedUser;
import accordion.simulate.engine.VisitLoop;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * A simulation in which the caller picks the slates. It has a fixed number of seats, each holding
 * one user at their own time. A step plays one visit in every seat. When a user has no visit left
 * before the horizon, the following step ignores that seat's slate and seats the next user. Users
 * who never visit are not seated. Not thread safe.
 *
 * <pre>{@code
 * Environment environment = Environment.of(simulator, SimulateOptions.days(28), 256);
 * List<Environment.Seat> seats = environment.reset();
 * while (!environment.isFinished()) {
 *   seats = environment.step(agent.slates(seats));
 * }
 * }</pre>
 */
public final class Environment {
  /** In a slate, a place that holds no item. Among responses, an item that was not shown. */
  public static final int NONE = -1;

  /** The most items in {@link Seat#liked}. */
  public static final int HISTORY = UserState.BAG;

  private static final int MAX_SEATS = 65_536;
  private static final int MAX_DRAWS = 1_000_000;

  /**
   * What a step did in one seat, and what the agent now knows of its user.
   *
   * @param user the id; empty if the seat has had nobody
   * @param responses for each entry of the last slate: 1 for a positive, 0 for none, or {@link
   *     #NONE}. Empty after a reset
   * @param waited days from the start of the last visit, or of the run, until {@code day}
   * @param day when the visit that is due starts, in days of the run; the horizon if none is due
   * @param slots how many items the user will look at in that visit; 0 if none is due
   * @param liked the latest items with a positive, oldest first, as indices into the simulator's
   * @param impressions all that the user has had, in the training log and in the run
   * @param positives counted in the same way
   * @param outcomes the sum of each further response over the last slate, by name
   */
  public record Seat(
      String user,
      int[] responses,
      double waited,
      double day,
      int slots,
      int[] liked,
      long impressions,
      long positives,
      Map<String, Double> outcomes) {
    /** Whether the user makes no more visits before the horizon. */
    public boolean done() {
      return slots == 0;
    }
  }

  private final Parts parts;
  private final boolean endless;
  private final VisitLoop loop;
  private final Map<String, Double> noOutcomes;
  private final Map<String, Double> outcomeTotals = new TreeMap<>();
  private final @Nullable SimulatedUser[] people;
  private SimulateOptions options;
  private Population population;
  private boolean started;
  private int replicate;
  private long users;
  private long visits;
  private long impressions;
  private long positives;

  private Environment(Simulator simulator, SimulateOptions options, int seats, boolean endless) {
    require(
        seats >= 1 && seats <= MAX_SEATS,
        "An environment has from 1 to %s seats, not %s.",
        Figures.of(MAX_SEATS),
        seats);
    parts = simulator.parts();
    this.options = options;
    this.endless = endless;
    loop = new VisitLoop(parts);
    noOutcomes = outcomes(new Visit());
    people = new SimulatedUser[seats];
    population = new Population(parts, options);
  }

  /**
   * Seats each user of the run once. They meet the same luck as in {@link Simulation} with these
   * options, so equal slates give equal totals.
   */
  public static Environment of(Simulator simulator, SimulateOptions options, int seats) {
    return new Environment(simulator, options, seats, false);
  }

  /** Never finishes: seats users drawn at random from the run's, each with new luck. */
  public static Environment endless(Simulator simulator, SimulateOptions options, int seats) {
    return new Environment(simulator, options, seats, true);
  }

  /** Starts again as if new, under this seed. */
  public List<Seat> reset(long seed) {
    options = options.withSeed(seed);
    population = new Population(parts, options);
    started = false;
    return reset();
  }

  /** Fills every seat anew. Each call after the first starts another replicate of the run. */
  public List<Seat> reset() {
    replicate = started ? replicate + 1 : 0;
    started = true;
    users = 0;
    visits = 0;
    impressions = 0;
    positives = 0;
    outcomeTotals.putAll(noOutcomes);
    Arrays.fill(people, null);
    List<Seat> seats = new ArrayList<>(people.length);
    for (int seat = 0; seat < people.length; seat++) {
      seats.add(seatNext(seat, new int[0]));
    }
    return seats;
  }

  /**
   * Shows each user the first {@link Seat#slots} distinct items of their slate that have been
   * released.
   *
   * @param slates for each seat, indices into {@link Simulator#items}, best first. A short slate
   *     leaves slots empty. Nothing changes if a slate is refused.
   */
  public List<Seat> step(int[][] slates) {
    check(slates);
    List<Seat> seats = new ArrayList<>(people.length);
    for (int seat = 0; seat < people.length; seat++) {
      SimulatedUser person = people[seat];
      int[] responses = new int[slates[seat].length];
      Arrays.fill(responses, NONE);
      seats.add(
          person != null && isDue(person)
              ? visit(person, slates[seat], responses)
              : seatNext(seat, responses));
    }
    return seats;
  }

  /** Whether every user of the run has made their last visit. */
  public boolean isFinished() {
    return started
        && !hasMoreUsers()
        && Arrays.stream(people).noneMatch(person -> person != null && isDue(person));
  }

  /** The counts since the last reset. Its users include those who never visited. */
  public Totals totals() {
    return new Totals(
        users,
        visits,
        impressions,
        positives,
        Collections.unmodifiableMap(new TreeMap<>(outcomeTotals)));
  }

  /** The most slots that a visit can have: a slate of this many items always fills them. */
  public int maxSlots() {
    return parts.layouts().mostSlots();
  }

  private void check(int[][] slates) {
    require(started, "Reset the environment before its first step.");
    require(
        slates.length == people.length,
        "Give one slate for each of the %s seats, not %s.",
        people.length,
        slates.length);
    int items = parts.items().size();
    for (int[] slate : slates) {
      require(slate != null, "A slate is missing. Give an empty one to show nothing.");
      for (int item : slate) {
        if (item < NONE || item >= items) {
          throw new InputException(
              "There is no item " + item + ". Use 0 to " + (items - 1) + ", or -1 for none.");
        }
      }
    }
  }

  private Seat visit(SimulatedUser person, int[] slate, int[] responses) {
    double start = day(person);
    GivenSlate given =
        new GivenSlate(slate, item -> parts.releases().isOut(item, person.state().time));
    Visit visit = loop.play(person, given, VisitLoop.Listener.NONE);
    for (int slot = 0; slot < visit.size; slot++) {
      responses[given.entry(slot)] = visit.positive[slot] ? 1 : 0;
    }
    visits++;
    impressions += visit.size;
    positives += visit.positives;
    Map<String, Double> outcomes = outcomes(visit);
    outcomes.forEach((name, sum) -> outcomeTotals.merge(name, sum, Double::sum));
    return describe(person, responses, day(person) - start, outcomes);
  }

  private Map<String, Double> outcomes(Visit visit) {
    if (parts.outcomes().size() == 0) {
      return Map.of();
    }
    Map<String, Double> sums = new TreeMap<>();
    for (Metric metric : Metrics.ofOutcomes(parts.outcomes().names())) {
      double[] sum = {0};
      metric.observe(visit, 0, 0, sum);
      sums.put(metric.name(), sum[0]);
    }
    return Collections.unmodifiableMap(sums);
  }

  private Seat seatNext(int seat, int[] responses) {
    for (int draws = 0; hasMoreUsers(); draws++) {
      require(
          !endless || draws < MAX_DRAWS,
          "None of a million users came within the horizon. Raise --days.");
      SimulatedUser person = nextUser();
      if (isDue(person)) {
        people[seat] = person;
        return describe(person, responses, day(person), noOutcomes);
      }
    }
    SimulatedUser last = people[seat];
    return last == null
        ? new Seat("", responses, 0, options.days(), 0, new int[0], 0, 0, noOutcomes)
        : describe(last, responses, 0, noOutcomes);
  }

  private boolean hasMoreUsers() {
    return endless || users < population.size();
  }

  private SimulatedUser nextUser() {
    long number = users++;
    if (!endless) {
      return population.person((int) number, replicate);
    }
    long seed = Seeds.derive(Seeds.derive(options.seed(), "seating"), replicate);
    UniformRandomProvider random = Seeds.stream(seed, number);
    return population.person(random.nextInt(population.size()), random.nextInt());
  }

  private Seat describe(
      SimulatedUser person, int[] responses, double waited, Map<String, Double> outcomes) {
    UserState state = person.state();
    return new Seat(
        population.id(person.index()),
        responses,
        waited,
        day(person),
        isDue(person) ? person.plan().mostSlots() : 0,
        Arrays.copyOf(state.responses.bag, state.responses.bagSize),
        Math.round(state.responses.impressions),
        Math.round(state.responses.positives),
        outcomes);
  }

  private boolean isDue(SimulatedUser person) {
    return person.isDue(parts.end() + options.days());
  }

  private double day(SimulatedUser person) {
    return isDue(person) ? person.day() : options.days();
  }
}
