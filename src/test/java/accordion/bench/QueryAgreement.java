package accordion.bench;

import accordion.query.Agreement;
import accordion.query.Agreement.Result;
import accordion.sequence.Processes;
import java.util.List;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** Importance sampling against counting, on 200 random Hawkes models of 3 to 10 types. */
public final class QueryAgreement {
  private static final int MODELS = 200;
  private static final int LONG_RUN = 20_000;

  private QueryAgreement() {}

  public static void main(String[] args) {
    Agreement agreement = new Agreement(LONG_RUN);
    for (int model = 0; model < MODELS; model++) {
      agreement.add(Processes.randomHawkes(3 + model % 8, model), model);
    }
    print(agreement);
  }

  static void print(Agreement agreement) {
    System.out.println(
        "question          mean z  rms z  max |z|  coverage  least efficiency  median");
    agreement.results().forEach(QueryAgreement::printRow);
  }

  private static void printRow(String kind, List<Result> results) {
    double[] efficiency = column(results, Result::efficiency).sorted().toArray();
    System.out.printf(
        "%-17s %6.2f %6.2f %8.2f %9.3f %17.3g %7.3g%n",
        kind,
        column(results, Result::z).average().orElseThrow(),
        Math.sqrt(column(results, r -> r.z() * r.z()).average().orElseThrow()),
        column(results, r -> Math.abs(r.z())).max().orElseThrow(),
        column(results, Result::coverage).average().orElseThrow(),
        efficiency[0],
        efficiency[efficiency.length / 2]);
  }

  private static DoubleStream column(List<Result> results, ToDoubleFunction<Result> part) {
    return results.stream().mapToDouble(part);
  }
}
