package accordion.core;

import static accordion.InputException.require;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;
import java.util.function.IntConsumer;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Runs numbered tasks on a fixed number of threads. Results arrive in task order, so nothing that
 * is computed from them depends on the thread count. A task must not use its own pool.
 */
public final class Workers implements AutoCloseable {
  private static final int MAX_THREADS = 1024;

  private final int threads;
  private final @Nullable ExecutorService pool;

  /** One thread runs the tasks on the caller's. */
  public Workers(int threads) {
    this.threads = checkThreads(threads);
    pool = threads == 1 ? null : Executors.newFixedThreadPool(threads, Workers::daemon);
  }

  public static int allCores() {
    return Runtime.getRuntime().availableProcessors();
  }

  public static int checkThreads(int threads) {
    require(
        threads >= 1 && threads <= MAX_THREADS,
        "--threads must be from 1 to %s, not %s.",
        MAX_THREADS,
        threads);
    return threads;
  }

  private static Thread daemon(Runnable work) {
    Thread thread = new Thread(work, "accordion-worker");
    thread.setDaemon(true);
    return thread;
  }

  public int threads() {
    return threads;
  }

  public void run(int tasks, IntConsumer task) {
    map(
        tasks,
        index -> {
          task.accept(index);
          return index;
        });
  }

  public <T> List<T> map(int tasks, IntFunction<T> task) {
    List<T> results = new ArrayList<>(tasks);
    inOrder(tasks, tasks, task, results::add);
    return results;
  }

  /** Hands each result to {@code sink} on the caller's thread, holding only a few at a time. */
  public <T> void stream(int tasks, IntFunction<T> task, Consumer<T> sink) {
    inOrder(tasks, 2 * threads, task, sink);
  }

  private <T> void inOrder(int tasks, int ahead, IntFunction<T> task, Consumer<T> sink) {
    if (pool == null || tasks == 1) {
      for (int index = 0; index < tasks; index++) {
        sink.accept(task.apply(index));
      }
      return;
    }
    Deque<Future<T>> pending = new ArrayDeque<>();
    try {
      for (int next = 0; next < tasks || !pending.isEmpty(); ) {
        while (next < tasks && pending.size() < ahead) {
          int index = next++;
          pending.add(pool.submit(() -> task.apply(index)));
        }
        sink.accept(await(pending.remove()));
      }
    } finally {
      pending.forEach(future -> future.cancel(false));
    }
  }

  private static <T> T await(Future<T> future) {
    try {
      return future.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new CancellationException("Interrupted");
    } catch (ExecutionException e) {
      if (e.getCause() instanceof RuntimeException cause) {
        throw cause;
      }
      if (e.getCause() instanceof Error cause) {
        throw cause;
      }
      throw new IllegalStateException(e);
    }
  }

  /** Waits for running tasks, which may hold native buffers that the caller is about to free. */
  @Override
  public void close() {
    if (pool == null) {
      return;
    }
    pool.shutdownNow();
    boolean interrupted = Thread.interrupted();
    while (!pool.isTerminated()) {
      try {
        pool.awaitTermination(1, TimeUnit.MINUTES);
      } catch (InterruptedException e) {
        interrupted = true;
      }
    }
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }
}
