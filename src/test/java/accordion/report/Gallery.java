package accordion.report;

import accordion.Estimate;
import accordion.report.Page.Grade;
import accordion.report.Page.Tile;
import accordion.report.Page.Verdict;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.SplittableRandom;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;

/** Pages of made-up figures with every element on them, to look at after a change of style. */
final class Gallery {
  static final String MARKUP = "</script><!--\"'><img src=x onerror=alert(1)>&amp;";
  private static final double DAY = 86_400_000;
  private static final double START = 19_100 * DAY;

  private Gallery() {}

  /** Writes the pages into the folder given. */
  public static void main(String[] args) {
    ordinary().write(Path.of(args[0], "ordinary.html"));
    awkward().write(Path.of(args[0], "awkward.html"));
  }

  static Page ordinary() {
    var lift = new Estimate(0.041, 0.029, 0.054);
    return new Page("Every element of a report", "The figures on this page are made up.")
        .tiles(
            Tile.change("Lift in visits", lift),
            Tile.of("Visits per user", Estimate.normal(12.43, 0.2)),
            Tile.of("Impressions", 1_436_609),
            new Tile("Positive rate", "46.1%", "45.8% in the log"))
        .verdicts(
            List.of(
                new Verdict(Grade.GOOD, "Visits are forecast well.", "Within 3% of the log."),
                new Verdict(Grade.CAUTION, "Rare items are uncertain.", "212 have few rows."),
                new Verdict(Grade.BAD, "New users are not covered.", "")))
        .warning("The treatment shows items that the log barely covers.")
        .section("Visits")
        .text("A rate is in visits per day.")
        .charts(rate())
        .charts(forecast(), bars())
        .note("Intervals are 95%.")
        .section("Policies")
        .charts(sweep(), scatter())
        .table(
            List.of("Measure", "Control", "Treatment", "Lift"),
            List.of(
                List.of("Visits", 12.43, Estimate.normal(12.94, 0.1), "+4.1%"),
                List.of("Impressions", 2486, Double.NaN, "+3.9%")))
        .code("accordion compare shop.accordion --control logged --treatment popular --days 28");
  }

  /** Markup in every string, and series that are empty, constant, or full of holes. */
  static Page awkward() {
    double[] none = {};
    double[] x = {0, 1, 2, 3, 4};
    double[] holes = {1, Double.NaN, 0, Double.POSITIVE_INFINITY, 5};
    Axis plain = Axis.linear(MARKUP);
    List<String> names = IntStream.range(0, 5).mapToObj(i -> i + MARKUP).toList();
    List<Estimate> open = Arrays.stream(holes).mapToObj(v -> Estimate.normal(2, v)).toList();
    return new Page(MARKUP, MARKUP)
        .section(MARKUP)
        .text(MARKUP)
        .note(MARKUP)
        .warning(MARKUP)
        .code(MARKUP)
        .tiles(new Tile(MARKUP, MARKUP, MARKUP))
        .verdicts(List.of(new Verdict(Grade.BAD, MARKUP, MARKUP)))
        .table(List.of(MARKUP), List.of(List.of(MARKUP)))
        .charts(
            new Chart(MARKUP, plain, plain).caption(MARKUP).line(MARKUP, none, none),
            new Chart("Holes", plain, plain).line(MARKUP, x, holes).points("Open", x, open),
            new Chart("Log", Axis.log(""), Axis.log("")).scatter(MARKUP, x, holes, names),
            new Chart("Names", Axis.category(MARKUP, names), plain).bars(MARKUP, holes),
            new Chart("One", Axis.date(""), plain).line("", new double[] {START}, new double[1]),
            new Chart("Stack", plain, plain).area("A", x, holes).area("B", x, x).events("C", none));
  }

  private static Chart rate() {
    double[] visits = {0.4, 0.55, 1.8, 3.5, 3.62, 3.9, 5.7};
    double[] days = steps(700, 0.01);
    DoubleUnaryOperator clock = t -> 1 - 0.5 * Math.cos(2 * Math.PI * t);
    DoubleUnaryOperator excitation =
        t -> Arrays.stream(visits).filter(v -> v < t).map(v -> Math.exp(2 * (v - t))).sum();
    double[] x = map(days, t -> START + t * DAY);
    return new Chart("One user's rate", Axis.date(""), Axis.linear("Visits per day"))
        .caption("Each term's part of the rate, with the real visits below.")
        .area("Global", x, map(days, t -> 0.4 * clock.applyAsDouble(t)))
        .area("State", x, map(days, t -> 0.2 * clock.applyAsDouble(t)))
        .area("Hawkes", x, map(days, t -> clock.applyAsDouble(t) * excitation.applyAsDouble(t)))
        .events("Visits", map(visits, t -> START + t * DAY));
  }

  private static Chart forecast() {
    double[] days = steps(28, 1);
    double[] x = map(days, t -> START + t * DAY);
    double[] y = map(days, t -> 21_000 + 2500 * Math.sin(t * 0.9));
    return new Chart("Visits per day", Axis.date(""), Axis.linear("Visits").fromZero())
        .line("Forecast", x, around(y, 900))
        .dashed("Observed", x, map(days, t -> 20_500 + 2900 * Math.sin(t * 0.9 + 0.3)))
        .marker("Retrained", x[7]);
  }

  private static Chart bars() {
    Axis measures = Axis.category("", List.of("Visits", "Impressions", "Positives per user"));
    return new Chart("Lift", measures, Axis.change("Against control"))
        .bars("Predicted", around(new double[] {0.04, -0.02, 0.12}, 0.008))
        .bars("Measured", 0.038, -0.015, 0.11);
  }

  private static Chart sweep() {
    double[] x = {0.0625, 0.125, 0.25, 0.5, 1};
    List<Estimate> y = around(new double[] {0.31, 0.36, 0.39, 0.37, 0.33}, 0.006);
    return new Chart("Sweep", Axis.log("Inverse temperature"), Axis.percent("Positive rate"))
        .line("NMF", x, y)
        .points("NMF", x, y)
        .level("Logged policy", 0.35);
  }

  private static Chart scatter() {
    var random = new SplittableRandom(1);
    double[] x = map(steps(400, 1), i -> Math.exp(5 + 1.3 * random.nextGaussian()));
    return new Chart("Item popularity", Axis.log("Observed"), Axis.log("Simulated"))
        .scatter("Items", x, map(x, v -> v * Math.exp(0.3 * random.nextGaussian())))
        .diagonal("Equal");
  }

  private static double[] steps(int count, double step) {
    return IntStream.range(0, count).mapToDouble(i -> i * step).toArray();
  }

  private static double[] map(double[] values, DoubleUnaryOperator f) {
    return Arrays.stream(values).map(f).toArray();
  }

  private static List<Estimate> around(double[] values, double standardError) {
    return Arrays.stream(values).mapToObj(v -> Estimate.normal(v, standardError)).toList();
  }
}
