package accordion.bench;

import accordion.regimes.Regime;
import accordion.regimes.RegimeReport;
import accordion.regimes.RegimeResult;
import accordion.regimes.RegimeTrial;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.io.FileUtils;

/**
 * Predicted lifts beside true ones, over random regimes. The arguments are the number of regimes,
 * the first seed, and the replicates of each comparison, where 0 leaves them to the experiment.
 */
public final class Regimes {
  private static final int REPLICATES = 8;

  private Regimes() {}

  public static void main(String[] args) throws IOException {
    int count = args.length > 0 ? Integer.parseInt(args[0]) : 100;
    long first = args.length > 1 ? Long.parseLong(args[1]) : 1;
    int replicates = args.length > 2 ? Integer.parseInt(args[2]) : REPLICATES;
    Path folder = Files.createTempDirectory("accordion-regimes");
    List<RegimeResult> results = new ArrayList<>();
    List<Long> failed = new ArrayList<>();
    long start = System.nanoTime();
    for (long seed = first; seed < first + count; seed++) {
      Regime regime = Regime.draw(seed);
      try {
        RegimeResult result = RegimeTrial.run(regime, replicates, folder);
        System.out.print(RegimeReport.lines(result));
        results.add(result);
      } catch (RuntimeException e) {
        // One regime that cannot be fitted should not cost the others' results.
        System.out.println(regime + "; FAILED");
        e.printStackTrace();
        failed.add(seed);
      }
    }
    FileUtils.deleteDirectory(folder.toFile());
    System.out.print("\n" + RegimeReport.summary(results));
    System.out.println("\nSeconds: " + (System.nanoTime() - start) / 1_000_000_000);
    if (!failed.isEmpty()) {
      throw new IllegalStateException("The summary leaves out the seeds that failed: " + failed);
    }
  }
}
