package accordion.log;

import accordion.InputException;
import accordion.core.Figures;

/** The most that an input may hold. The table in docs/limits.md repeats these. */
final class Limits {
  static final int LINE_BYTES = 16 << 20;
  static final int COLUMNS = 10_000;
  static final int NESTING = 32;
  static final int SLATE = 10_000;
  static final int ID_BYTES = 4096;
  static final int USERS = 100_000_000;
  static final int ITEMS = 10_000_000;

  /** Sources, and A/B cells. */
  static final int LABELS = Short.MAX_VALUE;

  static final int ROWS = 2_000_000_000;
  static final int FILES = 100_000;
  static final long ARROW_BATCH_BYTES = 2L << 30;
  static final int TABLE_CELLS = 100_000_000;

  private Limits() {}

  static void checkColumns(int count, String where) {
    if (count > COLUMNS) {
      throw tooManyColumns(where);
    }
  }

  static InputException tooManyColumns(String where) {
    return new InputException(
        where
            + " has more than "
            + Figures.of(COLUMNS)
            + " columns, which is the limit. Keep only those that are needed.");
  }
}
