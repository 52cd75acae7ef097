package accordion.train.factors;

import static accordion.train.factors.FactorSide.FIRST_FACTOR;

import accordion.model.posterior.OneSidedEffect;
import accordion.model.posterior.Priors.Knowledge;
import accordion.model.posterior.Priors.Tastes;
import accordion.model.response.LogisticNormal;
import accordion.tensor.Loops;
import accordion.tensor.RowTable;
import accordion.train.common.TrainingContext;
import java.util.Arrays;

/**
 * The multiple of an item's exposure loadings toward which those of its responses are shrunk: how
 * much more people like what the recommender favours for them. It is read only from contrasts
 * within a user and within an item. Where people see little but their own cluster, it could
 * otherwise stand in for their intercepts, and would then condemn every other item.
 */
record Coupling(double estimate, double error) {
  static final Coupling NONE = new Coupling(0, 0);
  private static final int CENTRINGS = 3;

  /** The responses must be predicted, and their items must have a guide. */
  static Coupling fit(TrainingContext job, FactorSide users, FactorSide items, PairRows table) {
    int size = table.item.length;
    float[][] guidance = new float[items.entities()][items.size];
    for (int item = 0; item < guidance.length; item++) {
      for (int k = FIRST_FACTOR; k < items.size; k++) {
        guidance[item][k] = (float) items.guidance(item, k);
      }
    }
    RowTable guides = RowTable.of(guidance);
    float[] favour = new float[size];
    float[] weight = new float[size];
    float[] working = new float[size];
    double ownPull =
        job
            .inRanges(
                users.entities(),
                (from, to) -> {
                  LogisticNormal link = new LogisticNormal();
                  double sum = 0;
                  for (int user = from; user < to; user++) {
                    favour(users, user, table, guides, favour);
                    for (int row = table.rows.first[user];
                        row < table.rows.first[user + 1];
                        row++) {
                      double residual = table.rows.residual(row, link);
                      double taste =
                          table.rows.mean[row]
                              - items.mean[table.item[row]][0]
                              - users.mean[user][1];

                      weight[row] = (float) link.slope;
                      working[row] = (float) (residual + link.slope * taste);
                    }
                    sum +=
                        ownPull(
                            users.covariance[user], table, user, items, guidance, guides, weight);
                  }
                  return sum;
                })
            .stream()
            .mapToDouble(Double::doubleValue)
            .sum();
    float[] contrast = favour.clone();
    for (int pass = 0; pass < CENTRINGS; pass++) {
      centre(contrast, weight, table.item, items.entities());
      centre(contrast, weight, table.user, users.entities());
    }
    double score = -ownPull;
    double information = Double.MIN_NORMAL;
    for (int row = 0; row < size; row++) {
      score += contrast[row] * working[row];
      information += weight[row] * contrast[row] * contrast[row];
    }
    // Exposure's log-odds on the pairs that are shown are about the square of its loadings.
    double scale = Knowledge.PREMIUM_SCALE / Math.max(1, items.meanSquareGuidance());
    OneSidedEffect effect =
        OneSidedEffect.of(score / information, 1 / Math.sqrt(information), Tastes.ABSENT, scale);
    // What the log cannot speak to at all is the targeting premium's, and belongs in the range.
    return new Coupling(
        effect.median(), effect.error() * Math.sqrt(1 - Math.pow(effect.sd() / scale, 2)));
  }

  /** Writes the product of the user's factors with the guidance, for each of their rows. */
  private static void favour(
      FactorSide users, int user, PairRows table, RowTable guides, float[] favour) {
    int from = table.rows.first[user];
    int count = table.rows.first[user + 1] - from;
    float[] own = guides.newRow();
    users.means.get(user, own);
    float[] results = RowTable.newResults(count);
    guides.dots(own, table.item, from, count, results);
    System.arraycopy(results, 0, favour, from, count);
  }

  /** What a user's rows add to the score by having moved that user's own factors. */
  private static double ownPull(
      float[] covariance,
      PairRows table,
      int user,
      FactorSide items,
      float[][] guidance,
      RowTable guides,
      float[] weight) {
    int size = items.size;
    int from = table.rows.first[user];
    float[] own = Arrays.copyOfRange(weight, from, table.rows.first[user + 1]);
    double total = Double.MIN_NORMAL + Loops.sum(own, own.length);
    float[] meanGuidance = guides.newRow();
    float[] sumOfLoadings = guides.newRow();
    guides.addRows(meanGuidance, table.item, from, own.length, own);
    items.means.addRows(sumOfLoadings, table.item, from, own.length, own);
    float[][] factors = new float[size][own.length];
    for (int i = 0; i < own.length; i++) {
      float[] ofItem = guidance[table.item[from + i]];
      for (int k = FIRST_FACTOR; k < size; k++) {
        factors[k][i] = own[i] * ofItem[k];
      }
    }
    float[][] products = new float[size][meanGuidance.length];
    for (int k = FIRST_FACTOR; k < size; k++) {
      items.means.addRows(products[k], table.item, from, own.length, factors[k]);
    }
    double sum = 0;
    for (int k = FIRST_FACTOR; k < size; k++) {
      for (int j = 0; j < size; j++) {
        sum +=
            covariance[k * size + j]
                * (products[k][j] - meanGuidance[k] / total * sumOfLoadings[j]);
      }
    }
    return sum;
  }

  /** Takes from each value the weighted mean of its group. */
  private static void centre(float[] values, float[] weight, int[] group, int groups) {
    double[] sums = new double[groups];
    double[] totals = new double[groups];
    for (int row = 0; row < values.length; row++) {
      sums[group[row]] += weight[row] * values[row];
      totals[group[row]] += weight[row];
    }
    Arrays.setAll(sums, own -> sums[own] / (totals[own] + Double.MIN_NORMAL));
    for (int row = 0; row < values.length; row++) {
      values[row] -= (float) sums[group[row]];
    }
  }
}
