package accordion.report;

import accordion.Estimate;
import accordion.core.Figures;
import accordion.query.Answer;
import accordion.query.Answers;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.report.Page.Tile;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;

/** The pages of {@code query}. */
public final class QueryReport {
  private static final int STEPS = 200;
  private static final int ROWS_SHOWN = 20;

  private QueryReport() {}

  public static Page of(Question question, Answer answer) {
    Page page = new Page("Probability", "The chance that " + question.text() + ".");
    if (answer.exact()) {
      page.tiles(new Tile("Probability", Figures.of(answer.estimate()), "exact"));
    } else {
      page.tiles(
          Tile.of("Probability", answer.interval()),
          Tile.of("Samples", answer.samples()),
          new Tile("Efficiency", efficiency(answer), "by variance"));
    }
    Answer.Bounds bounds = answer.bounds();
    if (bounds != null && !answer.exact()) {
      page.note(
          "The futures ran up to time %s, which puts the probability between %s and %s before"
                  .formatted(
                      Figures.of(bounds.horizon()),
                      Figures.of(bounds.lower()),
                      Figures.of(bounds.upper()))
              + " sampling error.");
    }
    return page.charts(answer.curve().isEmpty() ? outcomes(answer) : curve(answer.curve()));
  }

  public static Page of(Question question, Answers answers) {
    List<Answers.Row> rows = answers.rows();
    String subject = answers.subject();
    Answer mean = answers.mean();
    double[] shares =
        IntStream.rangeClosed(0, STEPS).mapToDouble(step -> (double) step / STEPS).toArray();
    double[] ranked =
        Arrays.stream(shares)
            .map(share -> rows.get((int) (share * (rows.size() - 1))).answer().estimate())
            .toArray();
    return new Page("Probability by " + subject, "The chance that " + question.text() + ".")
        .tiles(
            mean.exact()
                ? Tile.of("Mean probability", mean.estimate())
                : Tile.of("Mean probability", mean.interval()),
            Tile.of("Expected number", mean.estimate() * rows.size()),
            Tile.of("Out of", rows.size()))
        .charts(
            new Chart(
                    "From most to least probable",
                    Axis.percent("Share of " + subject + "s"),
                    probability())
                .line("Probability", shares, ranked))
        .section("The most probable")
        .table(
            List.of("Id", "Probability", "Low", "High"),
            rows.stream()
                .limit(ROWS_SHOWN)
                .map(
                    row ->
                        List.of(
                            row.id(),
                            row.answer().estimate(),
                            row.answer().low(),
                            row.answer().high()))
                .toList());
  }

  /** An answer's efficiency in words. */
  public static String efficiency(Answer answer) {
    if (answer.method() == QueryOptions.Method.NAIVE) {
      return "that of counting";
    }
    return answer.efficiency() == Answer.MAX_EFFICIENCY
        ? "no sampling error"
        : Figures.of(answer.efficiency()) + " times naive";
  }

  private static Chart curve(List<Answer.Point> curve) {
    return new Chart(
            "Over time", Axis.linear("Time since the end of the history").fromZero(), probability())
        .caption("The answer had the question ended at each time, with its 95% interval.")
        .line(
            "Probability",
            curve.stream().mapToDouble(Answer.Point::time).toArray(),
            curve.stream().map(p -> new Estimate(p.estimate(), p.low(), p.high())).toList());
  }

  private static Chart outcomes(Answer answer) {
    Estimate not = new Estimate(1 - answer.estimate(), 1 - answer.high(), 1 - answer.low());
    return new Chart(
            "Outcomes", Axis.category("", List.of("It happens", "It does not")), probability())
        .bars("Probability", List.of(answer.interval(), not));
  }

  private static Axis probability() {
    return Axis.linear("Probability").fromZero();
  }
}
