package accordion.bench;

import accordion.train.TrainOptions;
import accordion.tune.Method;
import accordion.tune.TuneOptions;
import accordion.tune.TuneResult;
import accordion.tune.ValueStudy;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import org.hipparchus.stat.descriptive.DescriptiveStatistics;

/** Each search against a dense grid, on a three-parameter policy. Arguments: users and seeds. */
public final class GuidedBenchmark {
  private static final int DENSE = 9 * 9 * 9;
  private static final int REPLICATES = 10;

  private GuidedBenchmark() {}

  public static void main(String[] args) throws IOException {
    int users = args.length > 0 ? Integer.parseInt(args[0]) : 2000;
    int seeds = args.length > 1 ? Integer.parseInt(args[1]) : 5;
    Path folder = Files.createTempDirectory("accordion");
    ValueStudy study = ValueStudy.train(users, TrainOptions.defaults(), folder);
    Files.delete(folder.resolve("log.csv"));
    Files.delete(folder);
    TuneOptions options = TuneOptions.defaults().withThreads(1);
    System.out.println("search        positives   worst  simulations  most visits");
    print("dense grid", study, options.withMethod(Method.GRID).withSettings(DENSE), 1);
    print("coarse grid", study, options.withMethod(Method.SGIS).withRounds(0), seeds);
    print("sgis", study, options.withMethod(Method.SGIS), seeds);
    print("amis", study, options.withMethod(Method.AMIS), seeds);
    print("bayes", study, options, seeds);
    System.out.printf("Correlation of estimates with simulation: %.3f%n", study.correlation(60));
  }

  private static void print(String name, ValueStudy study, TuneOptions options, int seeds) {
    var values = new DescriptiveStatistics();
    int simulations = 0;
    long visits = 0;
    for (int seed = 1; seed <= seeds; seed++) {
      TuneResult result = study.search(options.withSeed(seed));
      values.addValue(study.value(result.best(), REPLICATES));
      simulations = Math.max(simulations, result.simulations());
      visits = Math.max(visits, Objects.requireNonNull(result.simulatedVisits()));
    }
    System.out.printf(
        "%-13s %9.3f %7.3f %12d %,12d%n",
        name, values.getMean(), values.getMin(), simulations, visits);
  }
}
