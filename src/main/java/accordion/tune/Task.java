package accordion.tune;

/** Where a setting is measured. */
public enum Task {
  /** A live test: scarce, and the truth that tuning aims at. */
  ONLINE,
  /** A simulation: cheap and biased. */
  OFFLINE
}
