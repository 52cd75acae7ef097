package accordion.cli;

import accordion.InputException;
import accordion.tune.Method;
import accordion.tune.Proposal;
import accordion.tune.TuneOptions;
import accordion.tune.Update;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.BiFunction;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The flags of the search methods. An absent flag keeps the default of {@link TuneOptions}. */
final class SearchFlags {
  @Option(
      names = "--method",
      paramLabel = "M",
      description =
          "bayes (default), sgis, amis or grid. suggest also takes one step of bayes: sobol, nei or"
              + " thompson.")
  Method method = Method.BAYES;

  @Option(names = "--batch", paramLabel = "N", description = "Settings in a batch (default: 10).")
  @Nullable Integer batch;

  @Option(
      names = "--anchors",
      paramLabel = "N",
      description = "bayes: settings of the first simulator batch to repeat (default: 0).")
  @Nullable Integer anchors;

  @Option(
      names = "--top",
      paramLabel = "K",
      description = "sgis: settings to search around (default: 3).")
  @Nullable Integer top;

  @Option(
      names = "--update",
      paramLabel = "U",
      description =
          "amis: greedy (recommended), gaussian (default), multi-variance or peak-cluster.")
  @Nullable String update;

  @Option(
      names = "--proposal",
      paramLabel = "JSON",
      description = "amis: what the latest batch was drawn from, or else where to start.")
  @Nullable Path proposal;

  @Option(
      names = "--cap",
      paramLabel = "W",
      description = "sgis, amis: the largest weight (default: 50).")
  @Nullable Double cap;

  @Option(
      names = "--min-ess",
      paramLabel = "SHARE",
      description = "sgis, amis: the least effective share of the sample (default: 0.01).")
  @Nullable Double minEss;

  @Option(
      names = "--confidence",
      paramLabel = "Z",
      description = "sgis, amis: standard errors added to a score (default: -1).")
  @Nullable Double confidence;

  @Option(names = "--plain-weights", description = "sgis, amis: do not normalise the weights.")
  boolean plainWeights;

  /** What to print under a result; mostly nothing. */
  String advice() {
    return method == Method.AMIS && update == null
        ? "\n"
            + "The default update climbs the nearest peak, and seldom finds a higher one. For a"
            + " new study, --update greedy is better."
        : "";
  }

  TuneOptions applyTo(TuneOptions base) {
    TuneOptions options = base.withMethod(method).withSelfNormalized(!plainWeights);
    options = with(options, batch, TuneOptions::withBatch);
    options = with(options, anchors, TuneOptions::withAnchors);
    options = with(options, top, TuneOptions::withTop);
    options = with(options, update, (o, name) -> o.withUpdate(update(name)));
    options = with(options, proposal, (o, file) -> o.withProposal(Proposal.read(file)));
    options = with(options, cap, TuneOptions::withCap);
    options = with(options, minEss, TuneOptions::withMinEss);
    return with(options, confidence, TuneOptions::withConfidence);
  }

  static <T> TuneOptions with(
      TuneOptions options, @Nullable T value, BiFunction<TuneOptions, T, TuneOptions> change) {
    return value == null ? options : change.apply(options, value);
  }

  private static Update update(String name) {
    try {
      return Update.valueOf(name.toUpperCase(Locale.ROOT).replace('-', '_'));
    } catch (IllegalArgumentException e) {
      throw new InputException(
          "--update is gaussian, multi-variance, greedy or peak-cluster, not " + name + ".", e);
    }
  }
}
