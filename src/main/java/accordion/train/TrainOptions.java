package accordion.train;

import static accordion.InputException.require;

import accordion.Internal;
import accordion.core.Json;
import accordion.core.Seeds;
import accordion.core.Workers;
import accordion.features.FeatureTable;
import accordion.log.TableSource;
import accordion.model.Term;
import accordion.policy.Policy;
import accordion.policy.spec.PolicySpec;
import accordion.simulate.metrics.Metric;
import accordion.train.targeting.PastTests;
import com.fasterxml.jackson.annotation.JsonValue;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.nio.file.Path;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** How to train. The defaults need no tuning. Immutable. */
public final class TrainOptions {
  /** What stands for the integral of the rate in the visit model's likelihood. */
  public enum Loss {
    /** The exact area since the user's previous visit. */
    EVENT,
    /** (T / N) * rate at each visit: equation 6 of the paper. */
    EVENT_RECTANGLE,
    /** The rate at uniformly sampled times. */
    UNIFORM;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  private static final int MAX_HIDDEN = 4096;

  private Loss loss = Loss.EVENT;
  private Set<Term> terms = EnumSet.allOf(Term.class);
  private int hidden = 64;
  private int epochs;
  private boolean softmaxSelection;
  private double heldOutUsers;
  private long seed = Seeds.DEFAULT;
  private int threads = Workers.allCores();
  private @Nullable Path checkpoint;
  private boolean resume;
  private boolean paper;
  private @Nullable String randomSource;
  private @Nullable TableSource pastTests;
  private @Nullable TableSource itemFeatures;
  private @Nullable TableSource userFeatures;
  private @Nullable Function<PolicySpec, Policy> pastPolicies;

  private TrainOptions() {}

  public static TrainOptions defaults() {
    return new TrainOptions();
  }

  /**
   * The paper's model: its loss, its three terms of the visit rate, and a network for selection.
   */
  public static TrainOptions paper() {
    return defaults()
        .with(copy -> copy.paper = true)
        .withLoss(Loss.EVENT_RECTANGLE)
        .withTerms(Set.of(Term.GLOBAL, Term.STATE, Term.HAWKES));
  }

  private TrainOptions with(Consumer<TrainOptions> change) {
    TrainOptions copy = new TrainOptions();
    copy.loss = loss;
    copy.terms = terms;
    copy.hidden = hidden;
    copy.epochs = epochs;
    copy.softmaxSelection = softmaxSelection;
    copy.heldOutUsers = heldOutUsers;
    copy.seed = seed;
    copy.threads = threads;
    copy.checkpoint = checkpoint;
    copy.resume = resume;
    copy.paper = paper;
    copy.randomSource = randomSource;
    copy.pastTests = pastTests;
    copy.itemFeatures = itemFeatures;
    copy.userFeatures = userFeatures;
    copy.pastPolicies = pastPolicies;
    change.accept(copy);
    return copy;
  }

  public TrainOptions withLoss(Loss value) {
    return with(copy -> copy.loss = value);
  }

  /** The terms of the visit rate to keep. */
  public TrainOptions withTerms(Set<Term> value) {
    require(
        value.contains(Term.GLOBAL) || value.contains(Term.STATE),
        "--terms needs global or state, or nobody could make a visit unprompted.");
    return with(copy -> copy.terms = EnumSet.copyOf(value));
  }

  /** Hidden units of the imitator and the selection network. */
  public TrainOptions withHidden(int units) {
    require(
        units >= 1 && units <= MAX_HIDDEN,
        "--hidden must be from 1 to %s, not %s.",
        MAX_HIDDEN,
        units);
    return with(copy -> copy.hidden = units);
  }

  /** The most passes over the log that a network makes. It stops sooner when it stops improving. */
  public TrainOptions withEpochs(int count) {
    require(count >= 1, "--epochs must be 1 or more, not %s.", count);
    return with(copy -> copy.epochs = count);
  }

  /** Whether selection is the paper's softmax choice model. */
  public TrainOptions withSoftmaxSelection(boolean value) {
    return with(copy -> copy.softmaxSelection = value);
  }

  /** Leaves this share of the users out altogether, for evaluation. */
  public TrainOptions withHeldOutUsers(double share) {
    require(share >= 0 && share < 1, "--hold-out-users must be a share below 1, not %s.", share);
    return with(copy -> copy.heldOutUsers = share);
  }

  /** The source that showed items at random. One that is named "random" is taken without this. */
  public TrainOptions withRandomSource(String name) {
    return with(copy -> copy.randomSource = name);
  }

  /** A table of live tests against the logged recommender: policy, days, metric, lift and se. */
  public TrainOptions withPastTests(Path table) {
    return withPastTests(TableSource.of(table));
  }

  public TrainOptions withPastTests(TableSource table) {
    return with(copy -> copy.pastTests = table);
  }

  /** A table with a row for each item. Those that the log lacks join the catalogue. */
  public TrainOptions withItemFeatures(Path table) {
    return withItemFeatures(TableSource.of(table));
  }

  public TrainOptions withItemFeatures(TableSource table) {
    return with(copy -> copy.itemFeatures = table);
  }

  /** A table with a row for each user. */
  public TrainOptions withUserFeatures(Path table) {
    return withUserFeatures(TableSource.of(table));
  }

  public TrainOptions withUserFeatures(TableSource table) {
    return with(copy -> copy.userFeatures = table);
  }

  /** Builds the policies of past tests, and so decides which files they may read. */
  @Internal
  public TrainOptions withPastPolicies(Function<PolicySpec, Policy> build) {
    return with(copy -> copy.pastPolicies = build);
  }

  public TrainOptions withSeed(long value) {
    return with(copy -> copy.seed = value);
  }

  /** The model does not depend on this. */
  public TrainOptions withThreads(int count) {
    return with(copy -> copy.threads = Workers.checkThreads(count));
  }

  /**
   * Keeps finished work in this file, which the caller deletes once the model is saved. With {@code
   * resume}, training continues from the file if it is there.
   */
  public TrainOptions withCheckpoint(Path file, boolean resume) {
    return with(
        copy -> {
          copy.checkpoint = file;
          copy.resume = resume;
        });
  }

  @Internal
  public Loss loss() {
    return loss;
  }

  @Internal
  public boolean has(Term term) {
    return terms.contains(term);
  }

  @Internal
  public int hidden() {
    return hidden;
  }

  /** 0 leaves it to the trainer. */
  @Internal
  public int epochs() {
    return epochs;
  }

  @Internal
  public boolean softmaxSelection() {
    return softmaxSelection;
  }

  double heldOutUsers() {
    return heldOutUsers;
  }

  @Internal
  public long seed() {
    return seed;
  }

  int threads() {
    return threads;
  }

  @Internal
  public @Nullable Path checkpoint() {
    return checkpoint;
  }

  @Internal
  public boolean resume() {
    return resume;
  }

  @Internal
  public @Nullable String randomSource() {
    return randomSource;
  }

  /** Read and checked, so that a bad one is refused before any long work. */
  PastTests pastTests(List<Metric> metrics) {
    return pastTests == null ? PastTests.NONE : PastTests.read(pastTests, pastPolicies, metrics);
  }

  @Nullable FeatureTable itemTable(List<String> logged) {
    return itemFeatures == null
        ? null
        : FeatureTable.read(itemFeatures, FeatureTable.Kind.ITEM).spelledAs(logged);
  }

  @Nullable FeatureTable userTable(List<String> logged) {
    return userFeatures == null
        ? null
        : FeatureTable.read(userFeatures, FeatureTable.Kind.USER).spelledAs(logged);
  }

  /** Whether the model is the paper's, which format 1 holds. */
  @Internal
  public boolean isPaperModel() {
    return paper || softmaxSelection;
  }

  /** The options that shape the model. */
  ObjectNode json() {
    ObjectNode json = Json.MAPPER.createObjectNode().put("loss", loss.toString());
    terms.stream().map(Term::toString).forEach(json.putArray("terms")::add);
    json.put("hidden", hidden).put("selection", softmaxSelection ? "softmax" : "logistic");
    if (epochs > 0) {
      json.put("epochs", epochs);
    }
    if (randomSource != null) {
      json.put("random_source", randomSource);
    }
    return json.put("hold_out_users", heldOutUsers);
  }
}
