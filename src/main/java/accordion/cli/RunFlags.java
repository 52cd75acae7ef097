package accordion.cli;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.model.Simulator;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The flags of every command that simulates. */
final class RunFlags {
  enum Visits {
    LEARNED,
    FIXED
  }

  @Option(names = "--days", paramLabel = "D", description = "How long to simulate (default: 28).")
  double days = 28;

  @Option(names = "--users", paramLabel = "N", description = "Draw a new population of this size.")
  @Nullable Integer users;

  @Option(
      names = "--most-active",
      paramLabel = "N",
      description = "Keep only the N users with the most visits.")
  @Nullable Integer mostActive;

  @Option(names = "--cold", description = "Start every user with an empty history.")
  boolean cold;

  @Option(names = "--arrivals", description = "Let new users join, at the rate that the log shows.")
  boolean arrivals;

  @Option(
      names = "--visits",
      paramLabel = "learned|fixed",
      description = "With fixed, users visit at their logged rates whatever they are shown.")
  Visits visits = Visits.LEARNED;

  @Option(
      names = "--retrain",
      paramLabel = "FIRST,EVERY",
      split = ",",
      hideParamSyntax = true,
      description =
          "Days until a learning policy first retrains, and between retrainings (default: 3,7).")
  double @Nullable [] retrain;

  @Mixin DeviceFlag device;

  SimulateOptions options(CommonFlags common) {
    SimulateOptions options =
        SimulateOptions.days(days)
            .withCold(cold)
            .withArrivals(arrivals)
            .withFixedVisits(visits == Visits.FIXED)
            .withSeed(common.seed)
            .withThreads(common.threads);
    if (users != null) {
      options = options.withUsers(users);
    }
    if (mostActive != null) {
      options = options.withMostActive(mostActive);
    }
    if (retrain != null) {
      require(retrain.length <= 2, "--retrain takes one or two numbers of days, as in 3,7.");
      options = options.withRetraining(retrain[0], retrain[retrain.length - 1]);
    }
    return options;
  }

  /** Readies the device, opens the model, and repeats what its training assumed. */
  Simulator load(Path model, Progress progress) {
    device.apply(progress);
    Simulator simulator = Simulator.load(model);
    simulator.cautions().forEach(progress::warn);
    return simulator;
  }

  /** Says so if {@code --retrain} would do nothing. */
  void checkRetraining(Stream<Policy> policies, Progress progress) {
    if (retrain != null && policies.noneMatch(Policy::learns)) {
      progress.warn(
          "--retrain does nothing, since no policy here learns. A ranker of your own needs a method"
              + " called retrain.");
    }
  }

  /** The files that a run reads. */
  static Path[] inputs(Path model, String... policies) {
    return Stream.concat(
            Stream.of(model),
            Arrays.stream(policies).flatMap(p -> PolicySpec.parse(p).files().stream()))
        .toArray(Path[]::new);
  }
}
