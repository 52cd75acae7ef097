package accordion.tensor;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class VectorLoopsTest {
  private static final String LAUNCHER = "@src/main/launcher/jvm.options";
  private static final int[] LENGTHS =
      IntStream.concat(IntStream.rangeClosed(1, 140), IntStream.of(523, 2211)).toArray();

  /** Longer than the loop's length, so that a write past its end shows. */
  private static float[] noise(Random random, int length) {
    float[] values = new float[length + 9];
    for (int i = 0; i < values.length; i++) {
      values[i] = (float) (random.nextGaussian() * Math.exp(2 * random.nextGaussian()));
    }
    return values;
  }

  /** The results of every loop at every length, as text that tells all floats apart. */
  private static List<String> results(PlainLoops loops) {
    List<String> results = new ArrayList<>();
    var random = new Random(1);
    for (int length : LENGTHS) {
      float[] a = noise(random, length);
      float[] b = noise(random, length);
      float[] c = noise(random, length);
      results.add("dot " + loops.dot(a, b, length));
      results.add("sum " + loops.sum(a, length));
      loops.add(a, b, length);
      loops.add(a, 0.3f, c, length);
      loops.add(a, -0.7f, b, c, noise(random, length), noise(random, length), length);
      loops.scale(a, 1.1f, length);
      results.add("add and scale " + Arrays.toString(a));
      float[] input = Arrays.copyOf(a, length / 4 * 4);
      float[] logits = noise(random, 16);
      loops.blockProducts(
          input, noise(random, 24 * (input.length + 1)), new int[] {2, 1}, 2, logits);
      results.add("block products " + Arrays.toString(logits));
      results.add("rows " + ofRows(loops, random, length));
      loops.softsign(b, length);
      results.add("softsign " + Arrays.toString(b));
      loops.exp(c, 1.5f, length);
      results.add("exp " + Arrays.toString(c));
      float[][] parts = new float[8][(length + 7) / 8];
      loops.split(c, length, parts, c);
      results.add("split " + Arrays.deepToString(parts) + Arrays.toString(c));
      a[random.nextInt(length)] = Float.NaN;
      results.add("max " + loops.max(a, length));
      Arrays.fill(a, -0f);
      a[random.nextInt(length)] = 0;
      results.add("max of zeros " + loops.max(a, length));
    }
    return results;
  }

  private static String ofRows(PlainLoops loops, Random random, int width) {
    RowTable table = new RowTable(5, width);
    IntStream.range(0, 5).forEach(row -> table.set(row, noise(random, width)));
    int count = 1 + width % 11;
    int[] rows = random.ints(count + 2, 0, 5).toArray();
    float[] sum = table.newRow();
    loops.addRows(sum, table, rows, 2, count, noise(random, count));
    float[] dots = RowTable.newResults(count);
    loops.dots(sum, table, rows, 2, count, dots);
    return Arrays.toString(sum) + Arrays.toString(Arrays.copyOf(dots, count));
  }

  /** Prints the width that is available, and whether it gives the plain loops' bits. */
  static final class Comparison {
    public static void main(String[] args) {
      PlainLoops best = VectorProvider.load().orElse(Loops.inUse());
      System.out.print(best.vectorBits() + " " + results(best).equals(results(new PlainLoops())));
    }
  }

  /** Waits for the move to vectors, and so compares them as the optimising compiler left them. */
  static final class LongRun {
    public static void main(String[] args) throws InterruptedException {
      System.out.print(Loops.inUse().vectorBits());
      Loops.exp(new float[2048], 0, 2048);
      long end = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
      while (Loops.inUse().vectorBits() == 0 && System.nanoTime() < end) {
        Thread.sleep(20);
      }
      System.out.print(" " + (Loops.inUse().vectorBits() > 0));
      System.out.print(" " + results(Loops.inUse()).equals(results(new PlainLoops())));
    }
  }

  /** All that a new JVM prints, warnings included. */
  private static String output(Class<?> main, String flags) throws IOException {
    List<String> words = new ArrayList<>();
    words.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    words.addAll(List.of(flags.split(" ")));
    words.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    var builder = new ProcessBuilder(words).redirectErrorStream(true);
    builder.environment().remove("JAVA_TOOL_OPTIONS");
    return new String(builder.start().getInputStream().readAllBytes(), UTF_8);
  }

  @ParameterizedTest
  @CsvSource({
    LAUNCHER + ", (128|256) true",
    LAUNCHER + " -XX:MaxVectorSize=16, 128 true",
    "-Xss1m, 0 true"
  })
  void everyWidthGivesThePlainLoopsBitsAndNoWarning(String flags, String expected)
      throws IOException {
    assertThat(output(Comparison.class, flags)).matches(expected);
  }

  @Test
  @Tag("slow")
  void aLongRunMovesToVectorsAndKeepsItsBits() throws IOException {
    assertThat(output(LongRun.class, LAUNCHER)).isEqualTo("0 true true");
  }

  @Test
  void dotProductsAndSumsAgreeWithDoublePrecision() {
    var random = new Random(2);
    for (int length : LENGTHS) {
      float[] a = noise(random, length);
      float[] b = noise(random, length);
      double[] terms = IntStream.range(0, length).mapToDouble(i -> a[i]).toArray();
      double[] products = IntStream.range(0, length).mapToDouble(i -> terms[i] * b[i]).toArray();
      assertSumOf(terms, Loops.sum(a, length));
      assertSumOf(products, Loops.dot(a, b, length));
    }
  }

  @Test
  void aTablesRowsAgreeWithDoublePrecision() {
    var random = new Random(3);
    for (int width : LENGTHS) {
      float[][] values = new float[6][];
      Arrays.setAll(values, row -> Arrays.copyOf(noise(random, width), width));
      RowTable table = RowTable.of(values);
      int count = 1 + width % 9;
      int[] rows = random.ints(count + 1, 0, values.length).toArray();
      float[] factors = noise(random, count);
      float[] sum = table.newRow();
      table.addRows(sum, rows, 1, count, factors);
      float[] dots = RowTable.newResults(count);
      table.dots(sum, rows, 1, count, dots);
      assertSumOf(
          IntStream.range(0, count)
              .mapToDouble(i -> (double) factors[i] * values[rows[1 + i]][width - 1])
              .toArray(),
          sum[width - 1]);
      assertSumOf(
          IntStream.range(0, width)
              .mapToDouble(k -> (double) sum[k] * values[rows[count]][k])
              .toArray(),
          dots[count - 1]);
    }
  }

  private static void assertSumOf(double[] terms, double sum) {
    double size = Arrays.stream(terms).map(Math::abs).sum();
    assertThat(sum).isCloseTo(Arrays.stream(terms).sum(), within(1e-6 * size));
  }
}
