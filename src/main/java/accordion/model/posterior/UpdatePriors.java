package accordion.model.posterior;

/** What an update assumes, and when it advises training afresh. */
public final class UpdatePriors {
  // Of the log's latest days, these say what is shown now.
  public static final double SHOWN_DAYS = 7;
  // Added to an item's earlier impressions, which say how well its share is known.
  public static final double PSEUDO_COUNT = 0.5;
  // What a user's count in a cluster loses, so that one stray impression counts for little.
  public static final double CLUSTER_DISCOUNT = 0.95;
  // A user's cluster with a smaller chance is dropped.
  public static final double LEAST_CLUSTER_CHANCE = 1e-3;
  // The most that one Newton step moves an item, in log-odds.
  public static final double LONGEST_STEP = 1;
  // A silence before the new rows is a hole in the log if it is a day long and would hold this many
  // visits.
  public static final double MISSING_VISITS = 20;
  // Retraining is advised past this share of the new rows on items that came after training.
  public static final double MOST_ON_NEW_ITEMS = 0.25;

  private UpdatePriors() {}
}
