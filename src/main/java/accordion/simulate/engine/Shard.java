package accordion.simulate.engine;

import accordion.log.visits.Rows;
import accordion.policy.slate.ExploringPolicy;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A range of blocks in one stage of a run, as plain numbers that any process can play. Playing it
 * twice gives the same result, so a shard that was lost is simply played again.
 *
 * @param toBlock exclusive
 * @param paused the users as the previous stage left them; empty in the first
 */
public record Shard(int replicate, int stage, int fromBlock, int toBlock, byte[] paused)
    implements Serializable {

  /** {@code next} is the same blocks' shard in the following stage, if there is one. */
  public record Result(RunResult counts, @Nullable Shard next) implements Serializable {}

  /** The first stage of a run, in shards of this many blocks. */
  public static List<Shard> first(Population population, int replicate, int blocks) {
    int all = population.blocks();
    return IntStream.iterate(0, from -> from < all, from -> from + blocks)
        .mapToObj(from -> new Shard(replicate, 0, from, Math.min(all, from + blocks), new byte[0]))
        .toList();
  }

  /**
   * Advances the blocks to the end of the stage.
   *
   * @param policy as it was prepared or retrained for this stage
   * @param sink takes each block's rows, which are reused afterwards
   */
  public Result play(
      Engine engine, ExploringPolicy policy, boolean keepUsers, @Nullable Consumer<Rows> sink)
      throws IOException {
    double[] ends = engine.options().stageEnds(policy.learns());
    boolean last = stage == ends.length - 1;
    RunResult counts = engine.emptyResult(fromBlock, toBlock, keepUsers && last);
    counts.note(policy);
    var before = new DataInputStream(new ByteArrayInputStream(paused));
    var after = new ByteArrayOutputStream();
    Rows rows = new Rows();
    for (int block = fromBlock; block < toBlock; block++) {
      List<SimulatedUser> people = engine.people(block, replicate);
      for (int i = 0; stage > 0 && i < people.size(); i++) {
        people.get(i).restore(before);
      }
      double until = engine.parts().end() + ends[stage];
      engine.advance(
          people,
          until,
          user -> policy,
          new BlockListener(counts, !last, keepUsers, sink == null ? null : rows));
      if (sink != null) {
        sink.accept(rows);
        rows.size = 0;
      }
      for (SimulatedUser person : people) {
        if (last) {
          counts.add(person);
        } else {
          person.save(new DataOutputStream(after));
        }
      }
    }
    return new Result(
        counts,
        last ? null : new Shard(replicate, stage + 1, fromBlock, toBlock, after.toByteArray()));
  }
}
