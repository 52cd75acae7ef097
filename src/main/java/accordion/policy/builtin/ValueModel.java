package accordion.policy.builtin;

import static accordion.InputException.require;

import accordion.log.TableSource;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.KnownVisitor;
import accordion.policy.slate.SparsePolicy;
import accordion.policy.spec.PolicySettings;
import accordion.policy.spec.PolicySpec;
import accordion.policy.spec.PolicyVariant;
import accordion.tensor.Loops;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import org.jspecify.annotations.Nullable;

/**
 * Ranks by a weighted sum of signals, and scores exp(sum). The built-in signals are logs, so their
 * weights act as powers: popularity=1,novelty=1 scores each item's positive rate in the log.
 */
public final class ValueModel implements SparsePolicy {
  private static final List<String> BUILT_IN = List.of("reward", "logged", "popularity", "novelty");

  private static final double MAX_WEIGHT = 1e6;

  private final float reward;
  private final float logged;
  private final float popularity;
  private final float novelty;
  private final float[] columnWeights;
  private final Signals signals;

  /** What all weightings of one run share. By item: log(1 + positives), -log(1 + impressions). */
  @SuppressWarnings("ArrayRecordComponent")
  private record Signals(float[] popularity, float[] novelty, @Nullable SignalTable table) {}

  private ValueModel(PolicySettings weights, Signals signals) {
    this.signals = signals;
    reward = weight(weights, "reward");
    logged = weight(weights, "logged");
    popularity = weight(weights, "popularity");
    novelty = weight(weights, "novelty");
    List<String> columns = signals.table == null ? List.of() : signals.table.columns();
    columnWeights = new float[columns.size()];
    for (int c = 0; c < columnWeights.length; c++) {
      columnWeights[c] = weight(weights, columns.get(c));
    }
  }

  private ValueModel(ValueModel weights, Signals signals) {
    this.signals = signals;
    reward = weights.reward;
    logged = weights.logged;
    popularity = weights.popularity;
    novelty = weights.novelty;
    columnWeights = weights.columnWeights;
  }

  /** With a file, each key that no policy takes is the weight of the column of that name. */
  public static ValueModel of(PolicySpec spec, PolicySettings given, PolicySpec.Access access) {
    SignalTable table = null;
    if (given.text("file") != null) {
      TableSource file = given.table("file", access);
      List<String> columns = new ArrayList<>(spec.settings().keySet());
      columns.removeAll(BUILT_IN);
      columns.removeAll(PolicyVariant.EXPLORATION);
      columns.removeAll(PolicyVariant.SHARED);
      table =
          SignalTable.read(
              file, columns, BUILT_IN.stream().filter(spec.settings()::containsKey).toList());
    }
    return new ValueModel(given, new Signals(new float[0], new float[0], table));
  }

  private static float weight(PolicySettings weights, String key) {
    double weight = weights.number(key, 0);
    require(
        Math.abs(weight) <= MAX_WEIGHT, "The weight %s must be within ±1e6, not %s.", key, weight);
    return (float) weight;
  }

  /** Other weights on the same prepared signals. */
  public ValueModel reweighted(PolicySettings weights) {
    return new ValueModel(weights, signals);
  }

  @Override
  public Policy prepare(Catalog catalog) {
    int items = catalog.items().size();
    SignalTable table = signals.table == null ? null : signals.table.over(catalog);
    var prepared = new Signals(new float[items], new float[items], table);
    for (int item = 0; item < items; item++) {
      prepared.popularity[item] = (float) Math.log1p(catalog.positives(item));
      prepared.novelty[item] = (float) -Math.log1p(catalog.impressions(item));
    }
    return new ValueModel(this, prepared);
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    int items = signals.popularity.length;
    Arrays.fill(scores, 0);
    Loops.add(scores, popularity, signals.popularity, items);
    Loops.add(scores, novelty, signals.novelty, items);
    addLog(scores, reward, visitor::predictedRewards);
    addLog(scores, logged, visitor::loggedScores);
    if (signals.table != null) {
      signals.table.add(visitor.user(), columnWeights, scores);
    }
    Loops.exp(scores, Loops.max(scores, items), items);
  }

  @Override
  public @Nullable IntToDoubleFunction logWeightOfItem(KnownVisitor visitor) {
    IntToDoubleFunction ofLogged = logged == 0 ? item -> 1 : visitor.loggedScoreOfItem();
    if (ofLogged == null) {
      return null;
    }
    IntToDoubleFunction ofReward = reward == 0 ? item -> 1 : visitor.rewardOfItem();
    IntToDoubleFunction ofTable =
        signals.table == null ? item -> 0 : signals.table.sumOfItem(visitor.user(), columnWeights);
    return item ->
        (double) popularity * signals.popularity[item]
            + (double) novelty * signals.novelty[item]
            + reward * log(ofReward.applyAsDouble(item))
            + logged * log(ofLogged.applyAsDouble(item))
            + ofTable.applyAsDouble(item);
  }

  private static double log(double signal) {
    return Math.log(Math.max(Float.MIN_NORMAL, signal));
  }

  private static void addLog(float[] sum, float weight, Consumer<float[]> signal) {
    if (weight == 0) {
      return;
    }
    float[] values = new float[sum.length];
    signal.accept(values);
    for (int item = 0; item < sum.length; item++) {
      sum[item] += weight * (float) log(values[item]);
    }
  }

  @Override
  public Scope scope() {
    if (reward != 0 || logged != 0) {
      return Scope.HISTORY;
    }
    return signals.table != null && signals.table.isPersonal() ? Scope.USER : Scope.EVERYONE;
  }

  @Override
  public String name() {
    return "value";
  }
}
