package accordion.service.http;

import accordion.core.Workers;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Bounds the heavy work that is done inside requests: a few at once, and a few more waiting. */
public final class ConcurrencyLimit {
  private static final int MAX_WAITING = 64;
  private static final int WAIT_SECONDS = 60;

  private final Semaphore places = new Semaphore(Math.max(4, Workers.allCores()), true);

  public <T> T pass(Supplier<T> work) {
    try {
      if (places.getQueueLength() >= MAX_WAITING
          || !places.tryAcquire(WAIT_SECONDS, TimeUnit.SECONDS)) {
        throw HttpStatusException.busy("The service is busy with other requests. Try again later.");
      }
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw HttpStatusException.busy("The service is stopping.");
    }
    try {
      return work.get();
    } finally {
      places.release();
    }
  }
}
