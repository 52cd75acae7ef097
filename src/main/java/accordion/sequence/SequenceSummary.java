package accordion.sequence;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What there is to say about a sequence model without any data.
 *
 * @param hidden for a neural model, its cells
 * @param branchingRatio for a Hawkes process, with the three arrays after it
 */
public record SequenceSummary(
    int formatVersion,
    String model,
    List<String> types,
    int parameters,
    SequenceModel.@Nullable Provenance provenance,
    boolean explosive,
    @Nullable Integer hidden,
    @Nullable Double branchingRatio,
    double @Nullable [] mu,
    double @Nullable [][] alpha,
    double @Nullable [][] beta) {

  public static SequenceSummary of(SequenceModel model) {
    Hawkes hawkes = model instanceof Hawkes linear ? linear : null;
    return new SequenceSummary(
        SequenceModel.FORMAT_VERSION,
        model.name(),
        model.types().names(),
        model.parameterCount(),
        model.provenance().orElse(null),
        model.isExplosive(),
        model instanceof NeuralHawkes neural ? neural.hidden() : null,
        hawkes == null ? null : hawkes.branchingRatio(),
        hawkes == null ? null : hawkes.mu(),
        hawkes == null ? null : hawkes.alpha(),
        hawkes == null ? null : hawkes.beta());
  }
}
