package accordion.simulate.engine;

import accordion.log.visits.Rows;
import accordion.model.response.Responder;
import accordion.model.state.Visit;
import accordion.model.visits.VisitPlan;
import org.jspecify.annotations.Nullable;

/** Counts what one block does in one stage of a run, and keeps its rows if they are wanted. */
final class BlockListener implements VisitLoop.Listener {
  private final RunResult counts;
  private final boolean learns;
  private final boolean watchesTerms;
  private final @Nullable RowRecorder recorder;
  private boolean unscored;
  private boolean cutShort;

  /** With {@code learns}, each positive is kept for a policy to learn from. */
  BlockListener(RunResult counts, boolean learns, boolean watchesTerms, @Nullable Rows rows) {
    this.counts = counts;
    this.learns = learns;
    this.watchesTerms = watchesTerms;
    recorder = rows == null ? null : new RowRecorder(rows);
  }

  @Override
  public boolean watchesTerms() {
    return watchesTerms;
  }

  @Override
  public void drawn(Visit visit, int item, SlateSource slates) {
    unscored |= slates.isUnscored();
    if (recorder != null) {
      recorder.drawn(visit, slates.probability(item), slates.label());
    }
  }

  @Override
  public void copied(Visit visit, SlateSource slates) {
    if (recorder != null) {
      recorder.drawn(visit, 1, slates.label());
    }
  }

  @Override
  public void scored(Responder responder, double probability, double premium) {
    if (watchesTerms) {
      counts.termUse().add(responder, probability, premium);
    }
  }

  @Override
  public void cutShort() {
    cutShort = true;
  }

  @Override
  public void ended(SimulatedUser user, Visit visit, VisitPlan plan) {
    counts.add(user, visit, learns);
    if (watchesTerms) {
      counts.weekly().add(user, visit);
      if (unscored) {
        counts.markUnscored(user);
      }
    }
    counts.addCutShort(cutShort ? 1 : 0);
    cutShort = false;
    unscored = false;
    if (recorder != null) {
      recorder.ended(user, visit, plan);
    }
  }
}
