package accordion.tune;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.Progress;
import accordion.core.Copies;
import accordion.core.Seeds;
import accordion.core.Workers;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** How to search. Immutable: each {@code with} method returns a changed copy. */
public final class TuneOptions {
  private static final int MAX_SETTINGS = 1_000_000;

  private Method method = Method.BAYES;
  private long seed = Seeds.DEFAULT;
  private int threads = Workers.allCores();
  private Progress progress = Progress.SILENT;
  private int settings;
  private int rounds = -1;
  private int batch = 10;
  private int anchors;
  private int top = 3;
  private double tolerance = 0.001;
  private double cap = 50;
  private double minEss = 0.01;
  private double confidence = -1;
  private boolean selfNormalized = true;
  private Update update = Update.GAUSSIAN;
  private @Nullable Proposal proposal;

  private TuneOptions() {}

  public static TuneOptions defaults() {
    return new TuneOptions();
  }

  private TuneOptions with(Consumer<TuneOptions> change) {
    return Copies.changed(this, new TuneOptions(), change);
  }

  /** Default: {@link Method#BAYES}. */
  public TuneOptions withMethod(Method method) {
    return with(copy -> copy.method = method);
  }

  public TuneOptions withSeed(long seed) {
    return with(copy -> copy.seed = seed);
  }

  /** Results do not depend on it. */
  public TuneOptions withThreads(int threads) {
    Workers.checkThreads(threads);
    return with(copy -> copy.threads = threads);
  }

  public TuneOptions withProgress(Progress progress) {
    return with(copy -> copy.progress = progress);
  }

  /** The settings in a run's grid or first batch. The default depends on the method. */
  public TuneOptions withSettings(int settings) {
    checkCount("--settings", settings, 2, MAX_SETTINGS);
    return with(copy -> copy.settings = settings);
  }

  /** The most rounds after the first batch. Default: 10 for AMIS, and else 3. */
  public TuneOptions withRounds(int rounds) {
    checkCount("--rounds", rounds, 0, 1000);
    return with(copy -> copy.rounds = rounds);
  }

  /** The settings that one suggestion, or one round of BAYES, returns. Default: 10. */
  public TuneOptions withBatch(int batch) {
    checkCount("--batch", batch, 1, MAX_SETTINGS);
    return with(copy -> copy.batch = batch);
  }

  /** Settings of the first simulator batch that BAYES repeats in later ones, to measure drift. */
  public TuneOptions withAnchors(int anchors) {
    checkCount("--anchors", anchors, 0, 1000);
    return with(copy -> copy.anchors = anchors);
  }

  /** The settings that SGIS searches around and confirms in each round. Default: 3. */
  public TuneOptions withTop(int top) {
    checkCount("--top", top, 1, 100);
    return with(copy -> copy.top = top);
  }

  /**
   * SGIS stops once two rounds in a row gain less than this share of the objective. Default: 0.001.
   */
  public TuneOptions withTolerance(double tolerance) {
    require(tolerance >= 0, "--tolerance must be 0 or more, not %s.", tolerance);
    return with(copy -> copy.tolerance = tolerance);
  }

  /** The largest importance weight, which may be infinite. Default: 50. */
  public TuneOptions withCap(double cap) {
    require(cap >= 1, "--cap must be 1 or more, not %s.", cap);
    return with(copy -> copy.cap = cap);
  }

  /**
   * Candidates with a smaller effective sample, as a share of the sample, are out. Default: 0.01.
   */
  public TuneOptions withMinEss(double minEss) {
    require(minEss >= 0 && minEss < 1, "--min-ess is a share from 0 to below 1, not %s.", minEss);
    return with(copy -> copy.minEss = minEss);
  }

  /** Standard errors added to a candidate's score: above 0 explores. Default: -1, cautious. */
  public TuneOptions withConfidence(double confidence) {
    require(Double.isFinite(confidence), "--confidence must be finite, not %s.", confidence);
    return with(copy -> copy.confidence = confidence);
  }

  /**
   * Whether to divide by the sum of the weights (the default) or, as the papers do, their count.
   */
  public TuneOptions withSelfNormalized(boolean selfNormalized) {
    return with(copy -> copy.selfNormalized = selfNormalized);
  }

  /** Default: {@link Update#GAUSSIAN}. */
  public TuneOptions withUpdate(Update update) {
    return with(copy -> copy.update = update);
  }

  /** What AMIS drew the latest batch from, or starts from if there is none. */
  public TuneOptions withProposal(Proposal proposal) {
    return with(copy -> copy.proposal = proposal);
  }

  @Internal
  public Method method() {
    return method;
  }

  @Internal
  public long seed() {
    return seed;
  }

  @Internal
  public int threads() {
    return threads;
  }

  @Internal
  public Progress progress() {
    return progress;
  }

  @Internal
  public int settingsOr(int usual) {
    return settings == 0 ? usual : settings;
  }

  @Internal
  public int rounds() {
    return rounds >= 0 ? rounds : method == Method.AMIS ? 10 : 3;
  }

  @Internal
  public int batch() {
    return batch;
  }

  @Internal
  public int anchors() {
    return anchors;
  }

  @Internal
  public int top() {
    return top;
  }

  @Internal
  public double tolerance() {
    return tolerance;
  }

  @Internal
  public double cap() {
    return cap;
  }

  @Internal
  public double minEss() {
    return minEss;
  }

  @Internal
  public double confidence() {
    return confidence;
  }

  @Internal
  public boolean selfNormalized() {
    return selfNormalized;
  }

  @Internal
  public Update update() {
    return update;
  }

  @Internal
  public @Nullable Proposal proposal() {
    return proposal;
  }

  private static void checkCount(String name, int count, int least, int most) {
    require(
        count >= least && count <= most,
        "%s must be from %s to %s, not %s.",
        name,
        least,
        most,
        count);
  }
}
