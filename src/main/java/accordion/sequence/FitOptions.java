package accordion.sequence;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.core.Seeds;
import accordion.core.Version;
import accordion.core.Workers;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * How to fit a sequence model.
 *
 * @param validation sequences that decide when neural training stops; without them, a tenth of the
 *     training sequences does
 * @param hidden the cells of the neural model
 * @param epochs the most passes that neural training makes
 */
public record FitOptions(
    @Nullable Sequences validation,
    int hidden,
    int epochs,
    long seed,
    int threads,
    Progress progress) {
  static final int MAX_HIDDEN = 512;

  public FitOptions {
    require(
        hidden >= 1 && hidden <= MAX_HIDDEN,
        "--hidden must be from 1 to %s, not %s.",
        MAX_HIDDEN,
        hidden);
    require(epochs >= 1, "--epochs must be at least 1, not %s.", epochs);
    Workers.checkThreads(threads);
  }

  public static FitOptions defaults() {
    return new FitOptions(null, 32, 100, Seeds.DEFAULT, Workers.allCores(), Progress.SILENT);
  }

  /** A record cannot be changed, so a change is made on this. The constructor then checks it. */
  private final class Draft {
    @Nullable Sequences validation = FitOptions.this.validation;
    int hidden = FitOptions.this.hidden;
    int epochs = FitOptions.this.epochs;
    long seed = FitOptions.this.seed;
    int threads = FitOptions.this.threads;
    Progress progress = FitOptions.this.progress;
  }

  private FitOptions with(Consumer<Draft> change) {
    Draft copy = new Draft();
    change.accept(copy);
    return new FitOptions(
        copy.validation, copy.hidden, copy.epochs, copy.seed, copy.threads, copy.progress);
  }

  public FitOptions withValidation(Sequences value) {
    return with(copy -> copy.validation = value);
  }

  public FitOptions withHidden(int value) {
    return with(copy -> copy.hidden = value);
  }

  public FitOptions withEpochs(int value) {
    return with(copy -> copy.epochs = value);
  }

  public FitOptions withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  public FitOptions withThreads(int value) {
    return with(copy -> copy.threads = value);
  }

  public FitOptions withProgress(Progress value) {
    return with(copy -> copy.progress = value);
  }

  /** The types of a model of {@code training}, which must be able to score the validation set. */
  @Internal
  public EventTypes types(Sequences training) {
    List<String> names = new ArrayList<>(training.types());
    if (validation != null) {
      names.addAll(validation.types());
    }
    return new EventTypes(new Sequences(List.of(), names).types());
  }

  @Internal
  public SequenceModel.Provenance provenance(Sequences training) {
    training.requireEvents();
    if (validation != null) {
      validation.requireEvents();
    }
    long events = training.scoredEvents();
    return new SequenceModel.Provenance(
        Version.current(), training.list().size(), events, training.exposure() / events, seed);
  }
}
