package accordion.service.routes;

import accordion.service.jobs.Job;
import accordion.service.jobs.JobQueue;
import java.lang.management.ManagementFactory;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.DoubleAdder;
import java.util.concurrent.atomic.LongAdder;

/** Counts requests, and writes the service's figures in Prometheus's text format. */
public final class ServiceMetrics {
  public static final String MEDIA_TYPE = "text/plain; version=0.0.4; charset=utf-8";

  private final Map<String, LongAdder> requests = new ConcurrentSkipListMap<>();
  private final Map<String, DoubleAdder> seconds = new ConcurrentSkipListMap<>();

  /** {@code operation} is one of our own names, so that clients cannot add series. */
  public void count(String operation, int status, double took) {
    String labels = "{operation=\"" + operation + "\",status=\"" + status + "\"}";
    requests.computeIfAbsent(labels, key -> new LongAdder()).increment();
    seconds.computeIfAbsent(labels, key -> new DoubleAdder()).add(took);
  }

  public String text(JobQueue jobs, int environments) {
    Map<String, Integer> states = new TreeMap<>();
    for (Job.State state : Job.State.values()) {
      states.put("{state=\"" + state + "\"}", jobs.count(state));
    }
    Runtime runtime = Runtime.getRuntime();
    return counter("requests_total", "Requests answered.", requests)
        + counter("request_seconds_total", "Time spent on them.", seconds)
        + family("jobs", "gauge", "Jobs by state.", states)
        + gauge("environments", "Open environments.", environments)
        + gauge("heap_bytes", "Java heap in use.", runtime.totalMemory() - runtime.freeMemory())
        + gauge("heap_max_bytes", "The most that the heap may grow to.", runtime.maxMemory())
        + gauge("threads", "Live threads.", ManagementFactory.getThreadMXBean().getThreadCount());
  }

  private static String counter(String name, String help, Map<String, ? extends Number> series) {
    return family(name, "counter", help, series);
  }

  private static String gauge(String name, String help, long value) {
    return family(name, "gauge", help, Map.of("", value));
  }

  private static String family(
      String name, String type, String help, Map<String, ? extends Number> series) {
    String full = "accordion_" + name;
    var text = new StringBuilder("# HELP " + full + " " + help + "\n");
    text.append("# TYPE " + full + " " + type + "\n");
    series.forEach((labels, value) -> text.append(full + labels + " " + value + "\n"));
    return text.toString();
  }
}
