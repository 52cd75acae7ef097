package accordion.log.ingest;

import accordion.log.LogSummary;
import accordion.log.table.Records;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Counts the rows with one kind of trouble, and remembers where the first few are. */
final class RowCounter {
  private static final int KEPT = 10;

  private final String reason;
  private final List<String> files = new ArrayList<>();
  private final List<Long> lines = new ArrayList<>();
  private long rows;

  /** {@code reason} completes "rows with ...". */
  RowCounter(String reason) {
    this.reason = reason;
  }

  void add(Records records) {
    add(records.name(), records.line(), 1);
  }

  void add(String file, long line, long count) {
    rows += count;
    if (lines.size() < KEPT) {
      files.add(file);
      lines.add(line);
    }
  }

  long rows() {
    return rows;
  }

  LogSummary.Skipped summary() {
    String file = files.get(0);
    return new LogSummary.Skipped(
        reason, rows, file, List.copyOf(lines.subList(0, Collections.frequency(files, file))));
  }
}
