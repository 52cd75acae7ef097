package accordion.tensor;

import java.util.Arrays;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/**
 * Finds {@link VectorLoops}, where the JVM has {@code jdk.incubator.vector}. A JVM started with
 * {@code --add-modules} prints a warning that nothing turns off, and starts more slowly. So the
 * launchers export {@code jdk.internal.module} instead, and the module is loaded when it is needed,
 * the way the JDK loads its own management agent.
 */
final class VectorProvider {
  private static final String MODULE = "jdk.incubator.vector";
  private static final String LOADER_PACKAGE = "jdk.internal.module";
  // A run shorter than this would not repay the loading and compiling.
  private static final long DELAY_MILLIS = 3000;
  private static final long PAUSE_MILLIS = 5;
  private static final int FEWEST_ROUNDS = 20;
  private static final int MOST_ROUNDS = 2000;

  private static final CountDownLatch HURRIED = new CountDownLatch(1);

  private VectorProvider() {}

  /** Ends the wait before {@link #whenFaster} begins. */
  static void hurry() {
    HURRIED.countDown();
  }

  private static boolean isResolved() {
    return ModuleLayer.boot().findModule(MODULE).isPresent();
  }

  private static boolean mayLoadModules() {
    return Object.class.getModule().isExported(LOADER_PACKAGE, VectorProvider.class.getModule());
  }

  /** Empty if the runtime lacks the module, or was started with no way to reach it. */
  static Optional<PlainLoops> load() {
    try {
      if (!isResolved()) {
        Class.forName(LOADER_PACKAGE + ".Modules")
            .getMethod("loadModule", String.class)
            .invoke(null, MODULE);
      }
      return Optional.of(
          Class.forName(VectorProvider.class.getPackageName() + ".VectorLoops")
              .asSubclass(PlainLoops.class)
              .getDeclaredConstructor()
              .newInstance());
    } catch (ReflectiveOperationException | LinkageError e) {
      return Optional.empty();
    }
  }

  /**
   * Hands over the vector loops, from another thread, once they beat the plain ones. Until the
   * optimising compiler has reached them they are many times slower, and on a JVM without that
   * compiler, or a processor without the instructions, they stay so.
   */
  static void whenFaster(Consumer<PlainLoops> use) {
    if (isResolved() || mayLoadModules()) {
      Thread thread = new Thread(() -> warmUp(use), "accordion-vector-warm-up");
      thread.setDaemon(true);
      thread.start();
    }
  }

  private static void warmUp(Consumer<PlainLoops> use) {
    try {
      HURRIED.await(DELAY_MILLIS, TimeUnit.MILLISECONDS);
      Optional<PlainLoops> vector = load();
      if (vector.isPresent() && overtakes(vector.get(), new PlainLoops())) {
        use.accept(vector.get());
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }

  /** Compares the best times so far, which a busy machine cannot make shorter. */
  private static boolean overtakes(PlainLoops vector, PlainLoops plain)
      throws InterruptedException {
    long vectorNanos = Long.MAX_VALUE;
    long plainNanos = Long.MAX_VALUE;
    for (int round = 0; round < MOST_ROUNDS; round++) {
      vectorNanos = Math.min(vectorNanos, time(vector));
      plainNanos = Math.min(plainNanos, time(plain));
      if (round >= FEWEST_ROUNDS && vectorNanos < plainNanos) {
        return true;
      }
      Thread.sleep(PAUSE_MILLIS);
    }
    return false;
  }

  /** Runs every loop at lengths that take all of its branches. */
  private static long time(PlainLoops loops) {
    float[] values = new float[128];
    float[] terms = new float[values.length];
    float[][] parts = new float[8][values.length / 8];
    float[] input = new float[12];
    RowTable table = new RowTable(1, 56);
    int[] rows = new int[8];
    long start = System.nanoTime();
    for (int length = 1; length <= values.length; length++) {
      Arrays.fill(values, 1);
      loops.add(values, terms, length);
      loops.add(values, loops.dot(values, terms, length), terms, length);
      loops.add(values, (float) loops.sum(values, length), terms, terms, terms, terms, length);
      loops.blockProducts(input, terms, rows, 1 + length % 8, values);
      loops.dots(terms, table, rows, 0, 1 + length % 8, values);
      loops.addRows(values, table, rows, 0, 1 + length % 8, terms);
      loops.scale(values, 2, length);
      loops.softsign(values, length);
      values[length - 1] = length % 2;
      loops.exp(values, loops.max(values, length), length);
      loops.split(values, values.length - length % 8, parts, values);
    }
    return System.nanoTime() - start;
  }
}
