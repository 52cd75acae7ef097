package accordion.policy.slate;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.experiment.Comparison;
import accordion.experiment.Experiment;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Simulation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A user with no scores gets the rows of {@code logged}, to the last draw. */
class UnscoredUsersTest {
  private static final Simulator MODEL = Simulator.load(Path.of("models/small.model"));
  private static final SimulateOptions RUN = SimulateOptions.days(5).withMostActive(60);
  private static final Ranker NOTHING = (visitor, scores) -> Arrays.fill(scores, Float.NaN);

  @TempDir Path folder;

  private List<String> rows(Policy policy, String but) throws IOException {
    Path file = folder.resolve("rows.csv");
    Simulation.write(MODEL, policy, RUN, file);
    return Files.readAllLines(file).stream()
        .filter(row -> !row.contains("," + but + ","))
        // A propensity's last digit depends on the size of the batch.
        .map(row -> row.replaceFirst(",[^,]*(,[^,]*)$", "$1"))
        .sorted()
        .toList();
  }

  @Test
  void whateverTheKindOfPolicyAndItsSettings() throws IOException {
    String scored = rows(Policies.logged(), "none").get(0).split(",")[1];
    Path table =
        Files.writeString(
            folder.resolve("one.csv"),
            "user,item,score\n%s,item-1,1\n%s,item-2,2\n".formatted(scored, scored));
    BatchRanker batch =
        (visitors, scores) -> scores.forEach(row -> Arrays.fill(row.ofCatalogue(), Float.NaN));
    List<String> logged = rows(Policies.logged(), scored);
    assertThat(logged).hasSizeGreaterThan(500);
    for (Policy policy : List.of(NOTHING, batch, Policies.rank(table), Policies.scores(table))) {
      assertThat(rows(policy, scored)).isEqualTo(logged);
      Policy reranking = Policies.rerank(policy, 12);
      assertThat(rows(reranking, scored)).isEqualTo(logged);
      assertThat(
              rows(
                  Policies.epsilon(Policies.exclude(Policies.boltzmann(reranking, 3), "seen"), 0.2),
                  scored))
          .isEqualTo(logged);
    }
  }

  @Test
  void theyAreCountedAndBringNoLift() throws IOException {
    Experiment experiment = Experiment.on(MODEL, RUN).withReplicates(1);
    Comparison found = experiment.compare(Policies.logged(), Policies.rerank(NOTHING, 12));
    assertThat(found.treatment()).isEqualTo(found.control());
    assertThat(found.range().get("positives").low()).isGreaterThan(-0.01);
    // In a run of under a week, retention is the share of users who visit.
    assertThat(found.unscoredUsers())
        .isEqualTo(Math.round(60 * found.control().others().get("retention")));
    assertThat(found.warnings())
        .anyMatch(text -> text.contains("no scores for " + found.unscoredUsers()));
    assertThat(experiment.compare(Policies.logged(), Policies.random()).unscoredUsers()).isZero();
  }
}
