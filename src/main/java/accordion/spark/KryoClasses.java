package accordion.spark;

import com.esotericsoftware.kryo.Kryo;
import com.esotericsoftware.kryo.serializers.JavaSerializer;
import java.util.List;
import org.apache.spark.SparkConf;
import org.apache.spark.serializer.KryoRegistrator;

/**
 * Spark's Kryo cannot make records or immutable lists, so on a cluster that uses it, what we send
 * goes through it in Java's own form. Nearly all of that is primitive arrays, which cost the same.
 */
public final class KryoClasses implements KryoRegistrator {
  private static final String SETTING = "spark.kryo.registrator";

  /** Keeps the cluster's own registrators. */
  static void addTo(SparkConf conf) {
    String others = conf.get(SETTING, "");
    conf.set(SETTING, (others.isBlank() ? "" : others + ",") + KryoClasses.class.getName());
  }

  @Override
  public void registerClasses(Kryo kryo) {
    for (Class<?> sent :
        List.of(
            SharedInputs.class,
            RunGroup.class,
            RunGroup.StageCounts.class,
            StageTask.TaskInput.class,
            StageTask.TaskOutput.class,
            StageTask.Counted.class)) {
      kryo.register(sent, new JavaSerializer());
    }
    kryo.register(Object[].class);
  }
}
