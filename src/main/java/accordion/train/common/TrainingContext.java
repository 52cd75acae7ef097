package accordion.train.common;

import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.model.outcomes.Outcomes;
import accordion.replay.Alignment;
import accordion.replay.Timeline;
import accordion.train.TrainOptions;
import accordion.train.features.SideInformation;
import java.util.List;
import java.util.stream.IntStream;

/** What every stage of one training shares. */
public record TrainingContext(
    Timeline timeline,
    TrainOptions options,
    Workers workers,
    Progress progress,
    Checkpoint checkpoint,
    SideInformation side) {
  private static final int VALIDATION_ONE_IN = 8;
  private static final int TASKS = 16;
  private static final int FEWEST_PER_TASK = 8;

  /** The log with its context, as a model that has no outcomes yet reads it. */
  public Alignment alignment() {
    return Alignment.ofTraining(timeline.log, side.context(), Outcomes.NONE);
  }

  /** For a second fit, which must not read the first one's steps. */
  public TrainingContext withoutCheckpoint() {
    return new TrainingContext(timeline, options, workers, progress, Checkpoint.none(), side);
  }

  /** Whether the networks do not learn from this user, so that they can stop on them. */
  public boolean validates(int user) {
    return Math.floorMod(Seeds.derive(seed("validation"), user), VALIDATION_ONE_IN) == 0;
  }

  public long seed(String purpose) {
    return Seeds.derive(options.seed(), purpose);
  }

  /** At most {@code most} of the values, evenly spread. */
  public static int[] thin(int[] values, int most) {
    if (values.length <= most) {
      return values;
    }
    return IntStream.range(0, most)
        .map(i -> values[(int) ((long) i * values.length / most)])
        .toArray();
  }

  /** Work on a range of entries. */
  public interface Range<T> {
    T of(int from, int to);
  }

  /** Cuts {@code count} entries into ranges that do not depend on the number of threads. */
  public <T> List<T> inRanges(int count, Range<T> work) {
    int tasks = Math.max(1, Math.min(TASKS, count / FEWEST_PER_TASK));
    return workers.map(
        tasks,
        task ->
            work.of(
                (int) ((long) count * task / tasks), (int) ((long) count * (task + 1) / tasks)));
  }

  /** Numbers the stages that follow, for whoever watches. */
  public void step(int step, int steps) {
    if (progress instanceof NumberedSteps numbered) {
      numbered.begin(step, steps);
    }
  }
}
