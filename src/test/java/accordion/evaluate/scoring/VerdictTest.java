package accordion.evaluate.scoring;

import static org.assertj.core.api.Assertions.assertThat;

import accordion.Estimate;
import accordion.evaluate.Evaluation;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class VerdictTest {
  private static Evaluation.Grade grade(long rows, double predicted, double observed) {
    Estimate better = new Estimate(-1, -1, -1);
    List<Evaluation.Stratum> strata =
        List.of(
            new Evaluation.Stratum("0", 10_000, 0.1, Estimate.normal(0.1, 0.003)),
            new Evaluation.Stratum(
                "1",
                rows,
                predicted,
                Estimate.normal(observed, Math.sqrt(predicted * (1 - predicted) / rows))));
    Verdict verdict = new Verdict();
    verdict.judge(
        new Evaluation.Shown(1, 1, 2, null, better),
        new Evaluation.Chosen(
            1, 2, null, 0.1, 0.1, null, List.of(), better, 2, better, Map.of("repeats", strata)),
        10_000);
    return verdict.findings().stream()
        .filter(one -> one.finding().contains("by repeats"))
        .findFirst()
        .orElseThrow()
        .grade();
  }

  @Test
  void aSmallGroupIsBadOnlyIfChanceCannotExplainIt() {
    assertThat(grade(2, 0.007, 1)).isEqualTo(Evaluation.Grade.GOOD);
    assertThat(grade(100, 0.006, 0)).isEqualTo(Evaluation.Grade.GOOD);
    assertThat(grade(1000, 0.006, 0)).isEqualTo(Evaluation.Grade.GOOD);
    assertThat(grade(10_000, 0.006, 0)).isEqualTo(Evaluation.Grade.BAD);
    assertThat(grade(20, 0.007, 1)).isEqualTo(Evaluation.Grade.BAD);
  }
}
