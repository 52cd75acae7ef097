package accordion.cli;

import accordion.core.Figures;
import accordion.core.Version;
import accordion.tensor.Backend;
import accordion.tensor.KernelCheck;
import accordion.tensor.Loops;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.ExitCode;
import picocli.CommandLine.Mixin;

@Command(
    name = "doctor",
    description =
        "Shows the backend, BLAS, threads and memory, and checks the kernels' arithmetic on them.",
    footer = "  accordion doctor --device gpu")
final class DoctorCommand implements Callable<Integer> {
  private record Findings(
      String version,
      String java,
      String system,
      String backend,
      boolean cudaBuild,
      Backend.@Nullable Gpu gpu,
      String blas,
      String kernels,
      int vectorBits,
      int threads,
      long heapBytes,
      double tolerance,
      List<KernelCheck.Result> checks,
      boolean passed) {}

  @Mixin DeviceFlag device;
  @Mixin CommonFlags common;

  @Override
  public Integer call() {
    try (ConsoleProgress progress = common.progress()) {
      device.apply(progress);
    }
    List<KernelCheck.Result> checks = KernelCheck.run(common.seed);
    Findings found =
        new Findings(
            Version.current(),
            Runtime.version().toString(),
            System.getProperty("os.name") + " " + System.getProperty("os.arch"),
            Backend.isGpu() ? "cuda" : "cpu",
            Backend.hasCuda(),
            Backend.gpu(),
            Backend.blas(),
            Backend.usesNd4jKernels() ? "nd4j" : "host",
            Loops.vectorBits(),
            common.threads,
            Runtime.getRuntime().maxMemory(),
            KernelCheck.TOLERANCE,
            checks,
            checks.stream().allMatch(KernelCheck.Result::passed));
    common.print(found, () -> setup(found) + "\n" + checks(found));
    return found.passed ? ExitCode.OK : ExitCode.SOFTWARE;
  }

  private static TextTable setup(Findings found) {
    TextTable table =
        new TextTable()
            .row("Accordion", found.version + (found.cudaBuild ? ", with CUDA" : ", without CUDA"))
            .row("Java", found.java + " on " + found.system)
            .row("Backend", found.backend)
            .row("BLAS", found.blas)
            .row("Kernels", found.kernels)
            .row("Vectors", found.vectorBits == 0 ? "none" : found.vectorBits + " bits")
            .row("Threads", found.threads)
            .row("Heap limit", megabytes(found.heapBytes));
    if (found.gpu != null) {
      table.row("GPU", found.gpu.name() + ", " + megabytes(found.gpu.memoryBytes()));
    }
    return table;
  }

  private static String megabytes(long bytes) {
    return Figures.of(bytes >> 20) + " MB";
  }

  private static String checks(Findings found) {
    TextTable table = new TextTable().row("Kernels", "Operation", "Error");
    for (KernelCheck.Result check : found.checks) {
      table.row(check.kernels(), check.operation(), check.error(), check.passed() ? "ok" : "WRONG");
    }
    String verdict =
        found.passed
            ? "Every kernel agrees with plain Java to " + Figures.of(found.tolerance) + "."
            : "Some kernels give wrong numbers. Do not use this backend, and please report it.";
    return table + "\n" + verdict;
  }
}
