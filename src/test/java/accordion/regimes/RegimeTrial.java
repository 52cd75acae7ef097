package accordion.regimes;

import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.model.Simulator;
import accordion.model.parts.Description;
import accordion.model.parts.ModelFile;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;

/** Trains on a regime's log with the defaults, and predicts a test of each {@link Treatment}. */
public final class RegimeTrial {
  /** Leaves the number of replicates to the experiment. */
  public static final int DEFAULT_REPLICATES = 0;

  private RegimeTrial() {}

  /** The log and the tables of scores are written into the folder. */
  public static RegimeResult run(Regime regime, int replicates, Path folder) throws IOException {
    RegimeWorld world = new RegimeWorld(regime);
    List<Treatment> treatments = List.of(Treatment.values());
    List<TrueLift> truths =
        TrueLift.of(world, treatments.stream().map(one -> one.recommender(world)).toList());
    GammaPoisson plain = new GammaPoisson(world.past.shown, world.past.liked);

    Simulator model = Trainer.fit(world.log(folder), TrainOptions.defaults());
    Experiment experiment =
        Experiment.on(model, SimulateOptions.days(Regime.TEST_DAYS).withArrivals(true));
    if (replicates != DEFAULT_REPLICATES) {
      experiment = experiment.withReplicates(replicates);
    }
    List<RegimeResult.Arm> arms = new ArrayList<>();
    double level = 0;
    for (int i = 0; i < treatments.size(); i++) {
      // One at a time, since a test of several treatments widens their intervals past 95%.
      Comparison test =
          experiment.compare(Policies.logged(), treatments.get(i).policy(world, folder));
      TrueLift truth = truths.get(i);
      arms.add(
          new RegimeResult.Arm(
              treatments.get(i),
              lift(test, "positives", truth.positives()),
              lift(test, "visits", truth.visits()),
              plain.lift(truth.impressions())));
      double rate = test.control().positives() / test.control().impressions();
      level += rate / truth.controlRate() / treatments.size();
    }
    return new RegimeResult(
        regime,
        world.rows.size(),
        Arrays.stream(world.past.liked).sum(),
        Description.of(model, ModelFile.formatVersion(model.parts())).traits(),
        level,
        model.selfCheck().orElseThrow(),
        arms);
  }

  private static RegimeResult.Lift lift(Comparison test, String metric, double truth) {
    return new RegimeResult.Lift(truth, test.lift().byName().get(metric), test.range().get(metric));
  }
}
