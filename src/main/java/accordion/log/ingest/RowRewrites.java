package accordion.log.ingest;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.Role;
import accordion.log.table.InputLimits;
import accordion.log.visits.UnsortedRows;

/** The passes over decoded rows that some logs need. Each writes the rows anew. */
final class RowRewrites {
  /** What an impression takes in the finished log, with room to sort it. */
  private static final int BYTES_PER_ROW = 32;

  private RowRewrites() {}

  /** Equal rows have one user, and so lie in one bucket. */
  static void dropRepeats(DecodedLog log) {
    UnsortedRows in = log.rows();
    UnsortedRows out = log.newTable(true);
    var row = in.newRow();
    for (int bucket = 0; bucket < UnsortedRows.BUCKETS; bucket++) {
      HashCounter seen = new HashCounter();
      int size = in.load(bucket);
      for (int i = 0; i < size; i++) {
        if (seen.count(in.get(i, row).content) == 0) {
          out.add(row);
        } else {
          log.filtered += row.count;
        }
      }
    }
    log.replaceRows(out);
  }

  /** Leaves one row for each impression in the period. */
  static void expandWithinPeriod(DecodedLog log, String name) {
    if (log.rows().has(Role.COUNT)) {
      checkTotal(log.rows(), name);
    } else if (!log.keptOutsidePeriod()) {
      return;
    }
    UnsortedRows out = log.newTable(false);
    log.rows()
        .forEach(
            row -> {
              if (!log.period.contains(row.time)) {
                log.leaveOut(row.time, row.count);
                return;
              }
              for (int copy = 0; copy < row.count; copy++) {
                out.add(row);
              }
            });
    log.replaceRows(out);
  }

  /** A few bytes can stand for more impressions than any disk holds, so this comes first. */
  private static void checkTotal(UnsortedRows rows, String name) {
    long[] total = {0};
    rows.forEach(row -> total[0] += row.count);
    long limit = Math.min(InputLimits.ROWS, Runtime.getRuntime().maxMemory() / BYTES_PER_ROW);
    require(
        total[0] <= limit,
        "The counts of %s add up to %s impressions, past the limit of %s for this much memory."
            + " Check --count, choose a period with --from and --until, or raise -Xmx in"
            + " ACCORDION_OPTS.",
        name,
        Figures.of(total[0]),
        Figures.of(limit));
  }
}
