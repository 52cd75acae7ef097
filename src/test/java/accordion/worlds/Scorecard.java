package accordion.worlds;

import static accordion.worlds.Trait.CHOICE;
import static accordion.worlds.Trait.CHURN;
import static accordion.worlds.Trait.FEED;
import static accordion.worlds.Trait.FINE_TASTES;
import static accordion.worlds.Trait.INSIDER;
import static accordion.worlds.Trait.INTENT;
import static accordion.worlds.Trait.MOOD;
import static accordion.worlds.Trait.NO_PROPENSITIES;
import static accordion.worlds.Trait.PAGES;
import static accordion.worlds.Trait.POSITION;
import static accordion.worlds.Trait.RANDOM_ROWS;
import static accordion.worlds.Trait.RETURNING;
import static accordion.worlds.Trait.SATIATION;
import static accordion.worlds.Trait.SURFACES;
import static accordion.worlds.Trait.TASTES;
import static accordion.worlds.Trait.TIRING;
import static accordion.worlds.Trait.TOPIC_TIRING;

import accordion.Estimate;
import accordion.experiment.Experiment;
import accordion.experiment.Lifts;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.train.TrainOptions;
import accordion.train.Trainer;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Consumer;

/** Predicted lifts beside true ones, over the {@link HardWorld}s. */
public final class Scorecard {
  public static final int USERS = 2000;
  public static final int DAYS = 42;
  public static final Map<String, List<Trait>> WORLDS = new LinkedHashMap<>();

  private static final int REPLICATES = 8;
  private static final int TRUE_REPLICATES = 16;

  static {
    WORLDS.put("tastes", List.of(TASTES, POSITION));
    WORLDS.put("insider", List.of(INSIDER));
    WORLDS.put("fine tastes", List.of(FINE_TASTES));
    WORLDS.put("intent", List.of(INTENT));
    WORLDS.put("explored", List.of(INTENT, RANDOM_ROWS, NO_PROPENSITIES));
    WORLDS.put("tiring", List.of(TIRING));
    WORLDS.put("returning", List.of(RETURNING));
    WORLDS.put("topics", List.of(TOPIC_TIRING));
    WORLDS.put("satiation", List.of(SATIATION));
    WORLDS.put("choice", List.of(CHOICE));
    WORLDS.put("feed", List.of(FEED));
    WORLDS.put("pages", List.of(PAGES));
    WORLDS.put("mood", List.of(MOOD));
    WORLDS.put("churn", List.of(CHURN));
    WORLDS.put("insider topics", List.of(INSIDER, TOPIC_TIRING));
    WORLDS.put("mixed", List.of(INSIDER, TIRING, FEED, MOOD, SURFACES, RANDOM_ROWS));
  }

  /** One metric of one treatment. The truth is simulated, so it has an interval too. */
  public record Case(
      String world, String treatment, String metric, Estimate predicted, Estimate truth) {
    /** Of the ratio of treatment to control. */
    public double error() {
      return Math.expm1(Math.abs(Math.log((1 + predicted.estimate()) / (1 + truth.estimate()))));
    }

    public boolean covers() {
      return predicted.low() <= truth.high() && truth.low() <= predicted.high();
    }

    public double halfWidth() {
      return (predicted.high() - predicted.low()) / 2 / (1 + predicted.estimate());
    }
  }

  private Scorecard() {}

  /** Positives and then visits, for each of four treatments. */
  public static List<Case> score(String name, long seed, Path folder, Consumer<Simulator> trained)
      throws IOException {
    HardWorld world = new HardWorld(USERS, DAYS, seed, WORLDS.get(name).toArray(Trait[]::new));
    Simulator model = Trainer.fit(world.log(folder), TrainOptions.defaults());
    trained.accept(model);
    Experiment experiment =
        Experiment.on(model, SimulateOptions.days(HardWorld.TEST_DAYS)).withReplicates(REPLICATES);
    HardWorld.Truth control = world.truth(null, TRUE_REPLICATES);
    List<Case> cases = new ArrayList<>();
    new TreeMap<>(
            Map.of(
                "better",
                world.better(),
                "narrow",
                world.narrow(),
                "informed",
                world.informed(),
                "uniform",
                HardWorld.uniform()))
        .forEach(
            (treatment, scores) -> {
              Lifts lift = experiment.compare(Policies.logged(), HardWorld.policy(scores)).lift();
              HardWorld.Truth truth = world.truth(scores, TRUE_REPLICATES);
              cases.add(
                  new Case(
                      name, treatment, "positives", lift.positives(), truth.liftOver(control, 2)));
              cases.add(
                  new Case(name, treatment, "visits", lift.visits(), truth.liftOver(control, 0)));
            });
    return cases;
  }
}
