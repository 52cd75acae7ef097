package accordion.train.visits;

/**
 * What is known of one user, and what integrating out their hidden states makes of it. The rate at
 * the end of wait k is activity * base[k] + excited[k]. Reusable, by one thread.
 */
final class UserEvidence {
  int user;

  /** Their first visit in the log. */
  int first;

  /** One wait follows each visit, and all but the last end in a return. */
  int returns;

  double[] base = new double[0];
  double[] excited = base;

  /** [waits] under the base rate. */
  double[] area = base;

  /** The sum of those. */
  double exposure;

  /** The area under the excitation during the last wait. */
  double lastExcitation;

  /** Warped time from the start of the log to the user's first visit. */
  double lateness;

  double positives;
  double expectedPositives;

  /** As {@link VisitData#suited}. */
  double suited;

  /** [waits] the posterior mean of one over the rate at the return. */
  double[] inverseRate = base;

  /** [waits] minus the likelihood's derivative by the area. */
  double[] areaWeight = base;

  /** [visits] the chance that the mood was high. */
  double[] high = base;

  /** [visits] the derivative by the log-odds of leaving after each. */
  double[] byLeaving = base;

  /** The chance that they have not left for good. The three below are given that. */
  double present = 1;

  double highAtEnd = 0.5;

  /** Of activity. */
  double mean = 1;

  double variance;

  /** Makes room for a user with this many visits. */
  void reset(int visits) {
    if (visits > base.length) {
      base = new double[2 * visits];
      excited = new double[base.length];
      area = new double[base.length];
      inverseRate = new double[base.length];
      areaWeight = new double[base.length];
      high = new double[base.length];
      byLeaving = new double[base.length];
    }
    returns = visits - 1;
    exposure = 0;
    lastExcitation = 0;
    for (int k = 0; k < visits; k++) {
      excited[k] = 0;
      inverseRate[k] = 0;
      areaWeight[k] = 0;
      high[k] = 0;
      byLeaving[k] = 0;
    }
  }

  /** Integrates out what no log shows. */
  interface Integral {
    /**
     * The log-likelihood, apart from the area under the excitation before the last wait. It fills
     * in the posterior, and adds to the score of its own parameters.
     */
    double integrate(UserEvidence user, double[] score);
  }
}
