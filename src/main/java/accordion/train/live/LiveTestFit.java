package accordion.train.live;

import accordion.Estimate;
import accordion.Progress;
import accordion.experiment.live.TestCells;
import accordion.model.live.LiveTest;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors.LiveTests;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.slate.ExploringPolicy;
import accordion.replay.Timeline;
import accordion.simulate.SimulateOptions;
import accordion.simulate.engine.Engine;
import accordion.train.common.TrainingContext;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Gives a model its {@link LiveTest}, with effects at which a simulation has the measured gaps. */
public final class LiveTestFit {
  private static final String RANDOM = "random";
  private static final int MOST_PERIODS = 14;
  private static final long DAY = 86_400_000;
  private static final int ROUNDS = 3;
  private static final int MOST_ROWS = 100_000;
  private static final int REPLICATES = 2;
  private static final double MOST_DAYS = 7;
  private static final double LARGEST_EFFECT = 8;

  private final TrainingContext job;
  private final Timeline timeline;
  private final LiveReading reading;
  private final TestCells cells;
  private final int width;

  private LiveTestFit(TrainingContext job, LiveReading reading) {
    this.job = job;
    this.reading = reading;
    timeline = job.timeline();
    cells = reading.cells();
    width = LiveTest.OUTCOMES + timeline.log.outcomes().size();
  }

  /** {@code inputs} are what each cell feeds to satisfaction, on the rate and on leaving. */
  public static Parts addTo(
      Parts parts, TrainingContext job, LiveReading reading, GaussianWeights inputs) {
    job.progress().update("Learning from the live test", 0, 1);
    LiveTestFit fit = new LiveTestFit(job, reading);
    Parts joined = fit.withMembers(parts);
    LiveTest test = fit.calibrated(joined, fit.measured(parts, inputs));
    return joined
        .with(joined.coverage().with(test))
        .withResponse(parts.response().with(fit.targeting(parts, test)));
  }

  private Parts withMembers(Parts parts) {
    List<UserState> states = new ArrayList<>(parts.states());
    for (int cell = 0; cell < cells.size(); cell++) {
      for (int user : cells.users(cell)) {
        long visits =
            IntStream.range(timeline.first(user), timeline.first(user + 1))
                .filter(v -> cells.ofVisit(v) >= 0)
                .count();
        float share =
            (float) (1 - Math.pow(parts.visits().satisfaction().memory(), (double) visits));
        states.set(user, states.get(user).with(LiveTest.MEMBERSHIP, new float[] {cell, share}));
      }
    }
    return parts.withUsers(parts.users(), states);
  }

  /** With no effects on responses yet. */
  private LiveTest measured(Parts parts, GaussianWeights inputs) {
    long length = timeline.log.end() - cells.start();
    long period = DAY * Math.max(1, Math.round(Math.ceil((double) length / DAY / MOST_PERIODS)));
    List<Map<String, Estimate>> whole = reading.means().all(cells.start(), timeline.log.end());
    // A last period that is under half done says little.
    List<List<Map<String, Estimate>>> periods =
        job.workers()
            .map(
                (int) Math.max(1, Math.round((double) length / period)),
                at ->
                    reading
                        .means()
                        .all(cells.start() + at * period, cells.start() + (at + 1) * period));
    CellImitators shown = new CellImitators(timeline, parts, cells);
    return new LiveTest(
        (double) length / DAY,
        (double) period / DAY,
        IntStream.range(0, cells.size())
            .mapToObj(
                cell ->
                    new LiveTest.Measured(
                        cells.names().get(cell),
                        cells.users(cell).length,
                        shown.personalisation[cell],
                        whole.get(cell),
                        periods.stream().map(one -> one.get(cell)).toList()))
            .toList(),
        shown.tilts,
        effects(parts.visits().satisfaction(), inputs));
  }

  private static int place(int response) {
    return response == 0 ? LiveTest.LOG_ODDS : LiveTest.OUTCOMES + response - 1;
  }

  /** The noise of a measured gap moves that effect, and satisfaction by the signal's weight. */
  private GaussianWeights effects(Satisfaction satisfaction, GaussianWeights inputs) {
    int size = cells.size() * width;
    double[] means = new double[size];
    double[] root = new double[size * size];
    IntUnaryOperator ofInput = i -> i / 2 * width + LiveTest.ON_RATE + i % 2;
    for (int i = 0; i < inputs.size(); i++) {
      int row = ofInput.applyAsInt(i);
      means[row] = inputs.mean()[i];
      for (int j = 0; j < inputs.size(); j++) {
        root[row * size + ofInput.applyAsInt(j)] = inputs.root()[i * inputs.size() + j];
      }
      for (int response = 0; response < reading.ratios().size(); response++) {
        Estimate gap = reading.gap(i / 2, response);
        double error = (gap.high() - gap.estimate()) / Estimate.Z95;
        int noise = i / 2 * width + place(response);
        root[noise * size + noise] = error;
        root[row * size + noise] =
            satisfaction.exists()
                ? error
                    * satisfaction.weights().mean()[i % 2 * satisfaction.signals() + 2 * response]
                : 0;
      }
    }
    return new GaussianWeights(means, root);
  }

  private LiveTest calibrated(Parts parts, LiveTest start) {
    double days = Math.max(1, Math.min(MOST_DAYS, start.days()));
    double rowsPerUser =
        days
            * parts.layouts().meanImpressions()
            * parts.states().stream().mapToDouble(user -> user.fixedRate).average().orElseThrow();
    SimulateOptions options =
        SimulateOptions.days(days)
            .withFixedVisits(true)
            .withSeed(job.seed("live test"))
            .withUsers(
                (int)
                    Math.ceil(
                        Math.min(
                            MOST_ROWS,
                            Math.min(MOST_ROWS, timeline.log.rows()) / rowsPerUser / REPLICATES)));
    double[] logged = play(parts, options, Policies.logged());
    LiveTest test = start;
    for (int round = 0; round < ROUNDS; round++) {
      double[] effects = test.effects().mean().clone();
      for (int cell = 0; cell < cells.size(); cell++) {
        double[] own =
            play(
                parts.with(parts.coverage().with(test)),
                options,
                Policies.cell(cells.names().get(cell)));
        for (int response = 0; response < own.length; response++) {
          int at = cell * width + place(response);
          double missing =
              own[response] > 0 && logged[response] > 0
                  ? reading.logRatio(cell, response).estimate()
                      - Math.log(own[response] / logged[response])
                  : 0;
          effects[at] =
              Math.max(
                  -LARGEST_EFFECT,
                  Math.min(LARGEST_EFFECT, effects[at] + reading.slope(response) * missing));
        }
      }
      test = test.with(effects);
    }
    return test;
  }

  /** The positive rate, and each outcome given the reward, counted by their means. */
  private double[] play(Parts parts, SimulateOptions options, Policy policy) {
    try (Engine engine = new Engine(parts, options)) {
      ExploringPolicy prepared = engine.prepare(policy, Progress.SILENT);
      int blocks = engine.population().blocks();
      return job
          .workers()
          .map(
              REPLICATES * blocks,
              task -> {
                ExpectedResponses sums = new ExpectedResponses(parts.outcomes());
                engine.advance(
                    engine.people(task % blocks, task / blocks),
                    parts.end() + options.days(),
                    user -> prepared,
                    sums);
                return sums;
              })
          .stream()
          .reduce(ExpectedResponses::plus)
          .orElseThrow()
          .ratios(timeline.log, prepared);
    }
  }

  /**
   * No recommender does worse than one that knows nothing beyond the log. So the premium is at
   * least what the worst cell falls short by, and just that if the cell showed items at random.
   */
  private TargetingTerm targeting(Parts parts, LiveTest test) {
    TargetingTerm term = parts.targeting();
    double gap =
        parts.states().stream().mapToDouble(term.imitationGap()::of).average().orElseThrow();
    for (int cell = 0; cell < cells.size(); cell++) {
      double shortfall = -gap - test.effects().mean()[cell * width + LiveTest.LOG_ODDS];
      double error = test.effects().error(cell * width + LiveTest.LOG_ODDS);
      term =
          cells.names().get(cell).equals(RANDOM)
              ? term.combinedWith(shortfall, error, TargetingTerm.Evidence.RANDOM)
              : term.atLeast(shortfall - Math.max(0, -gap) - LiveTests.SIGNIFICANT * error);
    }
    return term;
  }
}
