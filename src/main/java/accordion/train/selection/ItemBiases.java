package accordion.train.selection;

import java.util.Arrays;

/**
 * Each item's log-odds of a positive, by empirical Bayes. Items are shrunk toward a line in the log
 * of how often they were shown, since a recommender shows less of what does badly.
 */
final class ItemBiases {
  private static final double LONGEST_STEP = 2;
  private static final double LIMIT = 30;
  private static final int VARIANCE_STEPS = 20;

  final float[] bias;
  final float[] error;
  private final double[] logShown;
  private double variance = 0.25;

  ItemBiases(int[] shown, double start) {
    bias = new float[shown.length];
    error = new float[shown.length];
    Arrays.fill(bias, (float) start);
    logShown = Arrays.stream(shown).mapToDouble(Math::log1p).toArray();
  }

  /** One Newton step, from each item's score and information at the present biases. */
  void update(double[] score, double[] information) {
    int items = bias.length;
    double[] observed = new double[items];
    double[] weight = new double[items];
    double[] prior = new double[items];
    Arrays.setAll(observed, i -> bias[i] + (information[i] > 0 ? score[i] / information[i] : 0));
    for (int step = 0; step < VARIANCE_STEPS; step++) {
      Arrays.setAll(weight, i -> information[i] / (1 + variance * information[i]));
      fitLine(observed, weight, prior);
      double excess = 0;
      double total = 1e-12;
      for (int i = 0; i < items; i++) {
        double residual = weight[i] * (observed[i] - prior[i]);
        excess += residual * residual - weight[i];
        total += weight[i] * weight[i];
      }
      variance = Math.max(1e-4, Math.min(9, variance + excess / total));
    }
    for (int i = 0; i < items; i++) {
      double precision = information[i] + 1 / variance;
      double step = (score[i] + (prior[i] - bias[i]) / variance) / precision;
      step = Math.max(-LONGEST_STEP, Math.min(LONGEST_STEP, step));
      bias[i] = (float) Math.max(-LIMIT, Math.min(LIMIT, bias[i] + step));
      error[i] = (float) (1 / Math.sqrt(precision));
    }
  }

  private void fitLine(double[] observed, double[] weight, double[] line) {
    double total = 1e-300;
    double meanX = 0;
    double meanY = 0;
    for (int i = 0; i < observed.length; i++) {
      total += weight[i];
      meanX += weight[i] * logShown[i];
      meanY += weight[i] * observed[i];
    }
    double centreX = meanX / total;
    double centreY = meanY / total;
    // A prior of 0.2 on the slope's size, for a log with few items.
    double spread = 25;
    double covariance = 0;
    for (int i = 0; i < observed.length; i++) {
      spread += weight[i] * (logShown[i] - centreX) * (logShown[i] - centreX);
      covariance += weight[i] * (logShown[i] - centreX) * (observed[i] - centreY);
    }
    double slope = covariance / spread;
    Arrays.setAll(line, i -> centreY + slope * (logShown[i] - centreX));
  }
}
