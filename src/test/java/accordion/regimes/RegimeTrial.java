package accordion.regimes;

import accordion.Progress;
import accordion.experiment.inference.Arms;
import accordion.experiment.inference.Inference;
import accordion.experiment.plan.RunPlan;
import accordion.experiment.plan.Runner;
import accordion.experiment.readout.Breakdown;
import accordion.model.Simulator;
import accordion.model.parts.Description;
import accordion.model.parts.ModelFile;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.metrics.Metric;
import accordion.simulate.metrics.Metrics;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Trains on a regime's log with the defaults, and predicts a test of each {@link Treatment}. */
public final class RegimeTrial {

  private RegimeTrial() {}

  /** The log and the tables of scores are written into the folder. */
  public static RegimeResult run(Regime regime, int replicates, int threads, Path folder)
      throws IOException {
    RegimeWorld world = new RegimeWorld(regime);
    List<Treatment> treatments = List.of(Treatment.values());
    List<TrueLift> truths =
        TrueLift.of(world, treatments.stream().map(one -> one.recommender(world)).toList());
    GammaPoisson plain = new GammaPoisson(world.past.shown, world.past.liked);

    Simulator model = Trainer.fit(world.log(folder), TrainOptions.defaults().withThreads(threads));
    SimulateOptions test =
        SimulateOptions.days(Regime.TEST_DAYS).withArrivals(true).withThreads(threads);
    List<Policy> policies = new ArrayList<>(List.of(Policies.logged()));
    for (Treatment treatment : treatments) {
      policies.add(treatment.policy(world, folder));
    }
    // These are the intervals of each treatment compared alone, from one run of the control.
    Inference inference =
        Inference.of(
            new RunPlan(model, test, replicates, Runner.local(model, test, Progress.SILENT)),
            policies,
            Breakdown.NONE);
    List<RegimeResult.Arm> arms = new ArrayList<>();
    for (int i = 0; i < treatments.size(); i++) {
      TrueLift truth = truths.get(i);
      arms.add(
          new RegimeResult.Arm(
              treatments.get(i),
              lift(inference, i + 1, Metrics.POSITIVES, truth.positives()),
              lift(inference, i + 1, Metrics.VISITS, truth.visits()),
              plain.lift(truth.impressions())));
    }
    double level =
        inference.mean(Arms.CONTROL, Metrics.POSITIVE_RATE, Breakdown.WHOLE)
            / truths.get(0).controlRate();
    return new RegimeResult(
        regime,
        world.rows.size(),
        Arrays.stream(world.past.liked).sum(),
        Description.of(model, ModelFile.formatVersion(model.parts())).traits(),
        level,
        model.selfCheck().orElseThrow(),
        arms);
  }

  private static RegimeResult.Lift lift(Inference inference, int arm, Metric metric, double truth) {
    return new RegimeResult.Lift(
        truth,
        inference.lift(arm, Arms.CONTROL, metric),
        inference.range(arm, Arms.CONTROL, metric),
        inference.error(arm, Arms.CONTROL, metric, Breakdown.WHOLE));
  }
}
