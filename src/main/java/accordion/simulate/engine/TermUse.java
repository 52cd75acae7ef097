package accordion.simulate.engine;

import accordion.model.response.Responder;
import java.io.Serializable;
import java.util.Arrays;

/**
 * How a run's impressions used the terms of the response model. Two arms that differ here rest on
 * those terms' being right. Impressions count by p (1 - p), which is how much their log-odds
 * matter. The sums are whole numbers, so they do not depend on the order of the blocks.
 */
public final class TermUse implements Serializable {
  private static final long serialVersionUID = 1;
  private static final double UNIT = 1 << 16;

  private long[] scores = new long[0];
  private long[] extrapolated = new long[0];
  private long premium;
  private long weight;
  private long loggedShare;
  private long impressions;

  private void makeRoom(int terms) {
    if (scores.length < terms) {
      scores = Arrays.copyOf(scores, terms);
      extrapolated = Arrays.copyOf(extrapolated, terms);
    }
  }

  void add(Responder responder, double probability, double candidatePremium) {
    makeRoom(responder.terms());
    double counts = UNIT * probability * (1 - probability);
    for (int term = 0; term < responder.terms(); term++) {
      scores[term] += (long) (counts * responder.score(term));
      extrapolated[term] += responder.scorer(term).extrapolated() ? 1 : 0;
    }
    premium += (long) (counts * candidatePremium);
    weight += (long) counts;
    loggedShare += (long) (UNIT * responder.visit().loggedShare);
    impressions++;
  }

  public void add(TermUse other) {
    makeRoom(other.scores.length);
    for (int term = 0; term < other.scores.length; term++) {
      scores[term] += other.scores[term];
      extrapolated[term] += other.extrapolated[term];
    }
    premium += other.premium;
    weight += other.weight;
    loggedShare += other.loggedShare;
    impressions += other.impressions;
  }

  /** The term's mean log-odds. */
  public double score(int term) {
    return term < scores.length ? (double) scores[term] / Math.max(1, weight) : 0;
  }

  /** The share of the impressions that were cases of this term which the log hardly holds. */
  public double extrapolated(int term) {
    return term < scores.length ? (double) extrapolated[term] / Math.max(1, impressions) : 0;
  }

  /** The mean log-odds from the policy's own knowledge. */
  public double premium() {
    return (double) premium / Math.max(1, weight);
  }

  /** The mean of {@code Visit.loggedShare}. */
  public double loggedShare() {
    return impressions == 0 ? 1 : loggedShare / UNIT / impressions;
  }
}
