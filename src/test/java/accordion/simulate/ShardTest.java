package accordion.simulate;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.Progress;
import accordion.core.Workers;
import accordion.export.MadeUp;
import accordion.log.visits.Rows;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Shard;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ShardTest {
  private static Parts parts;

  @BeforeAll
  static void train(@TempDir Path folder) throws IOException {
    parts = MadeUp.with(MadeUp.trained(folder), true, 0).parts();
  }

  private static Consumer<Rows> into(List<Object> list) {
    return rows -> {
      for (int i = 0; i < rows.size; i++) {
        list.add(
            List.of(rows.time[i], rows.visit[i], rows.item[i], rows.reward[i], rows.propensity[i]));
      }
    };
  }

  @ParameterizedTest
  @ValueSource(strings = {"logged", "nmf:rank=3,share=0.5", "thompson"})
  void legsGiveTheRowsAndCountsOfAWholeRun(String spec) throws IOException {
    try (Engine engine = new Engine(parts, SimulateOptions.days(12))) {
      ExploringPolicy policy = engine.prepare(Policies.parse(spec), Progress.SILENT);
      List<Object> expected = new ArrayList<>();
      RunResult whole = engine.run(policy, 2).writingTo(into(expected)).play(new Workers(1));

      List<Object> found = new ArrayList<>();
      RunResult pieced = new RunResult(0, whole.users(), true, parts, 12);
      List<Shard> legs = Shard.first(engine.population(), 2, 3);
      assertThat(legs).hasSizeGreaterThan(1);
      for (int stage = 0; !legs.isEmpty(); stage++) {
        policy = stage == 0 ? policy : engine.retrain(policy, pieced, 2, stage - 1);
        List<Shard> next = new ArrayList<>();
        for (Shard leg : legs) {
          Shard.Result result = leg.play(engine, policy, true, into(found));
          pieced.add(result.counts());
          if (result.next() != null) {
            next.add(result.next());
          }
        }
        legs = next;
      }
      assertThat(found).isNotEmpty().isEqualTo(expected);
      assertThat(pieced)
          .usingRecursiveComparison()
          .ignoringFields("pairs", "paired")
          .isEqualTo(whole);
    }
  }
}
