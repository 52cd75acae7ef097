package accordion.log.table;

import accordion.InputException;
import accordion.core.Figures;

/** The most that an input may hold. The table in docs/limits.md repeats these. */
public final class InputLimits {
  public static final int LINE_BYTES = 16 << 20;
  public static final int COLUMNS = 10_000;
  static final int NESTING = 32;
  public static final int SLATE = 10_000;
  public static final int ID_BYTES = 4096;
  public static final int USERS = 100_000_000;
  public static final int ITEMS = 10_000_000;

  /** Sources, and A/B cells. */
  public static final int LABELS = Short.MAX_VALUE;

  public static final int ROWS = 2_000_000_000;
  static final int FILES = 100_000;
  static final long ARROW_BATCH_BYTES = 2L << 30;
  static final int TABLE_CELLS = 100_000_000;

  /** The entries of one JSON row's lists, times their keys. */
  static final int LIST_CELLS = 10_000_000;

  public static final int EVENT_TYPES = 2000;

  /** Outcomes, and context columns. */
  public static final int EXTRA_COLUMNS = 64;

  /** The distinct values of one context column. */
  public static final int CONTEXT_VALUES = 1_000_000;

  /** The impressions that one row of counts may stand for. */
  public static final int COUNT = 10_000_000;

  static final long WORKBOOK_BYTES = 1L << 30;

  /** Each part of a workbook that is held in memory, such as its shared texts. */
  static final int WORKBOOK_PART_BYTES = 64 << 20;

  static final int SHEETS = 100;

  // These two are Excel's own.
  static final int SHEET_ROWS = 1 << 20;
  static final int SHEET_CELL_CHARS = 32_767;

  private InputLimits() {}

  public static void checkColumns(int count, String where) {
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
