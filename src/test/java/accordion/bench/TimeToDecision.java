package accordion.bench;

import accordion.Estimate;
import accordion.log.Log;
import accordion.log.LogFormat;
import accordion.log.LogOptions;
import accordion.log.visits.Impressions;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.io.FileUtils;
import org.hipparchus.stat.StatUtils;

/**
 * {@code TimeToDecision CHECKOUT KUAIRAND_LOG [PYTHON]} goes from KuaiRand's log to a default
 * decision on a reranker, here and in another checkout. It also times ten arms, and measures the
 * noise over seeds. Given a Python with LightGBM and pandas, it times each checkout's first
 * example.
 */
public final class TimeToDecision {
  private static final String HERE = ".";
  private static final String UNTIL = "2022-05-05";
  private static final int SEEDS = 8;
  private static final int ARMS = 10;

  private TimeToDecision() {}

  public static void main(String[] args) throws IOException {
    Path log = Path.of(args[1]);
    Path model = Command.scratch(".model");
    List<String> arms = rerankers(log);
    double there = decide(args[0], log, model, arms.get(0));
    double here = decide(HERE, log, model, arms.get(0));
    System.out.printf(Locale.ROOT, "%.1f times as fast%n", there / here);
    List<Command> seeds =
        IntStream.rangeClosed(1, SEEDS)
            .mapToObj(seed -> compare(HERE, model, arms.subList(0, 1), seed))
            .toList();
    double one = StatUtils.percentile(seeds.stream().mapToDouble(Command::seconds).toArray(), 50);
    double ten = compare(HERE, model, arms, 1).seconds();
    System.out.printf(
        Locale.ROOT,
        "One arm takes %.1f s and ten %.1f s: %.1f times as long%n",
        one,
        ten,
        ten / one);
    printNoise(seeds);
    if (args.length > 2) {
      there = example(args[2], args[0]);
      here = example(args[2], HERE);
      System.out.printf(
          Locale.ROOT,
          "The first example takes %.1f s, and %.1f s there: %.2f of the time%n",
          here,
          there,
          here / there);
    }
  }

  /** By the items' click rates, each smoothed by another number of rows. */
  private static List<String> rerankers(Path file) throws IOException {
    Impressions log =
        Log.read(
                file,
                LogOptions.defaults()
                    .withFormat(LogFormat.KUAIRAND)
                    .withUntil(Instant.parse(UNTIL + "T00:00:00Z")))
            .impressions();
    double[][] counts = new double[2][log.items().size()];
    Arrays.stream(log.item()).forEach(item -> counts[0][item]++);
    log.positive().stream().forEach(row -> counts[1][log.item()[row]]++);
    double mean = StatUtils.sum(counts[1]) / log.rows();
    List<String> specs = new ArrayList<>();
    for (int arm = 1; arm <= ARMS; arm++) {
      int prior = 5 * arm;
      Stream<String> lines =
          IntStream.range(0, counts[0].length)
              .mapToObj(
                  item ->
                      log.items().get(item)
                          + ","
                          + (counts[1][item] + prior * mean) / (counts[0][item] + prior));
      specs.add(
          "rank:rerank=20,file="
              + Files.write(
                  Command.scratch(".csv"), Stream.concat(Stream.of("item,score"), lines).toList()));
    }
    return specs;
  }

  private static double decide(String checkout, Path log, Path model, String arm) {
    // It may have to build first.
    Command.launched(checkout + "/accordion", "describe", "models/small.model");
    double training =
        Command.launched(
                checkout + "/accordion",
                "train",
                log,
                "--format",
                "kuairand",
                "--until",
                UNTIL,
                "--out",
                model)
            .seconds();
    Command compared = compare(checkout, model, List.of(arm), 1);
    System.out.printf(
        Locale.ROOT,
        "%s: train %.1f s, compare %.1f s, %s%n",
        checkout,
        training,
        compared.seconds(),
        compared.json().at("/lift/positives"));
    return training + compared.seconds();
  }

  private static Command compare(String checkout, Path model, List<String> arms, int seed) {
    return Command.launched(
        checkout + "/accordion",
        Stream.concat(
                Stream.of("compare", model, "--seed", seed),
                arms.stream().flatMap(arm -> Stream.of("--treatment", arm)))
            .toArray());
  }

  private static void printNoise(List<Command> seeds) {
    for (String metric : List.of("visits", "positives")) {
      Function<String, double[]> figures =
          key ->
              seeds.stream()
                  .mapToDouble(run -> run.json().at("/lift/" + metric + "/" + key).asDouble())
                  .toArray();
      double half =
          (StatUtils.mean(figures.apply("high")) - StatUtils.mean(figures.apply("low"))) / 2;
      double noise = Estimate.Z95 * Math.sqrt(StatUtils.variance(figures.apply("estimate")));
      System.out.printf(
          Locale.ROOT,
          "Over seeds, the lift in %s varies by ±%.4f: %.2f of its half-width%n",
          metric,
          noise,
          noise / half);
    }
  }

  /**
   * The seconds of the README's first block of Python, in a scratch folder with the checkout's
   * data.
   */
  private static double example(String python, String checkout) throws IOException {
    Path home = Path.of(checkout).toAbsolutePath();
    Path folder = Files.createTempDirectory("accordion-bench-");
    FileUtils.copyDirectoryToDirectory(home.resolve("data").toFile(), folder.toFile());
    String code =
        Files.readString(home.resolve("README.md")).split("```python\n", 2)[1].split("```", 2)[0];
    var builder = new ProcessBuilder(python, "-c", code).directory(folder.toFile()).inheritIO();
    builder.environment().put("PYTHONPATH", home.resolve("src/main/python").toString());
    builder.environment().put("ACCORDION_LAUNCHER", home.resolve("accordion").toString());
    long start = System.nanoTime();
    if (builder.start().onExit().join().exitValue() != 0) {
      throw new IllegalStateException("The example failed.");
    }
    double seconds = (System.nanoTime() - start) / 1e9;
    FileUtils.deleteDirectory(folder.toFile());
    return seconds;
  }
}
