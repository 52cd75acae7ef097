package accordion.worlds;

/** What a {@link HardWorld} can have beside items of differing quality, habit and excitation. */
public enum Trait {
  /** Each user loves two of six genres, and the recommender follows their positives. */
  TASTES,
  /** The recommender knows those genres from the start. */
  INSIDER,
  /**
   * Each user weighs ten facets of an item, some far more than others. The recommender knows how.
   */
  FINE_TASTES,
  /** At each visit a few items are wanted, and the recommender knows which. */
  INTENT,
  /** One visit in twelve is served uniformly, as the source {@code random}. */
  RANDOM_ROWS,
  /** The log has no propensities. */
  NO_PROPENSITIES,
  /** An item loses with the logarithm of its impressions in the last nine days. */
  TIRING,
  /** An item gains a little with the root of its impressions in the last nine days. */
  RETURNING,
  /** A genre loses with each of its items in the last three visits. */
  TOPIC_TIRING,
  /** After two positives or more in a visit, people want little from the next. */
  SATIATION,
  /** People take at most one item of a slate, by a multinomial logit. */
  CHOICE,
  /** People scroll on, and further after a positive. */
  FEED,
  /** Slates of two follow each other until one has a positive, or people give up. */
  PAGES,
  /** Later slots are looked at less. */
  POSITION,
  /**
   * A mood, an Ornstein-Uhlenbeck process, raises liking and visits. Positives bring nobody back.
   */
  MOOD,
  /** People may leave for good, the more readily after two visits in a row with no positive. */
  CHURN,
  /** A third of the visits are on a page where the odds are a quarter. */
  SURFACES
}
