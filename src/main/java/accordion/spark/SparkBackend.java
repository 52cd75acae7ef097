package accordion.spark;

import accordion.InputException;
import accordion.Progress;
import accordion.cli.ExecutionBackend;
import accordion.experiment.plan.Runner;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.requests.Rescore;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Totals;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Scenario;
import accordion.tune.Task;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.Consumer;
import org.apache.spark.SparkConf;
import org.apache.spark.api.java.JavaSparkContext;
import org.jspecify.annotations.Nullable;

/** Spark as the place where commands play their runs. It starts when the first one does. */
final class SparkBackend implements ExecutionBackend, AutoCloseable {
  /** A policy is code, so executors build their own from its text. */
  private final IdentityHashMap<Policy, PolicySpec> specs = new IdentityHashMap<>();

  private @Nullable JavaSparkContext spark;

  SparkBackend() {
    // A sweep adds the logged recommender as an arm without asking the backend for it.
    specs.put(Policies.logged(), PolicySpec.parse("logged"));
  }

  private JavaSparkContext spark() {
    if (spark == null) {
      SparkConf conf = new SparkConf().setIfMissing("spark.app.name", "Accordion");
      InputException.require(
          conf.contains("spark.master"), "No Spark master is set. Run this jar with spark-submit.");
      // An executor runs one task on each of its cores.
      conf.setIfMissing("spark.executorEnv.OMP_NUM_THREADS", "1");
      conf.setIfMissing("spark.executorEnv.OPENBLAS_NUM_THREADS", "1");
      KryoClasses.addTo(conf);
      spark = new JavaSparkContext(conf);
    }
    return spark;
  }

  @Override
  public Policy policy(PolicySpec spec) {
    Policy policy = spec.policy(PolicySpec.LOCAL);
    InputException.require(
        !Rescore.is(policy),
        "rescore does not run on Spark. It streams its candidates, so run it on one machine.");
    specs.put(policy, spec);
    return policy;
  }

  @Override
  public void checkOutput(String out, Path... inputs) {
    PartFiles.checkNew(out, spark().hadoopConfiguration());
  }

  @Override
  public Totals simulate(
      Simulator simulator,
      Policy policy,
      SimulateOptions options,
      @Nullable String out,
      Progress progress) {
    List<RunResult> outcomes = new ArrayList<>();
    List<Runner.Task> tasks = List.of(new Runner.Task(policy, 0, Scenario.FITTED));
    Driver driver = new Driver(spark(), simulator, options, specs, progress);
    if (out == null) {
      driver.play(tasks, false, null, outcomes::add);
    } else {
      try (PartFiles files = new PartFiles(out, spark().hadoopConfiguration())) {
        driver.play(tasks, false, files, outcomes::add);
        files.commit();
      }
    }
    return outcomes.get(0).totals();
  }

  @Override
  public Runner runner(Simulator simulator, SimulateOptions options, Progress progress) {
    Driver driver = new Driver(spark(), simulator, options, specs, progress);
    return new Runner() {
      @Override
      public void run(List<Task> tasks, Consumer<RunResult> sink) {
        driver.play(tasks, true, null, sink);
      }

      @Override
      public Runner sampling(int users) {
        return runner(simulator, options.withUsers(users), progress);
      }
    };
  }

  @Override
  public void close() {
    if (spark != null) {
      spark.close();
    }
  }
}
