package accordion.tensor;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
import java.util.Locale;
import org.jspecify.annotations.Nullable;
import org.nd4j.common.config.ND4JClassLoading;
import org.nd4j.linalg.factory.Nd4jBackend;

/**
 * Steers ND4J when both of its backends are on the class path. Left alone, it ranks them by
 * environment variables, which a running program cannot set, and prints a stack trace when CUDA is
 * tried without a device.
 */
final class Cuda {
  static final String BACKEND = "org.nd4j.linalg.jcublas.JCublasBackend";
  static final String CPU_BACKEND = "org.nd4j.linalg.cpu.nativecpu.CpuBackend";

  private static final String SERVICE = "META-INF/services/" + Nd4jBackend.class.getName();
  // Named as text, because the default build has neither.
  private static final String RUNTIME = "org.bytedeco.cuda.global.cudart";
  private static final String BINDINGS = "org.nd4j.linalg.jcublas.bindings.Nd4jCuda";

  // Values of the runtime's cudaError and cudaDeviceAttr.
  private static final int INSUFFICIENT_DRIVER = 35;
  private static final int CAPABILITY_MAJOR = 75;
  private static final int CAPABILITY_MINOR = 76;

  private Cuda() {}

  static boolean isIncluded() {
    return Cuda.class.getClassLoader().getResource(BACKEND.replace('.', '/') + ".class") != null;
  }

  /** Why CUDA cannot run here, or null if it can. Does not start ND4J. */
  static @Nullable String obstacle() {
    return obstacle(RUNTIME, BINDINGS);
  }

  /**
   * Both classes load their native libraries as they are initialised. ND4J's own test looks only
   * for a device and cuBLAS, and once it has chosen CUDA there is no way back to the CPU.
   */
  static @Nullable String obstacle(String runtimeClass, String bindingsClass) {
    try {
      Class<?> runtime = Class.forName(runtimeClass);
      int[] count = {0};
      Object status = runtime.getMethod("cudaGetDeviceCount", int[].class).invoke(null, count);
      if (status.equals(INSUFFICIENT_DRIVER)) {
        return "NVIDIA's driver is missing or too old for CUDA 11.6";
      }
      if (count[0] <= 0) {
        return "no CUDA device was found";
      }
      // ND4J spreads its threads over all the devices that it sees.
      for (int device = 0; device < count[0]; device++) {
        int major = attribute(runtime, CAPABILITY_MAJOR, device);
        int minor = attribute(runtime, CAPABILITY_MINOR, device);
        if (!hasCodeFor(major, minor)) {
          return String.format(
              Locale.ROOT,
              "GPU %d has compute capability %d.%d, and ND4J has code only for 3.7 to 8.9",
              device,
              major,
              minor);
        }
      }
      Class.forName(bindingsClass);
      return null;
    } catch (LinkageError | ReflectiveOperationException e) {
      return "NVIDIA's driver or a CUDA 11 library could not be loaded ("
          + NativeLibrary.cause(e)
          + ")";
    }
  }

  private static int attribute(Class<?> runtime, int attribute, int device)
      throws ReflectiveOperationException {
    int[] value = {0};
    runtime
        .getMethod("cudaDeviceGetAttribute", int[].class, int.class, int.class)
        .invoke(null, value, attribute, device);
    return value[0];
  }

  /**
   * ND4J's binary holds machine code for 3.7, 5.0, 5.2, 6.0, 6.1, 7.0, 7.5, 8.0 and 8.6, and no PTX
   * for a driver to compile. Machine code also runs on later minors of its own major.
   */
  private static boolean hasCodeFor(int major, int minor) {
    return (major == 3 && minor >= 7) || (major >= 5 && major <= 8);
  }

  /** Leaves ND4J's service loader only this backend to find. */
  static void offerOnly(String backend) {
    ND4JClassLoading.setNd4jClassloader(
        new ClassLoader(Cuda.class.getClassLoader()) {
          @Override
          public Enumeration<URL> getResources(String name) throws IOException {
            Enumeration<URL> all = super.getResources(name);
            return name.equals(SERVICE) ? naming(backend, all) : all;
          }
        });
  }

  private static Enumeration<URL> naming(String backend, Enumeration<URL> files)
      throws IOException {
    List<URL> kept = new ArrayList<>();
    for (URL file : Collections.list(files)) {
      try (InputStream in = file.openStream()) {
        if (new String(in.readAllBytes(), StandardCharsets.UTF_8).contains(backend)) {
          kept.add(file);
        }
      }
    }
    return Collections.enumeration(kept);
  }
}
