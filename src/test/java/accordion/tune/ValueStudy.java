package accordion.tune;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import accordion.tune.importance.GaussianMixture;
import accordion.tune.importance.GuidedSearch;
import accordion.tune.importance.Reweighting;
import accordion.tune.importance.TruncatedGaussian;
import accordion.tune.space.UnitCube;
import accordion.tune.trials.PolicyRuns;
import accordion.tune.trials.Trials;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.ListSampler;
import org.hipparchus.stat.StatUtils;
import org.hipparchus.stat.correlation.PearsonsCorrelation;

/** Three weights of the value model, in a simulator trained on a synthetic world. */
public record ValueStudy(Simulator simulator) {
  public static final String JSON =
      """
      {"parameters": [{"name": "l", "min": -2, "max": 4},
                      {"name": "p", "min": 0, "max": 10},
                      {"name": "n", "min": 0, "max": 10}],
       "objective": {"metric": "positives", "goal": "max"},
       "policy": "value:logged={l},popularity={p},novelty={n}", "days": 14}
      """;

  private static final int ROUNDS = 4;
  private static final Study STUDY = Study.parse(JSON);
  private static final TuneOptions OPTIONS = TuneOptions.defaults().withThreads(1);

  public static ValueStudy train(int users, TrainOptions options, Path folder) {
    Path log = folder.resolve("log.csv");
    new World(World.Settings.responsive(users), 1).writeLog(log);
    return new ValueStudy(Trainer.fit(Log.read(log, LogOptions.defaults()), options));
  }

  public TuneResult search(TuneOptions options) {
    return new Tuner(STUDY, options).run(simulator);
  }

  /** Positives per user, over random numbers that no search has seen. */
  public double value(Map<String, Double> setting, int replicates) {
    try (PolicyRuns runs = runs()) {
      return IntStream.range(0, replicates)
          .mapToObj(r -> runs.run(Collections.nCopies(runs.size(), setting), 2 + r))
          .mapToDouble(metrics -> StatUtils.mean(metrics.get("positives")))
          .average()
          .orElseThrow();
    }
  }

  /**
   * Of the first round's estimates with direct simulation, at random points of its dense grids. One
   * round's points share its noise, so the figure pools this many from each of several rounds.
   */
  public double correlation(int points) {
    var checks =
        IntStream.rangeClosed(1, ROUNDS)
            .mapToObj(seed -> checkedRound(points, Seeds.stream(seed, "correlation")))
            .flatMap(trials -> trials.checks().stream())
            .toList();
    return new PearsonsCorrelation()
        .correlation(
            checks.stream().mapToDouble(check -> check.estimated().mean()).toArray(),
            checks.stream().mapToDouble(check -> check.simulated().mean()).toArray());
  }

  private Trials checkedRound(int points, UniformRandomProvider random) {
    try (PolicyRuns runs = runs()) {
      Trials trials = new Trials(STUDY, runs, 0, Progress.SILENT);
      trials.measure(UnitCube.cover(27, 3, random));
      GaussianMixture proposal =
          new GuidedSearch(STUDY, OPTIONS, new Workers(1)).around(trials.scored(), 27, 0);
      var weights =
          new Reweighting(STUDY, OPTIONS, trials.randomise(proposal, 3, random), proposal);
      List<TruncatedGaussian> targets = new ArrayList<>();
      for (TruncatedGaussian peak : proposal.peaks()) {
        peak.neighbours(random).forEach(point -> targets.add(GuidedSearch.target(proposal, point)));
      }
      trials.confirm(ListSampler.sample(random, targets, points), weights);
      return trials;
    }
  }

  private PolicyRuns runs() {
    SimulateOptions options = SimulateOptions.days(STUDY.days()).withThreads(1);
    return new PolicyRuns(STUDY, simulator, options, Policies::parse, true, Progress.SILENT);
  }
}
