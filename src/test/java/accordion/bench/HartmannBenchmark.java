package accordion.bench;

import accordion.tune.Hartmann;
import java.time.Duration;
import java.util.stream.IntStream;
import org.hipparchus.stat.descriptive.DescriptiveStatistics;

/** Online-offline against online-only search. Arguments: the number of seeds, and the first. */
public final class HartmannBenchmark {
  private HartmannBenchmark() {}

  public static void main(String[] args) {
    int seeds = args.length > 0 ? Integer.parseInt(args[0]) : 30;
    int first = args.length > 1 ? Integer.parseInt(args[1]) : 1;
    Duration start = cpuTime();
    double[] both =
        IntStream.range(first, first + seeds).mapToDouble(Hartmann::interleaved).toArray();
    double seconds = cpuTime().minus(start).toMillis() / 1e3;
    double[] alone =
        IntStream.range(first, first + seeds).mapToDouble(Hartmann::onlineOnly).toArray();
    print("online and offline", both);
    print("online only", alone);
    print("difference", IntStream.range(0, seeds).mapToDouble(i -> both[i] - alone[i]).toArray());
    System.out.printf("CPU seconds per suggestion %.4f%n", seconds / seeds / Hartmann.SUGGESTIONS);
  }

  /** Of the whole process, so that the compiler and the collector count. */
  private static Duration cpuTime() {
    return ProcessHandle.current().info().totalCpuDuration().orElseThrow();
  }

  private static void print(String name, double[] values) {
    var statistics = new DescriptiveStatistics(values);
    System.out.printf(
        "%-20s mean %.3f  se %.3f  median %.3f  worst %.3f%n",
        name,
        statistics.getMean(),
        statistics.getStandardDeviation() / Math.sqrt(values.length),
        statistics.getPercentile(50),
        statistics.getMax());
  }
}
