package accordion.tune;

/** A way to choose settings. */
public enum Method {
  /** Online-offline Bayesian optimisation: whichever of the next three its loop calls for. */
  BAYES,
  /** Scrambled Sobol points. */
  SOBOL,
  /** Noisy expected improvement. */
  NEI,
  /** Thompson sampling among the settings that are simulated but not yet tested live. */
  THOMPSON,
  /** Simulator-guided importance sampling. */
  SGIS,
  /** Adaptive mixture importance sampling. */
  AMIS,
  /** A regular grid. */
  GRID
}
