package accordion.tune;

/** How {@link Method#AMIS} moves its proposal (Jia et al. 2024, section 2). */
public enum Update {
  /** One Gaussian moves to the best point near it. */
  GAUSSIAN,
  /** The same, with a second, wider Gaussian on the same mean that explores. */
  MULTI_VARIANCE,
  /** The peaks move to the best points that are well apart, weighted by their scores. */
  GREEDY,
  /** Each peak moves to the best point near it, and the best peak gains weight. */
  PEAK_CLUSTER
}
