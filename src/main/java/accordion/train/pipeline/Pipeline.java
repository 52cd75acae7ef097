package accordion.train.pipeline;

import static java.util.Objects.requireNonNull;

import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.parts.RecentRows;
import accordion.train.check.SelfChecks;
import accordion.train.check.SelfChecks.Part;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorCalibration;
import accordion.train.imitator.ImitatorTrees;
import accordion.train.live.LiveReading;
import accordion.train.live.LiveTestFit;
import accordion.train.targeting.TargetingFit;
import java.util.List;
import java.util.Set;

/**
 * The stages of one training, in order. Each takes the log and earlier results, and returns its
 * own.
 */
public final class Pipeline {
  static final int STEPS = 7;

  private Pipeline() {}

  /**
   * Fits every part of the model, and checks it. If it fails, the parts at fault are fitted again
   * in a plainer form, which is kept if it passes.
   *
   * @param provenance gains what the stages have to assume
   */
  public static Parts fit(TrainingContext job, Provenance provenance) {
    job.step(1, STEPS);
    LoggedExposure logged = LoggedExposure.fit(job);
    FittedBehaviour full = FittedBehaviour.fit(job, provenance, logged, Set.of());
    Parts parts = complete(job, logged, full, full.personalImitators());
    SelfCheck check = requireNonNull(parts.coverage().selfCheck());
    if (check.passed()) {
      return parts;
    }
    Set<Part> atFault = SelfChecks.atFault(check);
    TrainingContext again = job.withoutCheckpoint();
    FittedBehaviour plain =
        atFault.equals(Set.of(Part.EXPOSURE))
            ? full
            : FittedBehaviour.fit(again, provenance, logged, atFault);
    Parts plainer =
        complete(
            again,
            logged,
            plain,
            atFault.contains(Part.EXPOSURE) ? logged.imitators() : plain.personalImitators());
    return requireNonNull(plainer.coverage().selfCheck()).passed()
        ? plainer.noting(List.of(TrainingNotes.plainer(check, atFault)))
        : parts;
  }

  /** Calibrates the imitators, finds what the recommender knew, and checks the whole. */
  private static Parts complete(
      TrainingContext job,
      LoggedExposure logged,
      FittedBehaviour behaviour,
      List<Imitator> imitators) {
    job.step(6, STEPS);
    Parts calibrated =
        ImitatorCalibration.apply(
            behaviour.parts().withImitators(imitators), job, logged.runs(), logged.fitted());
    Parts imitating = ImitatorTrees.addTo(calibrated, job);
    Parts targeted = TargetingFit.addTo(imitating, job, logged.sample(), behaviour.starts());
    LiveReading test = logged.test();
    Parts parts =
        test == null ? targeted : LiveTestFit.addTo(targeted, job, test, behaviour.ofCells());
    job.step(7, STEPS);
    RecentRows recent = RecentRows.of(job.timeline().log, parts.provenance().end().toEpochMilli());
    return parts.with(
        parts.coverage().with(recent).checked(SelfChecks.of(job, parts, logged.runs().capped)));
  }
}
