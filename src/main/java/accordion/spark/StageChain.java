package accordion.spark;

import accordion.InputException;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.lang3.exception.ExceptionUtils;
import org.apache.spark.api.java.JavaRDD;
import org.apache.spark.storage.StorageLevel;

/**
 * The stages of some legs, each an RDD made from the one before. Paused users stay in the
 * executors' storage, and Spark plays again the legs whose users it has lost.
 */
final class StageChain implements AutoCloseable {
  /** A lineage of some hundreds of stages overflows the stack when a task is serialised. */
  private static final int STAGES_PER_CHECKPOINT = 32;

  // The last checkpoint, which cannot be made again, and the last stage after it.
  private final List<JavaRDD<?>> checkpoint = new ArrayList<>();
  private final List<JavaRDD<?>> latest = new ArrayList<>();
  private JavaRDD<StageTask.TaskInput> legs;
  private int played;

  StageChain(JavaRDD<StageTask.TaskInput> first) {
    legs = first;
  }

  /** Plays the next stage, and returns its legs' counts in order. */
  List<StageTask.Counted> play(StageTask task, boolean last) {
    JavaRDD<StageTask.TaskOutput> stage = legs.map(task);
    played++;
    boolean cut = !last && played % STAGES_PER_CHECKPOINT == 0;
    if (cut) {
      stage.persist(StorageLevel.MEMORY_AND_DISK_SER_2()).rdd().localCheckpoint();
    } else if (!last) {
      stage.persist(StorageLevel.MEMORY_AND_DISK_SER());
    }
    List<StageTask.Counted> counts = collect(stage.map(StageTask.TaskOutput::counted));
    release(latest);
    if (cut) {
      release(checkpoint);
      checkpoint.add(stage);
    } else if (!last) {
      latest.add(stage);
    }
    legs = stage.flatMap(StageTask.TaskOutput::next);
    return counts;
  }

  private static List<StageTask.Counted> collect(JavaRDD<StageTask.Counted> counts) {
    try {
      return counts.collect();
    } catch (Exception e) {
      // Spark wraps what a task threw in a checked exception that it does not declare.
      InputException refusal = ExceptionUtils.throwableOfType(e, InputException.class);
      if (refusal != null) {
        throw refusal;
      }
      throw e;
    }
  }

  private static void release(List<JavaRDD<?>> stored) {
    stored.forEach(stage -> stage.unpersist(false));
    stored.clear();
  }

  @Override
  public void close() {
    release(latest);
    release(checkpoint);
  }
}
