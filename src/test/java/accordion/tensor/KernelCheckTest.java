package accordion.tensor;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.cli.Cli;
import com.fasterxml.jackson.databind.JsonNode;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.lang.reflect.Proxy;
import java.util.Arrays;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class KernelCheckTest {
  @Test
  void doctorPassesBothKernelsOnThisMachine() {
    JsonNode found = Cli.run("doctor", "--json").json();
    assertThat(found.get("passed").asBoolean()).isTrue();
    assertThat(found.get("checks").findValuesAsText("kernels")).contains("nd4j");
    assertThat(Cli.run("doctor").succeeds().out()).contains("BLAS", "Every kernel agrees");
  }

  static Stream<String> operations() {
    return Arrays.stream(Kernels.class.getMethods())
        .filter(method -> Modifier.isAbstract(method.getModifiers()))
        .map(Method::getName)
        .filter(name -> !name.equals("download"));
  }

  /** Also fails when a kernel is added and the self-check does not call it. */
  @ParameterizedTest
  @MethodSource("operations")
  void aKernelThatIsSlightlyOffIsCaught(String operation) {
    Kernels sound = new HostKernels();
    Object broken =
        Proxy.newProxyInstance(
            getClass().getClassLoader(),
            new Class<?>[] {Kernels.class},
            (proxy, method, arguments) -> {
              Object result = method.invoke(sound, arguments);
              if (method.getName().equals(operation)) {
                Arrays.stream(arguments).forEach(KernelCheckTest::nudge);
              }
              return result;
            });
    assertThat(new KernelCheck("broken", (Kernels) broken, 1).all())
        .anyMatch(result -> !result.passed());
  }

  private static void nudge(Object argument) {
    if (argument instanceof Matrix matrix) {
      matrix.host().put(0, matrix.host().get(0) + 0.01f);
    } else if (argument instanceof float[] values) {
      values[0] += 0.01f;
    }
  }
}
