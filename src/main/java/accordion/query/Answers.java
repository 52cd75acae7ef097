package accordion.query;

import accordion.Estimate;
import accordion.log.write.TableWriter;
import accordion.log.write.TableWriter.Field;
import java.nio.file.Path;
import java.util.Comparator;
import java.util.List;
import java.util.function.ToDoubleFunction;

/**
 * One question's answer for each of many users or sequences, the most probable first.
 *
 * @param subject "user" or "sequence"
 */
public record Answers(String subject, List<Row> rows) {
  /** The answer for one user or sequence. */
  public record Row(String id, Answer answer) {}

  public Answers {
    rows = rows.stream().sorted(Comparator.comparingDouble(row -> -row.answer.estimate())).toList();
  }

  /** The mean probability: the share of them for whom the thing is expected to happen. */
  public Answer mean() {
    double p = mean(Answer::estimate);
    double se = Math.sqrt(mean(answer -> answer.se() * answer.se()) / rows.size());
    double naive = mean(answer -> answer.estimate() * (1 - answer.estimate()));
    double variance = mean(answer -> answer.se() * answer.se() * answer.samples());
    boolean exact = rows.stream().allMatch(row -> row.answer.exact());
    QueryOptions.Method method = rows.get(0).answer.method();
    double below = mean(a -> a.bounds() == null ? 0 : a.estimate() - a.bounds().lower());
    double above = mean(a -> a.bounds() == null ? 0 : a.bounds().upper() - a.estimate());
    Estimate interval = Estimate.normal(p, se);
    return new Answer(
        p,
        Math.max(0, interval.low() - below),
        Math.min(1, interval.high() + above),
        se,
        method == QueryOptions.Method.NAIVE ? 1 : Answer.efficiency(naive, variance),
        rows.stream().mapToLong(row -> row.answer.samples()).sum(),
        exact,
        method,
        null,
        List.of());
  }

  private double mean(ToDoubleFunction<Answer> part) {
    return rows.stream().map(Row::answer).mapToDouble(part).average().orElseThrow();
  }

  /** Writes a .csv, .csv.gz, .parquet or .arrow table, whole or not at all. */
  public void write(Path file) {
    try (TableWriter writer =
        TableWriter.open(
            file,
            new Field(subject, TableWriter.Type.TEXT),
            new Field("estimate", TableWriter.Type.DOUBLE),
            new Field("low", TableWriter.Type.DOUBLE),
            new Field("high", TableWriter.Type.DOUBLE),
            new Field("se", TableWriter.Type.DOUBLE))) {
      for (Row row : rows) {
        writer.row(
            row.id, row.answer.estimate(), row.answer.low(), row.answer.high(), row.answer.se());
      }
      writer.commit();
    }
  }
}
