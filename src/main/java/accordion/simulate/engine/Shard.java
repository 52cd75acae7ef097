package accordion.simulate.engine;

import accordion.log.visits.Rows;
import accordion.policy.slate.ExploringPolicy;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.Serializable;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * A range of blocks in one stage of a run, as plain numbers that any process can play. Playing it
 * twice gives the same result, so a leg that was lost is simply played again.
 *
 * @param toBlock exclusive
 * @param paused the users as the previous stage left them; empty in the first
 */
public record Shard(int replicate, int stage, int fromBlock, int toBlock, byte[] paused)
    implements Serializable {

  /**
   * A leg's part of an {@link RunResult}.
   *
   * @param pairs user and item of each positive, if a policy will learn from them
   * @param totals [metrics] over the whole run; zero before the last stage
   * @param byUser [metrics, the leg's users] the same for each user, or else [metrics, 0]
   */
  public record Counts(
      long[] shown,
      long[] liked,
      long[] dailyVisits,
      int[] pairs,
      long[] totals,
      int firstUser,
      float[][] byUser)
      implements Serializable {}

  /** {@code next} is the same blocks' leg in the following stage, if there is one. */
  public record Result(Counts counts, @Nullable Shard next) implements Serializable {}

  /** The first stage of a run, in legs of this many blocks. */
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
    Counts counts = noCounts(engine, keepUsers && last);
    IntStream.Builder pairs = IntStream.builder();
    var before = new DataInputStream(new ByteArrayInputStream(paused));
    var after = new ByteArrayOutputStream();
    Rows rows = new Rows();
    for (int block = fromBlock; block < toBlock; block++) {
      List<SimulatedUser> people = engine.people(block, replicate);
      for (int i = 0; stage > 0 && i < people.size(); i++) {
        people.get(i).restore(before);
      }
      double until = engine.parts().end() + ends[stage];
      add(
          engine.advance(people, until, user -> policy, !last, sink == null ? null : rows),
          counts,
          pairs);
      if (sink != null) {
        sink.accept(rows);
        rows.size = 0;
      }
      for (SimulatedUser person : people) {
        if (last) {
          add(person, counts);
        } else {
          person.save(new DataOutputStream(after));
        }
      }
    }
    return new Result(
        new Counts(
            counts.shown,
            counts.liked,
            counts.dailyVisits,
            pairs.build().toArray(),
            counts.totals,
            counts.firstUser,
            counts.byUser),
        last ? null : new Shard(replicate, stage + 1, fromBlock, toBlock, after.toByteArray()));
  }

  private Counts noCounts(Engine engine, boolean byUser) {
    int items = engine.parts().items().size();
    int metrics = RunResult.Metric.values().length;
    int first = engine.population().blockStart(fromBlock);
    int users = byUser ? engine.population().blockStart(toBlock) - first : 0;
    return new Counts(
        new long[items],
        new long[items],
        new long[(int) Math.ceil(engine.options().days())],
        new int[0],
        new long[metrics],
        first,
        new float[metrics][users]);
  }

  private static void add(BlockCounts tally, Counts counts, IntStream.Builder pairs) {
    Arrays.setAll(counts.shown, item -> counts.shown[item] + tally.shown[item]);
    Arrays.setAll(counts.liked, item -> counts.liked[item] + tally.liked[item]);
    Arrays.setAll(counts.dailyVisits, day -> counts.dailyVisits[day] + tally.dailyVisits[day]);
    for (int i = 0; tally.pairs != null && i < tally.pairs.size(); i++) {
      pairs.add(tally.pairs.get(i));
    }
  }

  private static void add(SimulatedUser person, Counts counts) {
    long[] own = {person.visits(), person.impressions(), person.positives()};
    for (int metric = 0; metric < own.length; metric++) {
      counts.totals[metric] += own[metric];
      if (counts.byUser[metric].length > 0) {
        counts.byUser[metric][person.index() - counts.firstUser] = (float) own[metric];
      }
    }
  }
}
