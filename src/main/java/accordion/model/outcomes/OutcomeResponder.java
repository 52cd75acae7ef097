package accordion.model.outcomes;

import accordion.model.response.LogisticNormal;
import accordion.model.satisfaction.Satisfaction;
import accordion.model.state.SparseFeatures;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;

/** Predicts, draws and learns from the outcomes of one slot after another. For one thread. */
public final class OutcomeResponder {
  private final Outcomes model;
  private final List<List<Outcome>> earlier;
  private final SparseFeatures features = new SparseFeatures();
  private final LogisticNormal link = new LogisticNormal();
  // [outcomes, branches]
  private final double[] ratioSums;
  private final double[] meanLogRatios;
  private double mean;
  private double variance;

  public OutcomeResponder(Outcomes model) {
    this.model = model;
    ratioSums =
        model.list().stream()
            .flatMap(outcome -> outcome.branches().stream())
            .map(Outcome.Branch::ratios)
            .mapToDouble(
                ratios -> IntStream.range(0, ratios.length).mapToDouble(i -> ratios[i]).sum())
            .toArray();
    meanLogRatios =
        model.list().stream()
            .flatMap(outcome -> outcome.branches().stream())
            .map(Outcome.Branch::ratios)
            .mapToDouble(
                ratios ->
                    IntStream.range(0, ratios.length)
                        .mapToDouble(i -> Math.log(Math.max(Float.MIN_NORMAL, ratios[i])))
                        .average()
                        .orElse(0))
            .toArray();
    earlier =
        IntStream.range(0, model.size())
            .mapToObj(k -> List.copyOf(model.list().subList(0, k)))
            .toList();
  }

  /** Draws the outcomes of the visit's latest slot, into the visit. */
  public void draw(Visit visit, UniformRandomProvider random) {
    draw(visit, visit.items[visit.size - 1], outcome -> 1, random);
  }

  /** The same as for this item, with a factor on each outcome's mean. */
  public void draw(
      Visit visit, int item, IntToDoubleFunction factor, UniformRandomProvider random) {
    int slot = visit.size - 1;
    int at = makeRoom(visit);
    boolean positive = visit.positive[slot];
    for (int k = 0; k < model.size(); k++) {
      // Both numbers are always drawn, so that arms keep sharing their luck.
      double chance = chance(visit, k, item, positive, visit.outcomes, at);
      double scale = chance > 0 ? factor.applyAsDouble(k) : 1;
      boolean binary = model.list().get(k).binary();
      double scaled = binary && chance < 1 ? Math.min(1, scale * chance) : chance;
      boolean above = random.nextDouble() < scaled;
      double quantile = random.nextDouble();
      visit.outcomes[at + k] =
          above ? amount(visit, k, item, positive, visit.outcomes, at, quantile) : 0;
      addSurprise(visit, k, positive, visit.outcomes[at + k], scaled);
      if (above && !binary && scale != 1) {
        visit.outcomes[at + k] = model.list().get(k).scaled(visit.outcomes[at + k], scale);
      }
    }
    visit.visitsBrought += model.visitsBrought(visit.outcomes, at, positive);
  }

  /** Adds the surprises of the next slot's logged outcomes to the visit's signals. */
  public void addSurprises(Visit visit, int item, boolean positive, float[] values) {
    for (int k = 0; k < model.size(); k++) {
      if (!Float.isNaN(values[k])) {
        double chance = chance(visit, k, item, positive, values, 0);
        boolean sized =
            values[k] > 0 && model.list().get(k).branch(positive).amount().weights().length > 0;
        if (sized) {
          predict(visit, k, Outcomes.regression(k, positive, true), item, values, 0);
        }
        if (sized || values[k] <= 0 || model.list().get(k).binary()) {
          addSurprise(visit, k, positive, values[k], chance);
        }
      }
    }
  }

  /** In being above zero, and in the logarithm of an amount, which must be the latest predicted. */
  private void addSurprise(Visit visit, int k, boolean positive, float value, double chance) {
    if (visit.signals.values.length > 0) {
      double ofSize =
          value > 0 && !model.list().get(k).binary()
              ? Math.log(value) - mean - meanLogRatios[2 * k + (positive ? 1 : 0)]
              : 0;
      visit.signals.values[Satisfaction.ofOutcome(k) + Satisfaction.SURPRISE] +=
          (value > 0 ? 1 : 0) - chance + ofSize;
    }
  }

  /** Gives the visit's latest slot the outcomes of the one before. */
  public void copy(Visit visit) {
    int at = makeRoom(visit);
    System.arraycopy(visit.outcomes, at - model.size(), visit.outcomes, at, model.size());
  }

  /** Returns where the latest slot's outcomes start. */
  private int makeRoom(Visit visit) {
    int end = visit.size * model.size();
    if (visit.outcomes.length < end) {
      visit.outcomes = Arrays.copyOf(visit.outcomes, 2 * end);
    }
    return end - model.size();
  }

  /** That outcome {@code k} is above zero, given the earlier ones from {@code values[at]} on. */
  public double chance(Visit visit, int k, int item, boolean positive, float[] values, int at) {
    int verdict = model.list().get(k).branch(positive).verdict(values, at);
    if (verdict != Outcome.FREE) {
      return verdict;
    }
    predict(visit, k, Outcomes.regression(k, positive, false), item, values, at);
    return link.at(mean, visit.drawn ? 0 : variance).probability;
  }

  /** Its value at this quantile, if it is above zero. */
  public float amount(
      Visit visit, int k, int item, boolean positive, float[] values, int at, double quantile) {
    Outcome outcome = model.list().get(k);
    if (outcome.binary()) {
      return 1;
    }
    predict(visit, k, Outcomes.regression(k, positive, true), item, values, at);
    float[] ratios = outcome.branch(positive).ratios();
    // An item's effect is not drawn under the fitted parameters, so its mean stands in.
    return outcome.rounded(
        Math.exp(mean + (visit.drawn ? variance / 2 : 0))
            * ratios[(int) (quantile * ratios.length)]);
  }

  /** Its mean if it is above zero, over the belief about the user and the item. */
  public double meanAmount(Visit visit, int k, int item, boolean positive, float[] values, int at) {
    Outcome outcome = model.list().get(k);
    if (outcome.binary()) {
      return 1;
    }
    predict(visit, k, Outcomes.regression(k, positive, true), item, values, at);
    double size = Math.exp(mean + variance / 2);
    float[] ratios = outcome.branch(positive).ratios();
    // The ratios are in order, so those that the largest value cuts off are the last.
    double sum = ratioSums[2 * k + (positive ? 1 : 0)] * size;
    for (int i = ratios.length - 1; i >= 0 && size * ratios[i] > outcome.largest(); i--) {
      sum -= size * ratios[i] - outcome.largest();
    }
    return sum / ratios.length;
  }

  private void predict(Visit visit, int k, int regression, int item, float[] values, int at) {
    float[] own = model.own(visit.user);
    Outcomes.describe(
        earlier.get(k), values, at, visit.source, model.sources(), visit.context(), features);
    mean =
        features.dot(model.regression(regression).weights())
            + model.itemEffect()[regression][item]
            + own[2 * regression];
    float error = model.itemError()[regression][item];
    variance = error * error + own[2 * regression + 1] * own[2 * regression + 1];
  }

  /** Updates the belief about the user by the logged outcomes of the visit's next slot. */
  public void learn(Visit visit, int item, boolean positive, float[] values) {
    for (int k = 0; k < model.size(); k++) {
      Outcome outcome = model.list().get(k);
      Outcome.Branch branch = outcome.branch(positive);
      if (!Float.isNaN(values[k]) && branch.verdict(values, 0) == Outcome.FREE) {
        double p = chance(visit, k, item, positive, values, 0);
        double gain = link.slope / Math.max(1e-12, p * (1 - p));
        update(
            visit.user,
            Outcomes.regression(k, positive, false),
            gain * ((values[k] > 0 ? 1 : 0) - p),
            gain * link.slope);
      }
      if (values[k] > 0 && branch.amount().weights().length > 0) {
        int regression = Outcomes.regression(k, positive, true);
        predict(visit, k, regression, item, values, 0);
        double total = Math.max(1e-9, variance + branch.amount().noise());
        update(visit.user, regression, (Math.log(values[k]) - mean) / total, 1 / total);
      }
    }
  }

  private void update(UserState user, int regression, double gradient, double information) {
    float[] own = model.own(user);
    double before = own[2 * regression + 1] * own[2 * regression + 1];
    own[2 * regression] += (float) (before * gradient);
    own[2 * regression + 1] *= (float) Math.sqrt(Math.max(0.01, 1 - before * information));
  }
}
