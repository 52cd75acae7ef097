package accordion.train.satisfaction;

import accordion.core.Lbfgs;
import accordion.core.Seeds;
import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.Returning;
import accordion.model.state.SparseFeatures;
import accordion.replay.Timeline;
import accordion.train.common.TrainingContext;
import accordion.train.regression.ScalePosterior;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntUnaryOperator;
import org.hipparchus.stat.StatUtils;

/**
 * What showing an item, or a feature of items, does to the visit rate beyond the signals: random
 * effects with a learned scale. A visit's content counts only as far as it departs from that user's
 * earlier visits, so the items of busy people get no credit for their being busy.
 */
final class ContentEffects {
  private static final int MOST_ROWS = 1_000_000;
  private static final int COUNTED_VISITS = 20;
  private static final int STEPS = 30;
  private static final double LEAST_SLOPE = 0.1;

  /** [items] on the log of the rate. */
  final float[] effect;

  /** [items] mean square errors. */
  final float[] variance;

  private final List<SparseFeatures> byUser = new ArrayList<>();
  private final double[] total;
  private final double[] information;
  // How the scores move with the effects, over their own variance.
  private final double slope;

  /**
   * @param worth as {@link #worth}
   * @param rows each item's content, as {@link SparseRows} of this width
   */
  ContentEffects(Timeline timeline, int[] users, float[] worth, float[][] rows, int width) {
    total = new double[width];
    information = new double[width];
    int[] firstRow = timeline.log.firstRow();
    double entries = Arrays.stream(rows).mapToInt(row -> row.length / 2).average().orElse(1);
    double size =
        Arrays.stream(users)
            .mapToDouble(u -> firstRow[timeline.first(u + 1)] - firstRow[timeline.first(u)])
            .sum();
    double[][] scratch = new double[2][width];
    double cross = 0;
    for (int user :
        TrainingContext.thin(
            users, (int) Math.ceil(users.length * Math.min(1, MOST_ROWS / (size + 1))))) {
      cross += add(timeline, user, worth, rows, scratch);
    }
    slope =
        Math.max(
            LEAST_SLOPE, Math.min(1, cross / (StatUtils.sum(information) + Double.MIN_NORMAL)));
    effect = new float[rows.length];
    variance = new float[rows.length];
    spread(rows, Returning.ITEM_UNIT / Math.sqrt(Math.max(1, entries)));
  }

  /**
   * [visits] the derivative by what each visit feeds to satisfaction. What all visits of one day
   * share is taken out, and so is what all first, second and later ones do.
   */
  static float[] worth(Timeline timeline, int[] visits, float[] byRate, double memory) {
    float[] worth = new float[byRate.length];
    for (int i = visits.length - 1; i >= 0; i--) {
      int v = visits[i];
      worth[v] =
          (float) ((1 - memory) * byRate[v] + (timeline.returns(v) ? memory * worth[v + 1] : 0));
    }
    for (IntUnaryOperator group :
        List.<IntUnaryOperator>of(
            v -> (int) (timeline.start[v] - timeline.begin),
            v -> Math.min(COUNTED_VISITS, v - timeline.first(timeline.user[v])))) {
      int groups = 1 + Arrays.stream(visits).map(group).max().orElse(0);
      double[][] sums = new double[groups][2];
      for (int v : visits) {
        sums[group.applyAsInt(v)][0] += worth[v];
        sums[group.applyAsInt(v)][1]++;
      }
      for (int v : visits) {
        worth[v] -= (float) (sums[group.applyAsInt(v)][0] / sums[group.applyAsInt(v)][1]);
      }
    }
    return worth;
  }

  /** Keeps the user's score, and returns its product with the score of the content as it stands. */
  private double add(
      Timeline timeline, int user, float[] worth, float[][] rows, double[][] scratch) {
    Impressions log = timeline.log;
    int first = timeline.first(user);
    double later = 0;
    for (int v = timeline.first(user + 1) - 1; v >= first; v--) {
      double departure = (v > first ? worth[v] : 0) - later;
      later += v > first ? worth[v] / (v - first) : 0;
      for (int row = log.firstRow()[v]; row < log.firstRow()[v + 1]; row++) {
        float[] content = rows[log.item()[row]];
        for (int at = 0; at < content.length; at += 2) {
          scratch[0][(int) content[at]] += departure * content[at + 1] / log.size(v);
          scratch[1][(int) content[at]] += (double) worth[v] * content[at + 1] / log.size(v);
        }
      }
    }
    SparseFeatures score = new SparseFeatures();
    double cross = 0;
    for (int row = log.firstRow()[first]; row < log.firstRow()[timeline.first(user + 1)]; row++) {
      float[] content = rows[log.item()[row]];
      for (int at = 0; at < content.length; at += 2) {
        int j = (int) content[at];
        score.add(j, scratch[0][j]);
        total[j] += scratch[0][j];
        information[j] += scratch[0][j] * scratch[0][j];
        cross += scratch[0][j] * scratch[1][j];
        scratch[0][j] = 0;
        scratch[1][j] = 0;
      }
    }
    byUser.add(score);
    return cross;
  }

  /**
   * The sum of the squared scores is taken as a scaled chi-squared, whose variance comes from
   * flipping the signs of users' scores (Satterthwaite 1946). Items that are shown together make
   * that large.
   */
  private ScalePosterior scale(double unit) {
    double trace = StatUtils.sum(information) + Double.MIN_NORMAL;
    double squares = Double.MIN_NORMAL;
    for (int flip = 0; flip < Long.SIZE; flip++) {
      double[] sum = new double[total.length];
      for (int user = 0; user < byUser.size(); user++) {
        addTo(sum, 1 - 2.0 * (Seeds.derive(0, user) >> flip & 1), byUser.get(user));
      }
      squares += Math.pow(StatUtils.sumSq(sum) - trace, 2) / 2 / Long.SIZE;
    }
    double each = Math.max(squares / trace, trace / total.length);
    double observed = StatUtils.sumSq(total);
    return ScalePosterior.of(
        Returning.ITEMS_ABSENT,
        scale -> {
          double growth = 1 + Math.pow(scale * unit * slope, 2) * each;
          return -(trace * Math.log(growth) + observed / growth) / each / 2;
        });
  }

  private static void addTo(double[] sum, double factor, SparseFeatures score) {
    for (int i = 0; i < score.size; i++) {
      sum[score.index[i]] += factor * score.value[i];
    }
  }

  /** Estimates the effects, and gives each item those of its content. */
  private void spread(float[][] rows, double unit) {
    ScalePosterior posterior = scale(unit);
    double median = posterior.median() * unit;
    double[] found = median == 0 ? new double[total.length] : ridge(median * slope);
    double[] errors = new double[total.length];
    for (int place = 0; place < posterior.chances().length; place++) {
      double deviation = ScalePosterior.scale(place) * unit;
      for (int j = 0; j < errors.length; j++) {
        double gap = (left(deviation, j) - left(median, j)) * slope * total[j];
        errors[j] += posterior.chances()[place] * (left(deviation, j) + gap * gap);
      }
    }
    for (int item = 0; item < rows.length; item++) {
      for (int at = 0; at < rows[item].length; at += 2) {
        effect[item] += (float) (rows[item][at + 1] * found[(int) rows[item][at]] / slope);
        variance[item] +=
            (float) (rows[item][at + 1] * rows[item][at + 1] * errors[(int) rows[item][at]]);
      }
    }
  }

  /** One effect's posterior variance under this prior, were the others known. */
  private double left(double deviation, int j) {
    return deviation * deviation / (1 + Math.pow(deviation * slope, 2) * information[j]);
  }

  private double[] ridge(double deviation) {
    double precision = 1 / (deviation * deviation);
    return Lbfgs.minimize(
            (x, gradient) -> {
              double loss = 0;
              for (int j = 0; j < x.length; j++) {
                loss += x[j] * (precision * x[j] / 2 - total[j]);
                gradient[j] += precision * x[j] - total[j];
              }
              for (SparseFeatures score : byUser) {
                double product = score.dot(x);
                loss += product * product / 2;
                addTo(gradient, product, score);
              }
              return loss;
            },
            new double[total.length],
            Arrays.stream(information).map(own -> 1 / (own + precision)).toArray(),
            STEPS,
            1e-3)
        .x();
  }
}
