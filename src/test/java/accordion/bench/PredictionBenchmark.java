package accordion.bench;

import accordion.tune.Surfaces;
import accordion.tune.Surfaces.Errors;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;

/** What a simulator adds to predictions, by its correlation with the truth. Argument: seeds. */
public final class PredictionBenchmark {
  private PredictionBenchmark() {}

  public static void main(String[] args) {
    int seeds = args.length > 0 ? Integer.parseInt(args[0]) : 30;
    System.out.println(
        "correlation  live only  with simulator  ratio of means  mean ratio  coverage");
    for (double correlation : new double[] {0.99, 0.95, 0.8, 0}) {
      List<Errors> errors =
          IntStream.rangeClosed(1, seeds).mapToObj(s -> Surfaces.errors(correlation, s)).toList();
      double single = mean(errors, Errors::singleTask);
      double multi = mean(errors, Errors::multiTask);
      System.out.printf(
          "%11.2f %10.4f %15.4f %15.2f %11.2f %9.2f%n",
          correlation,
          single,
          multi,
          single / multi,
          mean(errors, e -> e.singleTask() / e.multiTask()),
          mean(errors, Errors::coverage));
    }
  }

  private static double mean(List<Errors> errors, ToDoubleFunction<Errors> figure) {
    return errors.stream().mapToDouble(figure).average().orElseThrow();
  }
}
