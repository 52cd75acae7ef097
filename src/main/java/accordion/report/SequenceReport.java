package accordion.report;

import accordion.core.Figures;
import accordion.report.Page.Tile;
import accordion.sequence.Hawkes;
import accordion.sequence.SequenceModel;
import accordion.sequence.SequenceScore;
import accordion.sequence.SequenceScore.TypeCount;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.stream.IntStream;

/** The page of {@code fit}, and of {@code evaluate} on a sequence model. */
public final class SequenceReport {
  private static final int SHOWN = 20;

  private record Pair(String cause, String effect, double offspring, double halfLife) {}

  private SequenceReport() {}

  /** {@code data} names what was scored, as in "the validation sequences". */
  public static Page of(SequenceModel model, SequenceScore score, String data) {
    SequenceScore.Rescaling rescaling = score.timeRescaling();
    Page page = new Page("Sequence model", "A " + model.name() + " model, scored on " + data + ".");
    model.warnings().forEach(page::warning);
    page.tiles(
            new Tile(
                "Log-likelihood per event",
                Figures.of(score.logLikelihood()),
                "constant rates: " + Figures.of(score.baselineLogLikelihood())),
            new Tile(
                "Events",
                Figures.of(score.events()),
                "in " + Figures.of(score.sequences()) + " sequences"),
            new Tile(
                "Types guessed right", Figures.percent(score.typeAccuracy()), "given the time"),
            new Tile(
                "KS distance",
                Figures.of(rescaling.ksStatistic()),
                "p-value " + Figures.of(rescaling.pValue())))
        .charts(rescaling(rescaling.quantiles()), counts(score.types()));
    if (model instanceof Hawkes hawkes) {
      page.section("Strongest excitations")
          .text("Offspring are the events that one event causes directly, on average.")
          .table(
              List.of("An event of type", "Excites", "Offspring", "Half-life"), strongest(hawkes));
    }
    return page;
  }

  private static Chart rescaling(List<Double> quantiles) {
    int steps = quantiles.size() - 1;
    return new Chart(
            "Time rescaling", Axis.percent("Expected quantile"), Axis.percent("Observed quantile"))
        .caption(
            "Gaps, measured in the model's expected events. Below the diagonal, they are shorter"
                + " than it expects.")
        .diagonal("A true model")
        .line(
            "This model",
            IntStream.rangeClosed(0, steps).mapToDouble(step -> (double) step / steps).toArray(),
            quantiles.stream().mapToDouble(Double::doubleValue).toArray());
  }

  private static Chart counts(List<TypeCount> types) {
    List<TypeCount> shown =
        types.stream()
            .sorted(Comparator.comparingLong(TypeCount::observed).reversed())
            .limit(SHOWN)
            .toList();
    return new Chart(
            "Events by type",
            Axis.category("Type", shown.stream().map(TypeCount::type).toList()),
            Axis.linear("Events").fromZero())
        .caption("The commonest types, beside the area under each one's rate.")
        .bars("Observed", shown.stream().mapToDouble(TypeCount::observed).toArray())
        .bars("Expected", shown.stream().mapToDouble(TypeCount::expected).toArray());
  }

  private static List<List<Object>> strongest(Hawkes hawkes) {
    List<String> names = hawkes.types().names();
    double[][] offspring = hawkes.offspring();
    double[][] beta = hawkes.beta();
    List<Pair> pairs = new ArrayList<>();
    for (int k = 0; k < names.size(); k++) {
      for (int j = 0; j < names.size(); j++) {
        if (offspring[k][j] > 0) {
          pairs.add(
              new Pair(names.get(j), names.get(k), offspring[k][j], Math.log(2) / beta[k][j]));
        }
      }
    }
    return pairs.stream()
        .sorted(Comparator.comparingDouble(Pair::offspring).reversed())
        .limit(SHOWN)
        .map(pair -> List.<Object>of(pair.cause, pair.effect, pair.offspring, pair.halfLife))
        .toList();
  }
}
