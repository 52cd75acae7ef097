package accordion.tensor;

import static accordion.InputException.require;

import accordion.Progress;
import java.util.Locale;
import org.bytedeco.openblas.global.openblas_nolapack;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.factory.Nd4j;
import org.nd4j.nativeblas.NativeOps;
import org.nd4j.nativeblas.NativeOpsHolder;

/**
 * The ND4J backend of this process, and the kernels that suit it. The choice is made once, because
 * ND4J cannot change its mind later.
 */
public final class Backend {
  /** Where tensors should live. */
  public enum Device {
    AUTO,
    CPU,
    GPU
  }

  /** The first CUDA device that the process sees. */
  public record Gpu(String name, long memoryBytes) {}

  /** Set to {@code nd4j}, this system property runs the GPU's kernels on any backend. */
  public static final String KERNELS_PROPERTY = "accordion.kernels";

  private static Device chosen = Device.AUTO;

  // Work is spread over blocks by Java threads, and results must not depend on their number.
  private static final NativeLibrary OPENBLAS =
      new NativeLibrary("OpenBLAS", () -> openblas_nolapack.blas_set_num_threads(1));
  private static final NativeLibrary ND4J = new NativeLibrary("ND4J", Backend::startNd4j);

  private Backend() {}

  /** Call before any tensor exists. Later calls may only agree with the first. */
  public static synchronized void choose(Device device, Progress progress) {
    require(
        device != Device.GPU || hasCuda(),
        "--device gpu needs the CUDA build. Set ACCORDION_PROFILES=cuda, or use --device cpu.");
    if (chosen == Device.AUTO) {
      chosen = hasCuda() ? settle(device, progress) : Device.CPU;
    }
    require(
        device == Device.AUTO || device == chosen,
        "This process already uses the %s. Start another for --device %s.",
        chosen,
        device.name().toLowerCase(Locale.ROOT));
  }

  private static Device settle(Device device, Progress progress) {
    if (device != Device.CPU) {
      String obstacle = Cuda.obstacle();
      if (obstacle == null) {
        Cuda.offerOnly(Cuda.BACKEND);
        return Device.GPU;
      }
      require(
          device == Device.AUTO,
          "--device gpu cannot be used: %s. See docs/gpu.md, or use --device cpu.",
          obstacle);
      progress.warn("The CPU is used, because " + obstacle + ".");
    }
    Cuda.offerOnly(Cuda.CPU_BACKEND);
    return Device.CPU;
  }

  /** Whether this build includes the CUDA backend. */
  public static boolean hasCuda() {
    return Cuda.isIncluded();
  }

  /** Loads the device's BLAS, or says why it cannot. On the CPU, this does not start ND4J. */
  public static boolean isGpu() {
    boolean gpu = device() == Device.GPU;
    (gpu ? ND4J : OPENBLAS).load();
    return gpu;
  }

  private static synchronized Device device() {
    choose(Device.AUTO, Progress.SILENT);
    return chosen;
  }

  /** Starts ND4J if it has not started, which takes a second or two. */
  public static void start() {
    if (!isGpu()) {
      ND4J.load();
    }
  }

  private static void startNd4j() {
    System.getProperties().putIfAbsent("org.nd4j.log.initialization", "false");
    Nd4j.scalar(0f);
    if (device() == Device.CPU) {
      // ND4J has set a number of its own.
      openblas_nolapack.blas_set_num_threads(1);
    }
  }

  static void loadOpenBlas() {
    OPENBLAS.load();
  }

  /** Null on the CPU. */
  public static @Nullable Gpu gpu() {
    if (!isGpu()) {
      return null;
    }
    NativeOps driver = NativeOpsHolder.getInstance().getDeviceNativeOps();
    return new Gpu(driver.getDeviceName(0), driver.getDeviceTotalMemory(0));
  }

  /** The library behind matrix products. */
  public static String blas() {
    return isGpu() ? "cuBLAS" : openblas_nolapack.OPENBLAS_VERSION.strip();
  }

  /** Whether {@link #kernels} are ND4J operations alone, rather than the host's loops. */
  public static boolean usesNd4jKernels() {
    return isGpu() || "nd4j".equals(System.getProperty(KERNELS_PROPERTY));
  }

  /** Kernels for one thread. */
  public static Kernels kernels() {
    return usesNd4jKernels() ? new Nd4jKernels() : new HostKernels();
  }
}
