package accordion.model.visits;

import java.util.Arrays;
import java.util.stream.DoubleStream;

/**
 * The factor of the visit rate that all users share: hour of day, times day of week, times a trend.
 * It is constant within each hour. Its integral is the warped time on which excitation decays.
 */
public final class Clock {
  private static final int WEEK = 168;
  private static final int STEPS = 4096;

  /**
   * What the clock is the product of.
   *
   * @param hours [24] from midnight UTC
   * @param weekdays [7] from Thursday, the weekday of day 0
   * @param trend a level for each block of days, and then one for the future; the first also covers
   *     all earlier time
   * @param future the day on which the last level begins
   */
  public record Factors(
      double[] hours, double[] weekdays, double[] trend, double blockDays, double future) {}

  private final Factors factors;
  private final double[] week = new double[WEEK];
  private final double[] weekSum = new double[WEEK + 1];
  // For equal steps of the week's sum, an hour at or before the one that holds the step's start.
  private final int[] hourBefore = new int[STEPS];
  // At the start of each block: the integral of the weekly pattern, and warped time.
  private final double[] blockPattern;
  private final double[] blockWarp;

  public Clock(Factors factors) {
    this.factors = factors;
    for (int hour = 0; hour < WEEK; hour++) {
      week[hour] = factors.hours[hour % 24] * factors.weekdays[hour / 24];
      weekSum[hour + 1] = weekSum[hour] + week[hour] / 24;
    }
    Arrays.setAll(hourBefore, step -> floor(weekSum, WEEK, (step - 0.01) * weekSum[WEEK] / STEPS));
    int blocks = factors.trend.length;
    blockPattern = new double[blocks];
    blockWarp = new double[blocks];
    for (int block = blocks - 1; block >= 0; block--) {
      blockPattern[block] = pattern(factors.future - (blocks - 1 - block) * factors.blockDays);
      if (block < blocks - 1) {
        double length = blockPattern[block + 1] - blockPattern[block];
        blockWarp[block] = blockWarp[block + 1] - factors.trend[block] * length;
      }
    }
  }

  /** The clock that is always one. */
  public static Clock flat(int blocks, double blockDays, double future) {
    return new Clock(new Factors(ones(24), ones(7), ones(blocks + 1), blockDays, future));
  }

  private static double[] ones(int count) {
    return DoubleStream.generate(() -> 1).limit(count).toArray();
  }

  public Factors factors() {
    return factors;
  }

  public int block(double day) {
    int last = blockWarp.length - 1;
    double block = last + Math.floor((day - factors.future) / factors.blockDays);
    return (int) Math.max(0, Math.min(last, block));
  }

  public double at(double day) {
    return factors.trend[block(day)] * week[Math.floorMod((long) Math.floor(day * 24), WEEK)];
  }

  /** The integral of the clock up to {@code day}, counted from where the future begins. */
  public double warp(double day) {
    int block = block(day);
    return blockWarp[block] + factors.trend[block] * (pattern(day) - blockPattern[block]);
  }

  /** The inverse of {@link #warp}. */
  public double unwarp(double warped) {
    int block = warped >= 0 ? blockWarp.length - 1 : floor(blockWarp, blockWarp.length, warped);
    double pattern = blockPattern[block] + (warped - blockWarp[block]) / factors.trend[block];
    double weeks = Math.floor(pattern / weekSum[WEEK]);
    double rest = pattern - weeks * weekSum[WEEK];
    int hour = hourBefore[Math.max(0, Math.min(STEPS - 1, (int) (rest / weekSum[WEEK] * STEPS)))];
    while (hour < WEEK - 1 && weekSum[hour + 1] <= rest) {
      hour++;
    }
    return 7 * weeks + hour / 24.0 + (rest - weekSum[hour]) / week[hour];
  }

  private static int floor(double[] sorted, int length, double value) {
    int found = Arrays.binarySearch(sorted, 0, length, value);
    return found >= 0 ? found : Math.max(0, -found - 2);
  }

  private double pattern(double day) {
    double weeks = Math.floor(day / 7);
    double rest = day - 7 * weeks;
    int hour = Math.max(0, Math.min(WEEK - 1, (int) (rest * 24)));
    return weeks * weekSum[WEEK] + weekSum[hour] + (rest - hour / 24.0) * week[hour];
  }
}
