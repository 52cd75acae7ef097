package accordion.train.common;

import static accordion.InputException.require;

import accordion.Progress;
import accordion.core.Archive;
import accordion.train.TrainOptions;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.Supplier;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;

/**
 * The results of training's slow steps, on disk. Every step is a function of the log, the options
 * and the steps before it, so a run that reads them here ends exactly as one that computed them.
 */
public final class Checkpoint {
  private static final String KIND = "training checkpoint";
  private static final int FORMAT_VERSION = 1;
  private static final String IDENTITY = "identity.json";
  // Writing may take at most about this share of the time.
  private static final int PATIENCE = 20;

  private final @Nullable Path file;
  private final Archive archive;
  private long nextWrite = System.nanoTime();

  private Checkpoint(@Nullable Path file, Archive archive) {
    this.file = file;
    this.archive = archive;
  }

  public static Checkpoint none() {
    return new Checkpoint(null, new Archive(KIND, FORMAT_VERSION));
  }

  /** {@code identity} names the log and the options. */
  public static Checkpoint open(TrainOptions options, String identity, Progress progress) {
    Path file = options.checkpoint();
    if (file != null && options.resume()) {
      if (Files.exists(file)) {
        Archive stored = Archive.read(file).expect(KIND, FORMAT_VERSION);
        require(
            stored.json(IDENTITY, String.class).equals(identity),
            "%s comes from another log or other options. Give the same ones, or leave out"
                + " --resume.",
            file);
        return new Checkpoint(file, stored);
      }
      progress.warn("There is no checkpoint " + file + ", so training starts from the beginning.");
    }
    Archive fresh = new Archive(KIND, FORMAT_VERSION);
    fresh.putJson(IDENTITY, identity);
    return new Checkpoint(file, fresh);
  }

  /** The stored numbers, or else the computed ones, which are then stored. */
  public double[] remember(String step, int length, Supplier<double[]> compute) {
    double[] numbers = numbers(step, length);
    if (numbers == null) {
      numbers = compute.get();
      put(step, numbers, new float[0]);
    }
    return numbers;
  }

  /** The same for a step of which older checkpoints hold only {@code once}. The rest are zero. */
  public double[] remember(String step, int once, int length, Supplier<double[]> compute) {
    boolean older = archive.has(step + ".f64") && archive.doubles(step + ".f64").length == once;
    return Arrays.copyOf(remember(step, older ? once : length, compute), length);
  }

  /** A fit whose whole state can be written as numbers. */
  public interface Resumable {
    void save(DoubleConsumer out);

    void restore(DoubleSupplier in);
  }

  /** Restores the fit as it was after this step, or else runs the step and stores the fit. */
  public void remember(String step, Resumable fit, Runnable compute) {
    if (archive.has(step + ".f64")) {
      var stored = Arrays.stream(archive.doubles(step + ".f64")).iterator();
      fit.restore(
          () -> {
            archive.check(stored.hasNext(), "a step is cut off");
            return stored.nextDouble();
          });
      archive.check(!stored.hasNext(), step + " has the wrong size");
      return;
    }
    compute.run();
    if (file != null) {
      DoubleStream.Builder numbers = DoubleStream.builder();
      fit.save(numbers);
      put(step, numbers.build().toArray(), new float[0]);
    }
  }

  double @Nullable [] numbers(String step, int length) {
    if (!archive.has(step + ".f64")) {
      return null;
    }
    double[] numbers = archive.doubles(step + ".f64");
    archive.check(numbers.length == length, step + " has the wrong size");
    return numbers;
  }

  float[] weights(String step, int length) {
    float[] weights = archive.floats(step + ".f32");
    archive.check(weights.length == length, step + " has the wrong size");
    return weights;
  }

  void put(String step, double[] numbers, float[] weights) {
    if (file == null) {
      return;
    }
    archive.put(step + ".f64", numbers);
    archive.put(step + ".f32", weights);
    long now = System.nanoTime();
    if (now - nextWrite >= 0) {
      archive.writeUncompressed(file);
      nextWrite = now + PATIENCE * (System.nanoTime() - now);
    }
  }
}
