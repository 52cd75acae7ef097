package accordion.tune;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.InputException;
import accordion.Internal;
import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.runs.Sweeps;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.tune.bayes.BayesianSearch;
import accordion.tune.gp.CrossValidation;
import accordion.tune.gp.MetricData;
import accordion.tune.gp.MetricModels;
import accordion.tune.importance.GuidedSearch;
import accordion.tune.importance.MixtureSearch;
import accordion.tune.importance.OutcomeSample;
import accordion.tune.space.ScoredPoint;
import accordion.tune.space.UnitCube;
import accordion.tune.study.Observations;
import accordion.tune.study.StudySummary;
import accordion.tune.trials.PolicyRuns;
import accordion.tune.trials.Trials;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Predicts, suggests, validates and searches for one study. It keeps no state between calls. */
public final class Tuner {
  private static final int GRID_SETTINGS = 125;

  private final Study study;
  private final TuneOptions options;

  public Tuner(Study study, TuneOptions options) {
    this.study = study;
    this.options = options;
  }

  /** Fits a Gaussian process to each observed metric, whether or not the study names it. */
  public Surrogate fit(List<Observation> observations) {
    List<String> metrics = metrics(observations);
    warnOfFewLiveTests(metrics, observations);
    try (Workers workers = new Workers(options.threads())) {
      return new Surrogate(MetricModels.fit(study, metrics, observations, options.seed(), workers));
    }
  }

  /** Leave-one-out evidence for each of the study's metrics, and any other with enough tests. */
  public Map<String, Validation> validate(List<Observation> observations) {
    Map<String, Validation> results = new LinkedHashMap<>();
    try (Workers workers = new Workers(options.threads())) {
      for (String metric : metrics(observations)) {
        MetricData data = MetricModels.data(study, observations, metric);
        if (study.metrics().contains(metric) || CrossValidation.isPossible(data)) {
          results.put(
              metric, CrossValidation.of(data, options.seed(), workers, options.progress()));
        } else {
          options.progress().warn(metric + " has too few live tests to validate.");
        }
      }
    }
    return results;
  }

  /** The same, or nothing if there are too few live tests, or too many rows to be quick. */
  @Internal
  public Map<String, Validation> validateIfPossible(List<Observation> observations) {
    boolean possible =
        metrics(observations).stream()
                .allMatch(m -> Observations.of(m, observations).size() <= StudySummary.MAX_SETTINGS)
            && study.metrics().stream()
                .allMatch(
                    m -> CrossValidation.isPossible(MetricModels.data(study, observations, m)));
    return possible ? validate(observations) : Map.of();
  }

  /** The next batch to measure on {@code task}. There may be no observations yet. */
  public Suggestion suggest(List<Observation> observations, Task task) {
    int count = options.batch();
    List<Observation> rows = relevant(observations);
    try (Workers workers = new Workers(options.threads())) {
      return switch (options.method()) {
        case GRID -> Suggestion.of("grid", study, grid(count));
        case SGIS -> new GuidedSearch(study, options, workers).suggest(batches(rows, task));
        case AMIS -> {
          List<OutcomeSample> batches = batches(rows, task);
          MixtureSearch.Step next = new MixtureSearch(study, options, workers).next(batches);
          yield Suggestion.drawn(
                  study, next.proposal(), count, Seeds.stream(options.seed(), batches.size()))
              .with(next.estimate());
        }
        default -> new BayesianSearch(study, options, workers).suggest(rows, task, count);
      };
    }
  }

  /** Searches the study's policy over the simulator's own users, for the study's days. */
  public TuneResult run(Simulator simulator) {
    SimulateOptions simulation =
        SimulateOptions.days(study.days()).withSeed(options.seed()).withThreads(options.threads());
    return run(simulator, simulation, Policies::parse, List.of());
  }

  /**
   * Searches the study's policy. The metrics are visits, impressions and positives per user.
   *
   * @param parser turns a spec into a policy, and so decides which files a study may read
   * @param observations earlier results, for {@link Method#BAYES} to learn from
   */
  public TuneResult run(
      Simulator simulator,
      SimulateOptions simulation,
      Function<String, Policy> parser,
      List<Observation> observations) {
    boolean randomised = options.method() == Method.SGIS || options.method() == Method.AMIS;
    try (var runs =
        new PolicyRuns(study, simulator, simulation, parser, randomised, options.progress())) {
      TuneResult found = run(runs, observations).withSimulatedVisits(runs.visits());
      boolean live = observations.stream().anyMatch(row -> row.task() == Task.ONLINE);
      return live ? found : withModelError(found, simulator, simulation, parser);
    }
  }

  /** Adds to each interval what a sweep of the best setting would allow for the model's error. */
  private TuneResult withModelError(
      TuneResult found,
      Simulator simulator,
      SimulateOptions simulation,
      Function<String, Policy> parser) {
    RunPlan plan =
        new RunPlan(
            simulator, simulation, 0, Runner.local(simulator, simulation, options.progress()));
    Map<String, Estimate> levels = Sweeps.levels(plan, parser.apply(study.policyAt(found.best())));
    Map<String, Estimate> metrics = new LinkedHashMap<>();
    found
        .metrics()
        .forEach(
            (name, own) -> {
              Estimate level = requireNonNull(levels.get(name));
              double half =
                  Math.hypot(own.high() - own.estimate(), level.high() - level.estimate());
              metrics.put(
                  name, new Estimate(own.estimate(), own.estimate() - half, own.estimate() + half));
            });
    if (!simulator.parts().targeting().isKnown()
        && !PolicySpec.parse(String.valueOf(study.policy())).name().equals(Rescore.NAME)) {
      options
          .progress()
          .warn(
              "The log cannot tell how much the logged recommender knew, and these intervals take"
                  + " it as nothing. Compare the best setting with logged to see the range.");
    }
    return found.withMetrics(metrics);
  }

  /** Searches any simulator of users. */
  public TuneResult run(UserSimulator population) {
    return run(population, List.of());
  }

  /** The same, where {@link Method#BAYES} also learns from earlier {@code observations}. */
  public TuneResult run(UserSimulator population, List<Observation> observations) {
    require(
        observations.isEmpty() || options.method() == Method.BAYES,
        "Only --method bayes learns from earlier observations. Use it, or leave them out.");
    // Live tests predict the metrics, and no fresh run follows.
    if (study.constraints().isEmpty() || !Observations.on(Task.ONLINE, observations).isEmpty()) {
      return warned(search(population, observations));
    }
    Trials noise = new Trials(study, population, 0, Progress.SILENT);
    TuneResult found =
        new Tuner(study.inset(noise.margins()), options).search(population, observations);
    boolean kept =
        study.quality(metric -> requireNonNull(found.metrics().get(metric)).estimate()).feasible();
    return warned(found.judged(kept, noise.runs()));
  }

  private TuneResult warned(TuneResult result) {
    if (!result.feasible()) {
      options
          .progress()
          .warn(
              "No setting met the constraints, or the best one broke them in its fresh run. This"
                  + " one came nearest.");
    }
    return result;
  }

  private TuneResult search(UserSimulator population, List<Observation> observations) {
    var trials =
        new Trials(study, population, Observations.nextBatch(observations), options.progress());
    Proposal proposal = null;
    try (Workers workers = new Workers(options.threads())) {
      switch (options.method()) {
        case BAYES -> {
          return runBayes(trials, observations, new BayesianSearch(study, options, workers));
        }
        case SGIS -> new GuidedSearch(study, options, workers).run(trials);
        case AMIS ->
            proposal = new MixtureSearch(study, options, workers).run(trials).toProposal(study);
        case GRID -> {
          int count = options.settingsOr(study.dimensions() < 3 ? 25 : GRID_SETTINGS);
          trials.expect(count);
          trials.measure(grid(count));
        }
        default ->
            throw new InputException(
                "A run's method is bayes, sgis, amis or grid; %s is one step of bayes."
                    .formatted(options.method().name().toLowerCase(Locale.ROOT)));
      }
    }
    return simulated(trials.best(), trials, trials.observations(), proposal);
  }

  /**
   * Algorithm 1 of Letham and Bakshy 2019, on two black boxes. The options size the simulator
   * batches; {@code liveStart} and {@code liveBatch} size the first live batch and the later ones.
   */
  public TuneResult interleave(BlackBox online, BlackBox offline, int liveStart, int liveBatch) {
    require(
        liveStart >= 1 && liveBatch >= 1 && liveBatch <= options.batch() - options.anchors(),
        "A live batch needs at least 1 setting, and at most the new ones of a simulator batch.");
    try (Workers workers = new Workers(options.threads())) {
      var search = new BayesianSearch(study, options, workers);
      List<Observation> rows = new ArrayList<>();
      measure(online, Task.ONLINE, 0, search.sobol(rows, Task.ONLINE, liveStart), rows);
      measure(offline, Task.OFFLINE, 0, search.sobol(rows, Task.OFFLINE, sobolStart()), rows);
      for (int round = 1; round <= options.rounds(); round++) {
        List<double[]> pool = search.improve(rows, Task.OFFLINE, options.batch());
        measure(offline, Task.OFFLINE, round, pool, rows);
        measure(online, Task.ONLINE, round, search.thompson(rows, pool, liveBatch), rows);
        options.progress().update("Tuning", round, options.rounds());
      }
      int simulations = sobolStart() + options.rounds() * options.batch();
      return warned(
          predicted(search.fit(rows), Observations.on(Task.ONLINE, rows), rows, simulations));
    }
  }

  private void measure(
      BlackBox box, Task task, int batch, List<double[]> points, List<Observation> rows) {
    for (Map<String, Double> setting : study.fromUnit(points)) {
      box.measure(setting)
          .forEach(
              (metric, value) ->
                  rows.add(
                      new Observation(
                          task,
                          String.valueOf(batch),
                          setting,
                          metric,
                          value.mean(),
                          value.sem())));
    }
  }

  private TuneResult runBayes(Trials trials, List<Observation> given, BayesianSearch search) {
    List<Observation> rows = new ArrayList<>(given);
    List<Observation> earlier = Observations.on(Task.OFFLINE, relevant(given));
    int start = earlier.isEmpty() ? sobolStart() : 0;
    int total = start + options.rounds() * options.batch();
    require(
        total + Observations.points(study, given).size() <= MetricModels.MAX_ROWS,
        "A Gaussian process takes at most %s settings. Lower --settings, --rounds or --batch.",
        MetricModels.MAX_ROWS);
    trials.expect(total);
    if (start > 0) {
      rows.addAll(trials.measure(search.sobol(rows, Task.OFFLINE, start)));
    }
    for (int round = 0; round < options.rounds(); round++) {
      rows.addAll(trials.measure(search.improve(rows, Task.OFFLINE, options.batch())));
    }
    MetricModels surrogate = search.fit(rows);
    return Observations.on(Task.ONLINE, rows).isEmpty()
        ? simulated(surrogate.best(rows), trials, rows, null)
        : predicted(surrogate, rows, rows, trials.runs());
  }

  private TuneResult simulated(
      ScoredPoint best, Trials trials, List<Observation> rows, @Nullable Proposal proposal) {
    Map<String, Estimate> metrics = new LinkedHashMap<>();
    Map<String, Double> setting = study.fromUnit(best.point());
    trials.afresh(setting).forEach((metric, value) -> metrics.put(metric, value.interval()));
    return new TuneResult(
        setting,
        best.quality().feasible(),
        metrics,
        trials.runs(),
        null,
        policy(setting),
        proposal,
        rows,
        trials.checks());
  }

  private TuneResult predicted(
      MetricModels surrogate, List<Observation> among, List<Observation> rows, int simulations) {
    ScoredPoint best = surrogate.best(among);
    Map<String, Estimate> metrics = new LinkedHashMap<>();
    Map<String, Double> setting = study.fromUnit(best.point());
    surrogate.predict(setting).forEach((metric, value) -> metrics.put(metric, value.interval()));
    return new TuneResult(
        setting,
        best.quality().feasible(),
        metrics,
        simulations,
        null,
        policy(setting),
        null,
        rows,
        List.of());
  }

  private @Nullable String policy(Map<String, Double> setting) {
    return study.policy() == null ? null : study.policyAt(setting);
  }

  private int sobolStart() {
    return options.settingsOr(Math.max(10, 4 * study.dimensions()));
  }

  private List<double[]> grid(int count) {
    return UnitCube.lattice(count, study.dimensions(), Seeds.stream(options.seed(), "grid"));
  }

  private List<OutcomeSample> batches(List<Observation> rows, Task task) {
    List<Observation> own = Observations.on(task, rows);
    if (own.size() < rows.size()) {
      options
          .progress()
          .warn(
              "This method learns from one task, and leaves out the other's %d rows."
                  .formatted(rows.size() - own.size()));
    }
    return OutcomeSample.byBatch(study, own);
  }

  /** The rows of the study's metrics. If there are any rows, each of those must have some. */
  private List<Observation> relevant(List<Observation> observations) {
    List<String> metrics = study.metrics();
    if (!observations.isEmpty()) {
      metrics.forEach(metric -> Observations.of(metric, observations));
    }
    return observations.stream().filter(row -> metrics.contains(row.metric())).toList();
  }

  private List<String> metrics(List<Observation> observations) {
    return Stream.concat(study.metrics().stream(), observations.stream().map(Observation::metric))
        .distinct()
        .toList();
  }

  private void warnOfFewLiveTests(List<String> metrics, List<Observation> observations) {
    for (String metric : metrics) {
      MetricData data = MetricModels.data(study, observations, metric);
      if (data.online.get(0).task() == Task.OFFLINE) {
        options
            .progress()
            .warn(metric + " has no live tests, so its predictions carry the simulator's bias.");
      } else if (!CrossValidation.isPossible(data)) {
        options.progress().warn(metric + " has under 3 live settings, so its scale is a guess.");
      }
    }
  }
}
