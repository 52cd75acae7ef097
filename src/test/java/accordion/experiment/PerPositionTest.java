package accordion.experiment;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.policy.Policies;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class PerPositionTest {
  private static final double[] SCORES = {20, 1, 0.6, 0.4};

  @TempDir Path folder;

  /** Plackett-Luce, summed over every prefix. */
  private static double exact(int item, int slot, Set<Integer> left) {
    double total = left.stream().mapToDouble(i -> SCORES[i]).sum();
    if (slot == 0) {
      return SCORES[item] / total;
    }
    return left.stream()
        .filter(first -> first != item)
        .mapToDouble(
            first ->
                SCORES[first]
                    / total
                    * exact(
                        item,
                        slot - 1,
                        left.stream().filter(i -> !i.equals(first)).collect(Collectors.toSet())))
        .sum();
  }

  /**
   * In a log of every item at every position, with one positive, ips is that cell's chance over 3.
   */
  @Test
  void aRandomisedPolicyIsWeighedByItsChanceAtEachPosition() throws IOException {
    Path scores =
        Files.writeString(
            folder.resolve("scores.csv"),
            IntStream.range(0, 4)
                .mapToObj(i -> i + "," + SCORES[i])
                .collect(Collectors.joining("\n", "item,score\n", "")));
    for (int cell = 0; cell < 12; cell++) {
      StringBuilder rows = new StringBuilder("time,item,position,click,propensity\n");
      for (int row = 0; row < 12; row++) {
        rows.append(
            1_710_000_000
                + row
                + ","
                + row % 4
                + ","
                + (1 + row / 4)
                + ","
                + (row == cell ? 1 : 0)
                + ",0.25\n");
      }
      Log log =
          Log.read(
              Files.writeString(folder.resolve("log.csv"), rows),
              LogOptions.defaults().withUserOptional());
      OffPolicyEstimate estimate =
          OffPolicy.on(log).estimate(Policies.parse("scores:file=" + scores));
      double chance = exact(cell % 4, cell / 4, Set.of(0, 1, 2, 3));
      // Each of 4,096 draws lies between 0 and 1, so varies no more than a coin of that chance.
      assertThat(3 * estimate.ips().estimate())
          .isCloseTo(chance, within(4 * Math.sqrt(chance * (1 - chance) / 4096)));
      assertThat(estimate.perPosition()).isTrue();
    }
  }
}
