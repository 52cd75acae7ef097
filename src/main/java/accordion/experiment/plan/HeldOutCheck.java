package accordion.experiment.plan;

import accordion.Progress;
import accordion.evaluate.Evaluation;
import accordion.evaluate.Evaluator;
import accordion.log.Log;
import accordion.model.Simulator;
import accordion.simulate.SimulateOptions;
import java.util.List;

/**
 * A log that goes on after training, and what {@code evaluate} makes of the model on it.
 *
 * @param cautions the findings that are not good
 */
public record HeldOutCheck(Log log, List<Evaluation.Finding> cautions) {
  public static HeldOutCheck of(
      Simulator simulator, SimulateOptions options, Log log, Progress progress) {
    Evaluation evaluation =
        Evaluator.of(simulator)
            .withSeed(options.seed())
            .withThreads(options.threads())
            .withProgress(progress)
            .evaluate(log);
    return new HeldOutCheck(
        log,
        evaluation.verdict().stream()
            .filter(finding -> finding.grade() != Evaluation.Grade.GOOD)
            .toList());
  }
}
