package accordion.tensor;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;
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

  private Cuda() {}

  static boolean isIncluded() {
    return Cuda.class.getClassLoader().getResource(BACKEND.replace('.', '/') + ".class") != null;
  }

  /** Why CUDA cannot run here, or null if it can. Does not start ND4J. */
  static @Nullable String obstacle() {
    String noDevice = "no CUDA device was found";
    try {
      Nd4jBackend backend =
          Class.forName(BACKEND).asSubclass(Nd4jBackend.class).getConstructor().newInstance();
      return backend.canRun() ? null : noDevice;
    } catch (LinkageError | ReflectiveOperationException e) {
      return "NVIDIA's driver or the CUDA 11 libraries could not be loaded";
    } catch (RuntimeException e) {
      return noDevice;
    }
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
