package accordion.model.state;

import java.time.Instant;

/** The model's time axis: days since 1970 UTC. */
public final class Days {
  public static final double MILLIS = 86_400_000;

  private Days() {}

  public static double of(long millis) {
    return millis / MILLIS;
  }

  public static double of(Instant time) {
    return of(time.toEpochMilli());
  }

  public static long millis(double day) {
    return Math.round(day * MILLIS);
  }

  public static Instant instant(double day) {
    return Instant.ofEpochMilli(millis(day));
  }
}
