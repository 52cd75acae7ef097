package accordion.spark;

import accordion.log.write.RowWriter;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.engine.Engine;
import accordion.simulate.engine.RunResult;
import accordion.simulate.engine.Shard;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Iterator;
import java.util.List;
import java.util.stream.Stream;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * What an executor does with each leg of one stage.
 *
 * @param history the feedback of every earlier stage
 * @param staging where rows go, if they are wanted
 */
record StageTask(
    Broadcast<SharedInputs> setup,
    Broadcast<RunGroup> group,
    List<Broadcast<RunGroup.StageCounts>> history,
    PartFiles.@Nullable StagingFolder staging)
    implements Function<StageTask.TaskInput, StageTask.TaskOutput> {

  /** {@code run} is a place in the group. */
  record TaskInput(int run, Shard leg) implements Serializable {}

  /** {@code file} holds the leg's rows, in the staging. */
  record TaskOutput(int run, Shard.Result result, @Nullable String file) implements Serializable {
    Counted counted() {
      return new Counted(run, result.counts(), file, result.next() != null);
    }

    /** The same users' leg in the next stage, if their run has one. */
    Iterator<TaskInput> next() {
      return Stream.ofNullable(result.next()).map(leg -> new TaskInput(run, leg)).iterator();
    }
  }

  /** What the driver hears of a leg: its output without its users. */
  record Counted(int run, RunResult counts, @Nullable String file, boolean continues)
      implements Serializable {}

  @Override
  public TaskOutput call(TaskInput input) throws IOException {
    SharedInputs.Opened opened = setup.value().open();
    boolean keepUsers = group.value().keepsUsers();
    try (Engine engine = opened.engine(group.value().runs().get(input.run).scenario())) {
      ExploringPolicy policy = group.value().policy(input.run, opened, engine, history);
      if (staging == null) {
        return new TaskOutput(input.run, input.leg.play(engine, policy, keepUsers, null), null);
      }
      Path file = ScratchFiles.file("rows.parquet");
      List<String> items = opened.parts().items();
      try (RowWriter rows =
          RowWriter.open(
              file,
              engine.population()::id,
              items,
              engine.sources(policy),
              opened.parts().outcomes().written())) {
        Shard.Result result = input.leg.play(engine, policy, keepUsers, rows::write);
        rows.commit();
        return new TaskOutput(input.run, result, staging.put(file));
      } finally {
        Files.deleteIfExists(file);
      }
    }
  }
}
