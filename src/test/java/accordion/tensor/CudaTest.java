package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CudaTest {
  /** Stands in for JavaCPP's cudart. A capability of 8.6 is 86. */
  static final class FakeRuntime {
    static int status;
    static int[] capabilities = {};

    public static int cudaGetDeviceCount(int[] count) {
      count[0] = capabilities.length;
      return status;
    }

    public static int cudaDeviceGetAttribute(int[] value, int attribute, int device) {
      value[0] = attribute == 75 ? capabilities[device] / 10 : capabilities[device] % 10;
      return 0;
    }
  }

  /** Fails as ND4J's bindings do without cuSOLVER. */
  static final class WithoutSolver {
    static {
      load();
    }

    private static void load() {
      var error = new UnsatisfiedLinkError("no jnind4jcuda in java.library.path");
      error.initCause(
          new UnsatisfiedLinkError(
              "/cache/libjnind4jcuda.so: libcusolver.so.11: cannot open shared object file: No"
                  + " such file or directory"));
      throw error;
    }
  }

  private static String obstacle(Class<?> bindings, int status, int... capabilities) {
    FakeRuntime.status = status;
    FakeRuntime.capabilities = capabilities;
    return Cuda.obstacle(FakeRuntime.class.getName(), bindings.getName());
  }

  @ParameterizedTest
  @ValueSource(ints = {37, 50, 61, 70, 75, 80, 86, 89})
  void aDeviceThatNd4jHasCodeForIsUsed(int capability) {
    assertThat(obstacle(Object.class, 0, capability)).isNull();
  }

  @ParameterizedTest
  @ValueSource(ints = {35, 90, 100, 120})
  void anyOtherDeviceIsNamedWithItsCapability(int capability) {
    assertThat(obstacle(Object.class, 0, 80, capability))
        .startsWith("GPU 1 has compute capability " + capability / 10 + "." + capability % 10);
  }

  @Test
  void aMissingDriverIsToldFromAMissingDevice() {
    assertThat(obstacle(Object.class, 35)).contains("driver");
    assertThat(obstacle(Object.class, 100)).isEqualTo("no CUDA device was found");
  }

  @Test
  void aMissingLibraryIsNamed() {
    assertThat(obstacle(WithoutSolver.class, 0, 80)).endsWith("(libcusolver.so.11 was not found)");
  }
}
