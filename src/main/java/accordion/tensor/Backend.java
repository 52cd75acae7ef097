package accordion.tensor;

import static accordion.InputException.require;

import accordion.Progress;
import org.bytedeco.openblas.global.openblas_nolapack;
import org.nd4j.linalg.factory.Nd4j;

/**
 * The ND4J backend of this process, and the kernels that suit it. ND4J takes CUDA when it is on the
 * class path and finds a device, and cannot change its mind later.
 */
public final class Backend {
  /** Where tensors should live. */
  public enum Device {
    AUTO,
    CPU,
    GPU
  }

  /** Set to {@code nd4j}, this system property runs the GPU's kernels on any backend. */
  public static final String KERNELS_PROPERTY = "accordion.kernels";

  private static final String CUDA_BACKEND = "org/nd4j/linalg/jcublas/JCublasBackend.class";

  private Backend() {}

  /** Starts ND4J, which takes a second or two, on first use. */
  private static final class Loaded {
    static final boolean GPU = start();

    private static boolean start() {
      System.getProperties().putIfAbsent("org.nd4j.log.initialization", "false");
      Nd4j.scalar(0f);
      boolean gpu = !Nd4j.getEnvironment().isCPU();
      if (!gpu) {
        // Work is spread over blocks by Java threads, and results must not depend on their number.
        openblas_nolapack.blas_set_num_threads(1);
      }
      return gpu;
    }
  }

  /** Call before any tensor exists. */
  public static void choose(Device device, Progress progress) {
    if (device == Device.CPU) {
      System.setProperty("org.nd4j.cpu.priority", "1000");
      System.setProperty("org.nd4j.gpu.priority", "0");
    } else if (device == Device.GPU) {
      require(
          hasCuda(),
          "--device gpu needs the CUDA build. Set ACCORDION_PROFILES=cuda, or use --device cpu.");
      require(
          isGpu(),
          "--device gpu found no CUDA 11.6 device. Check the driver with nvidia-smi, or use --device cpu.");
    } else if (hasCuda() && !isGpu()) {
      progress.warn("No CUDA device was found, so the CPU is used.");
    }
  }

  /** Whether this build includes the CUDA backend. */
  public static boolean hasCuda() {
    return Backend.class.getClassLoader().getResource(CUDA_BACKEND) != null;
  }

  public static boolean isGpu() {
    return Loaded.GPU;
  }

  /** Kernels for one thread. */
  public static Kernels kernels() {
    boolean portable = isGpu() || "nd4j".equals(System.getProperty(KERNELS_PROPERTY));
    return portable ? new Nd4jKernels() : new HostKernels();
  }
}
