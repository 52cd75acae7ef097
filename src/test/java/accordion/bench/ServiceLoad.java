package accordion.bench;

import accordion.service.Load;
import accordion.service.ServiceProcess;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;

/** 32 clients against one service, for 60 seconds or as many as the argument says. Linux only. */
public final class ServiceLoad {
  private static final int CLIENTS = 32;
  private static final int SAMPLES = 6;

  private ServiceLoad() {}

  public static void main(String[] args) throws Exception {
    int seconds = args.length == 0 ? 60 : Integer.parseInt(args[0]);
    var timer = Executors.newSingleThreadScheduledExecutor();
    try (var service = new ServiceProcess(Files.createTempDirectory("accordion-load-"))) {
      long pid = service.process.pid();
      long period = 1000L * seconds / SAMPLES;
      Runnable watch =
          () -> timer.scheduleAtFixedRate(() -> printMemory(pid), 0, period, TimeUnit.MILLISECONDS);
      Load load = new Load(service.http, Path.of("models/small.model"));
      System.out.println(load.run(CLIENTS, Duration.ofSeconds(seconds), watch));
      timer.shutdown();
      timer.awaitTermination(1, TimeUnit.MINUTES);
    } finally {
      timer.shutdownNow();
    }
  }

  private static void printMemory(long pid) {
    String jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd").toString();
    try {
      String resident = field(Files.readString(Path.of("/proc/" + pid + "/status")), "VmRSS:");
      // The histogram counts only what survives a full collection.
      Process histogram = new ProcessBuilder(jcmd, "" + pid, "GC.class_histogram").start();
      String text = new String(histogram.getInputStream().readAllBytes(), StandardCharsets.UTF_8);
      System.out.printf(
          "resident %d MiB, live heap %d MiB%n",
          Long.parseLong(resident) >> 10, Long.parseLong(field(text, "Total\\s+\\d+")) >> 20);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String field(String text, String before) {
    return Pattern.compile(before + "\\s+(\\d+)")
        .matcher(text)
        .results()
        .findAny()
        .orElseThrow()
        .group(1);
  }
}
