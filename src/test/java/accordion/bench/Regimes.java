package accordion.bench;

import accordion.core.Workers;
import accordion.regimes.Regime;
import accordion.regimes.RegimeReport;
import accordion.regimes.RegimeResult;
import accordion.regimes.RegimeTrial;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.io.FileUtils;

/**
 * Predicted lifts beside true ones, over random regimes. The arguments are the number of regimes,
 * the first seed, and the replicates of each comparison, where 0 leaves them to the experiment.
 */
public final class Regimes {
  private static final int REPLICATES = 8;

  private Regimes() {}

  public static void main(String[] args) {
    int count = args.length > 0 ? Integer.parseInt(args[0]) : 100;
    long first = args.length > 1 ? Long.parseLong(args[1]) : 1;
    int replicates = args.length > 2 ? Integer.parseInt(args[2]) : REPLICATES;
    List<RegimeResult> results = new ArrayList<>();
    List<Long> failed = new ArrayList<>();
    long start = System.nanoTime();
    try (Workers workers = new Workers(Runtime.getRuntime().availableProcessors())) {
      workers.stream(
          count,
          i -> trial(Regime.draw(first + i), replicates),
          found ->
              found.ifPresentOrElse(
                  results::add, () -> failed.add(first + results.size() + failed.size())));
    }
    System.out.print("\n" + RegimeReport.summary(results));
    System.out.println(
        "\nThe likeliest scale of the model's error: "
            + RegimeReport.likeliestDiscrepancy(results));
    System.out.println("Seconds: " + (System.nanoTime() - start) / 1_000_000_000);
    if (!failed.isEmpty()) {
      throw new IllegalStateException("The summary leaves out the seeds that failed: " + failed);
    }
  }

  /** Empty if it fails, which should not cost the other regimes' results. */
  private static Optional<RegimeResult> trial(Regime regime, int replicates) {
    try {
      Path folder = Files.createTempDirectory("accordion-regimes");
      RegimeResult result = RegimeTrial.run(regime, replicates, 1, folder);
      FileUtils.deleteDirectory(folder.toFile());
      System.out.print(RegimeReport.lines(result));
      return Optional.of(result);
    } catch (IOException | RuntimeException e) {
      System.out.println(regime + "; FAILED");
      e.printStackTrace();
      return Optional.empty();
    }
  }
}
