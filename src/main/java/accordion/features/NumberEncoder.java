package accordion.features;

import static java.util.Objects.requireNonNull;

import accordion.InputException;
import accordion.log.cell.ColumnNames;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.datavec.api.transform.MathOp;
import org.datavec.api.transform.TransformProcess;
import org.datavec.api.transform.analysis.counter.DoubleAnalysisCounter;
import org.datavec.api.transform.schema.Schema;
import org.datavec.api.transform.transform.doubletransform.StandardizeNormalizer;
import org.datavec.api.writable.DoubleWritable;

/**
 * A number or a date, standardised and clipped. A missing one is the mean.
 *
 * @param dates whether the cells are dates, which count in days
 * @param logarithmic whether sign(x) log(1 + |x|) is taken first
 * @param flagged whether a second position marks a missing cell
 */
record NumberEncoder(
    String column,
    boolean dates,
    boolean logarithmic,
    double mean,
    double deviation,
    boolean flagged)
    implements ColumnEncoder {
  /** A normal distribution has 3, and an exponential one 9. */
  private static final double HEAVY_KURTOSIS = 8;

  private static final String VALUE = "value";

  NumberEncoder {
    requireNonNull(column);
  }

  static NumberEncoder fit(CodedColumn cells, boolean dates, double[] numbers) {
    double[] sample = ColumnNumbers.sorted(cells, numbers);
    DoubleAnalysisCounter analysis = analyse(sample);
    boolean logarithmic = !dates && isHeavyTailed(sample, analysis);
    if (logarithmic) {
      analysis = analyse(Arrays.stream(sample).map(NumberEncoder::signedLog).toArray());
    }
    double deviation = analysis.getSampleStdev();
    return new NumberEncoder(
        cells.name(),
        dates,
        logarithmic,
        analysis.getMean(),
        deviation > 0 ? deviation : 1,
        cells.rowsWhere(v -> !Double.isNaN(numbers[v])) < cells.rows());
  }

  private static DoubleAnalysisCounter analyse(double[] sample) {
    var counter = new DoubleAnalysisCounter();
    Arrays.stream(sample).forEach(x -> counter.add(new DoubleWritable(x)));
    return counter;
  }

  private static boolean isHeavyTailed(double[] sample, DoubleAnalysisCounter analysis) {
    double mean = analysis.getMean();
    double deviation = analysis.getSampleStdev();
    return !Double.isFinite(deviation)
        || Arrays.stream(sample).map(x -> Math.pow((x - mean) / deviation, 4)).average().orElse(0)
            > HEAVY_KURTOSIS;
  }

  private static double signedLog(double x) {
    return Math.copySign(StrictMath.log1p(Math.abs(x)), x);
  }

  @Override
  public List<String> names() {
    return flagged ? List.of(column, column + "=" + MISSING) : List.of(column);
  }

  @Override
  public float[][] encode(CodedColumn cells) {
    double[] numbers = dates ? ColumnNumbers.days(cells) : ColumnNumbers.numbers(cells);
    if (!flagged && 2L * cells.rowsWhere(v -> Double.isNaN(numbers[v])) > cells.knownRows()) {
      int first =
          IntStream.range(0, numbers.length)
              .filter(v -> Double.isNaN(numbers[v]))
              .min()
              .orElseThrow();
      throw new InputException(
          "The column %s held %s in training, but now has %s. Correct it, or leave the cell empty."
              .formatted(
                  ColumnNames.quote(column),
                  dates ? "dates" : "numbers",
                  ColumnNames.quote(cells.values().get(first))));
    }
    TransformProcess process =
        new TransformProcess.Builder(new Schema.Builder().addColumnDouble(VALUE).build())
            .transform(new StandardizeNormalizer(VALUE, mean, deviation))
            .doubleMathOp(VALUE, MathOp.ScalarMin, CLIP)
            .doubleMathOp(VALUE, MathOp.ScalarMax, -CLIP)
            .build();
    return Arrays.stream(numbers)
        .mapToObj(x -> Double.isNaN(x) ? missing() : encode(process, x))
        .toArray(float[][]::new);
  }

  private float[] encode(TransformProcess process, double x) {
    float[] row = new float[flagged ? 2 : 1];
    row[0] =
        process
            .execute(List.of(new DoubleWritable(logarithmic ? signedLog(x) : x)))
            .get(0)
            .toFloat();
    return row;
  }

  @Override
  public float[] missing() {
    return ColumnEncoder.flag(flagged ? 2 : 1, flagged);
  }

  @Override
  public boolean wellFormed() {
    return Double.isFinite(mean) && Double.isFinite(deviation) && deviation > 0;
  }
}
