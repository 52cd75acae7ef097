package accordion.train;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.core.Archive;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Simulator;
import accordion.model.parts.ModelFile;
import accordion.policy.Policies;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Each user is shown one half of the catalogue three times as often as the other. */
@Tag("slow")
class LargeCatalogueTest {
  private static final int ITEMS = 2200;

  @TempDir static Path folder;
  private static Simulator model;

  @BeforeAll
  static void train() throws IOException {
    Random random = new Random(1);
    StringBuilder rows = new StringBuilder("time,user,item,reward\n");
    for (int visit = 0; visit < 12_000; visit++) {
      int user = random.nextInt(300);
      int[] slate =
          random
              .ints(0, ITEMS)
              .filter(item -> item % 2 == user % 2 || random.nextInt(3) == 0)
              .distinct()
              .limit(10)
              .toArray();
      for (int item : slate) {
        rows.append((1_700_000_000L + 300L * visit) + ",u" + user + ",i" + item + ",");
        rows.append(random.nextInt(5) == 0 ? "1\n" : "0\n");
      }
    }
    Path log = Files.writeString(folder.resolve("log.csv"), rows);
    model =
        Trainer.fit(Log.read(log, LogOptions.defaults()), TrainOptions.defaults().withHidden(8));
  }

  private static List<String> simulate(Simulator simulator, int threads) throws IOException {
    Path out = folder.resolve("future.csv");
    Simulation.write(
        simulator, Policies.logged(), SimulateOptions.days(7).withThreads(threads), out);
    return Files.readAllLines(out);
  }

  private static double ownHalf(List<String> lines) {
    List<String> header = List.of(lines.get(0).split(","));
    return lines.stream()
        .skip(1)
        .map(line -> line.split(","))
        .mapToInt(
            row -> 1 ^ parity(row[header.indexOf("user")]) ^ parity(row[header.indexOf("item")]))
        .average()
        .orElseThrow();
  }

  private static int parity(String id) {
    return Integer.parseInt(id.substring(1)) % 2;
  }

  @Test
  void theTreeShowsWhatTheSoftmaxDoes() throws IOException {
    assertThat(model.parts().imitators().get(0).tree()).isNotNull();
    Simulator flat =
        new Simulator(
            model.parts().withImitators(List.of(model.parts().imitators().get(0).with(null))));
    // With 55 impressions an item, the fit shrinks part of the way from 0.75 to 0.5.
    assertThat(ownHalf(simulate(model, 2)))
        .isBetween(0.65, 0.77)
        .isCloseTo(ownHalf(simulate(flat, 2)), within(0.015));
  }

  @Test
  void aSavedModelGivesTheSameRowsOnAnyNumberOfThreads() throws IOException {
    model.save(folder.resolve("large.model"));
    assertThat(simulate(Simulator.load(folder.resolve("large.model")), 3))
        .hasSizeGreaterThan(10_000)
        .isEqualTo(simulate(model, 1));
  }

  @Test
  void aTreeThatLoopsIsRefused() {
    Archive archive = ModelFile.write(model.parts());
    int[] children = archive.ints("imitators/0/tree/children.i32");
    children[children.length - 8] = 1 - children.length / 8;
    archive.put("imitators/0/tree/children.i32", children);
    assertThatThrownBy(() -> ModelFile.read(archive))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("is not a tree over the items");
  }
}
