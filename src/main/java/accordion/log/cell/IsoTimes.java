package accordion.log.cell;

import java.time.LocalDate;
import java.time.Month;
import java.time.Year;

/** Reads the commonest ISO 8601 times as bytes, many times faster than java.time. */
public final class IsoTimes {
  public static final long DAY = 86_400_000;

  /** The length of 2024-01-31T10:00:00. */
  private static final int SECONDS_END = 19;

  private int lastDate = -1;
  private long lastMidnight;

  /** The last value that was parsed, in milliseconds. */
  public long millis;

  /** Whether it had an offset. If not, {@link #millis} is on the wall clock. */
  boolean zoned;

  /** Returns false for anything but a valid yyyy-MM-ddTHH:mm:ss[.fraction][Z|+HH:mm]. */
  public boolean parse(byte[] b, int length) {
    if (length < SECONDS_END
        || b[4] != '-'
        || b[7] != '-'
        || (b[10] != 'T' && b[10] != ' ')
        || b[13] != ':'
        || b[16] != ':') {
      return false;
    }
    int hour = pair(b, 11, 23);
    int minute = pair(b, 14, 59);
    int second = pair(b, 17, 59);
    if ((hour | minute | second) < 0 || !date(b)) {
      return false;
    }
    millis = lastMidnight + 1000L * (3600 * hour + 60 * minute + second);
    int at = SECONDS_END;
    if (at < length && b[at] == '.') {
      at++;
      for (int scale = 100; at < length && b[at] >= '0' && b[at] <= '9'; scale /= 10) {
        millis += (long) scale * (b[at++] - '0');
      }
    }
    zoned = at < length;
    return !zoned || (at + 1 == length && b[at] == 'Z') || (at + 6 == length && offset(b, at));
  }

  private boolean date(byte[] b) {
    int century = pair(b, 0, 99);
    int year = pair(b, 2, 99);
    int month = pair(b, 5, 12);
    int day = pair(b, 8, 31);
    if ((century | year) < 0 || month < 1 || day < 1) {
      return false;
    }
    year += 100 * century;
    int date = (year * 100 + month) * 100 + day;
    if (date != lastDate) {
      if (day > Month.of(month).length(Year.isLeap(year))) {
        return false;
      }
      lastDate = date;
      lastMidnight = DAY * LocalDate.of(year, month, day).toEpochDay();
    }
    return true;
  }

  private boolean offset(byte[] b, int at) {
    int hours = pair(b, at + 1, 17);
    int minutes = pair(b, at + 4, 59);
    millis -= (b[at] == '-' ? -60_000L : 60_000L) * (60 * hours + minutes);
    return (b[at] == '+' || b[at] == '-') && b[at + 3] == ':' && (hours | minutes) >= 0;
  }

  /** Two digits up to {@code most}, or -1. */
  private static int pair(byte[] b, int at, int most) {
    int tens = b[at] - '0';
    int ones = b[at + 1] - '0';
    int value = 10 * tens + ones;
    return tens < 0 || tens > 9 || ones < 0 || ones > 9 || value > most ? -1 : value;
  }
}
