package accordion.features;

import java.util.List;

/** Turns the cells of one column into numbers. Its implementations are stored as plain JSON. */
interface ColumnEncoder {
  /** How many standard deviations a number may lie from the mean. */
  double CLIP = 5;

  String OTHER = "(other)";
  String MISSING = "(missing)";

  String column();

  /** One for each encoded position. */
  List<String> names();

  /** [value][position] for the distinct values of {@code cells}. Rows may be shared. */
  float[][] encode(CodedColumn cells);

  /** The encoding of a missing cell. */
  float[] missing();

  /** Whether what a file holds is something that a fit could have made. */
  boolean wellFormed();

  /** Zeros, but for a 1 in the last place if {@code flagged}. */
  static float[] flag(int width, boolean flagged) {
    float[] row = new float[width];
    if (flagged) {
      row[width - 1] = 1;
    }
    return row;
  }
}
