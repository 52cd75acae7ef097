package accordion.spark;

import accordion.log.RowWriter;
import accordion.policy.slate.ExploringPolicy;
import accordion.simulate.Engine;
import accordion.simulate.Leg;
import java.io.IOException;
import java.io.Serializable;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.spark.api.java.function.Function;
import org.apache.spark.broadcast.Broadcast;
import org.jspecify.annotations.Nullable;

/**
 * What an executor does with each leg of one stage.
 *
 * @param history the feedback of every earlier stage
 * @param inbox where rows go, if they are wanted
 */
record Stage(
    Broadcast<Setup> setup,
    Broadcast<Wave> wave,
    List<Broadcast<Wave.Feedback>> history,
    PartFiles.@Nullable Inbox inbox)
    implements Function<Stage.Turn, Stage.Done> {

  /** {@code run} is a place in the wave. */
  record Turn(int run, Leg leg) implements Serializable {}

  /** {@code file} holds the leg's rows, in the inbox. */
  record Done(int run, Leg.Result result, @Nullable String file) implements Serializable {}

  @Override
  public Done call(Turn turn) throws IOException {
    Setup.Opened opened = setup.value().open();
    boolean keepUsers = wave.value().keepsUsers();
    try (Engine engine = opened.engine(wave.value().runs().get(turn.run).moreBoost())) {
      ExploringPolicy policy = wave.value().policy(turn.run, opened, engine, history);
      if (inbox == null) {
        return new Done(turn.run, turn.leg.play(engine, policy, keepUsers, null), null);
      }
      Path file = Scratch.file("rows.parquet");
      List<String> items = opened.parts().items();
      try (RowWriter rows =
          RowWriter.open(file, engine.population()::id, items, engine.sources(policy))) {
        Leg.Result result = turn.leg.play(engine, policy, keepUsers, rows::write);
        rows.commit();
        return new Done(turn.run, result, inbox.put(file));
      } finally {
        Files.deleteIfExists(file);
      }
    }
  }
}
