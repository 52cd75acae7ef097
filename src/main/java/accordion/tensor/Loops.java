package accordion.tensor;

/**
 * The hot loops over float arrays. They start as {@link PlainLoops}, and a long run over long rows
 * moves to vector instructions where {@link VectorProvider} finds them. Both give the same bits.
 */
public final class Loops {
  public static final float EXPONENT_LIMIT = 60;

  // Not volatile: it has no state to publish, and a thread that sees the old value is only slower.
  private static PlainLoops loops = new PlainLoops();

  // The move costs a second or two of compiling, which only long rows pay back.
  private static final int LONG_ROW = 1024;
  private static volatile boolean asked;

  private Loops() {}

  /** The width of the vector instructions that a long run would use, or 0 if it would use none. */
  public static int vectorBits() {
    return VectorProvider.load().map(PlainLoops::vectorBits).orElse(0);
  }

  /** Says that short rows will follow in such numbers that they too pay for the move. */
  public static void expectLongRun() {
    if (!asked) {
      askForVectors();
    }
  }

  /**
   * The same for work that will surely take many seconds, so that the move does not wait to see.
   */
  public static void startLongRun() {
    expectLongRun();
    VectorProvider.hurry();
  }

  private static synchronized void askForVectors() {
    if (!asked) {
      asked = true;
      VectorProvider.whenFaster(faster -> loops = faster);
    }
  }

  static PlainLoops inUse() {
    return loops;
  }

  public static void add(float[] sum, float[] term, int length) {
    loops.add(sum, term, length);
  }

  public static void add(float[] sum, float factor, float[] term, int length) {
    loops.add(sum, factor, term, length);
  }

  /**
   * Four terms in one pass: a short loop costs more to enter than to run, and its loads overlap.
   */
  static void add(
      float[] sum, float factor, float[] a, float[] b, float[] c, float[] d, int length) {
    loops.add(sum, factor, a, b, c, d, length);
  }

  /**
   * Cuts the entries into eight parts of one width, and adds the parts up. What lies beyond {@code
   * count} in the parts must be zero. {@code sums} may be {@code entries}.
   */
  static void split(float[] entries, int count, float[][] parts, float[] sums) {
    loops.split(entries, count, parts, sums);
  }

  public static void scale(float[] values, float factor, int length) {
    loops.scale(values, factor, length);
  }

  public static float dot(float[] a, float[] b, int length) {
    return loops.dot(a, b, length);
  }

  /**
   * The logits of {@code count} blocks of a {@link SoftmaxTree}'s table. The input's length is a
   * multiple of four.
   */
  static void blockProducts(float[] input, float[] table, int[] blocks, int count, float[] logits) {
    loops.blockProducts(input, table, blocks, count, logits);
  }

  public static double sum(float[] values, int length) {
    return loops.sum(values, length);
  }

  public static float max(float[] values, int length) {
    return loops.max(values, length);
  }

  /** x / (1 + |x|). */
  public static void softsign(float[] values, int length) {
    loops.softsign(values, length);
  }

  /**
   * Replaces x by exp(x - shift), to about five digits. The exponent is held within {@link
   * #EXPONENT_LIMIT} of zero, which keeps overflow and slow denormal numbers away. It must be
   * within a million of zero to begin with.
   */
  public static void exp(float[] values, float shift, int length) {
    if (length >= LONG_ROW) {
      expectLongRun();
    }
    loops.exp(values, shift, length);
  }
}
