package accordion.model.response;

import accordion.model.response.linear.LinearTerms;
import accordion.model.state.History;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.IntStream;

/**
 * The one step: score a slot, take its response, update the state. A replay feeds it logged
 * responses and the visit loop drawn ones, so training and simulation cannot disagree. For one
 * thread.
 */
public final class Responder {
  /** What is done about the parts of a user that no log shows. */
  public enum Hidden {
    /** They have been drawn for this future. */
    DRAWN,
    /** Predictions average over the belief about them. */
    BELIEVED,
    /** The same, and each response updates the belief. */
    LEARNED
  }

  private final Visit visit = new Visit();
  private final Hidden hidden;
  private final TermScorer[] scorers;
  // The terms whose score is fixed for a visit, the others, and those that observe slots.
  private final int[] fixed;
  private final int[] varying;
  private final TermScorer[] observers;
  private final double[] scores;
  private final LogisticNormal link = new LogisticNormal();
  // NaN until a slot of the visit is scored.
  private double ofVisit;
  private double logOdds;

  // Only keeps the compiler from dropping the reads of prefetch.
  float touched;

  private double variance;

  public Responder(ResponseModel model, Hidden hidden) {
    this(model, hidden, ResponseTerm::scorer);
  }

  /**
   * Where the scores of logged requests speak for the items, and only satiation is left to the
   * model.
   */
  public static Responder onRequests(ResponseModel model) {
    return new Responder(
        model,
        Hidden.DRAWN,
        term -> term.name().equals(LinearTerms.SATIATION) ? term.scorer() : (visit, item) -> 0);
  }

  private Responder(ResponseModel model, Hidden hidden, Function<ResponseTerm, TermScorer> scorer) {
    this.hidden = hidden;
    visit.drawn = hidden == Hidden.DRAWN;
    scorers = model.terms().stream().map(scorer).toArray(TermScorer[]::new);
    fixed =
        IntStream.range(0, scorers.length)
            .filter(term -> scorers[term].isFixedForVisit())
            .toArray();
    varying =
        IntStream.range(0, scorers.length)
            .filter(term -> !scorers[term].isFixedForVisit())
            .toArray();
    observers = Arrays.stream(scorers).filter(TermScorer::observes).toArray(TermScorer[]::new);
    scores = new double[scorers.length];
  }

  public Visit visit() {
    return visit;
  }

  public int terms() {
    return scorers.length;
  }

  /** In the order of the model's terms. */
  public TermScorer scorer(int term) {
    return scorers[term];
  }

  /** This changes nothing in the user's state, so it also serves to ask about a first slot. */
  public void beginVisit(UserState user, double day) {
    visit.begin(user, day);
    ofVisit = Double.NaN;
    for (TermScorer scorer : scorers) {
      scorer.beginVisit(visit);
    }
  }

  /**
   * Has the terms wait for these items' numbers all at once, where slot by slot they would wait in
   * turn. An item below zero is passed over.
   */
  public void prefetch(int[] items) {
    for (int term : varying) {
      for (int item : items) {
        touched += item < 0 ? 0 : scorers[term].prefetch(item);
      }
    }
  }

  /** The probability of a positive if the next slot shows this item. */
  public double probability(int item) {
    return probability(item, 0);
  }

  /** The same, with log-odds added that come from outside the model. */
  public double probability(int item, double offset) {
    if (Double.isNaN(ofVisit)) {
      ofVisit = sum(fixed, item);
    }
    logOdds = offset + ofVisit + sum(varying, item);
    if (visit.drawn) {
      return LogisticNormal.sigmoid(logOdds);
    }
    variance = 0;
    for (int term : varying) {
      variance += scorers[term].variance(visit, item);
    }
    return link.at(logOdds, variance).probability;
  }

  private double sum(int[] terms, int item) {
    double sum = 0;
    for (int term : terms) {
      scores[term] = scorers[term].score(visit, item);
      sum += scores[term];
    }
    return sum;
  }

  /** The mean log-odds behind the latest {@link #probability}. */
  public double logOdds() {
    return logOdds;
  }

  public double variance() {
    return variance;
  }

  /** One term's part of {@link #logOdds}. */
  public double score(int term) {
    return scores[term];
  }

  /** What the exported graph needs, by name, to score the next slot. */
  public Map<String, float[]> inputs() {
    Map<String, float[]> inputs = new TreeMap<>();
    Arrays.stream(scorers).forEach(scorer -> scorer.addInputs(visit, inputs));
    return inputs;
  }

  /** Fills the next slot. The item may be {@link Visit#UNKNOWN}. */
  public void observe(int item, boolean positive) {
    if (item != Visit.UNKNOWN) {
      if (hidden == Hidden.LEARNED) {
        learn(item, positive);
      }
      for (TermScorer scorer : observers) {
        scorer.observe(visit, item, positive);
      }
      visit.repeats += !visit.user.skipsHistory && History.add(visit.user, item, positive) ? 1 : 0;
    }
    visit.add(item, positive);
  }

  /** Assumed-density filtering, linearised around the prediction. */
  private void learn(int item, boolean positive) {
    double p = probability(item);
    if (variance > 0) {
      double gain = link.slope / Math.max(1e-12, p * (1 - p));
      for (TermScorer scorer : scorers) {
        scorer.learn(visit, item, gain * ((positive ? 1 : 0) - p), gain * link.slope);
      }
    }
  }

  /** Adds the visit to the user's counts, and its positives to their bag. */
  public void endVisit() {
    for (TermScorer scorer : scorers) {
      scorer.endVisit(visit);
    }
    ofVisit = Double.NaN;
    UserState user = visit.user;
    for (int slot = 0; slot < visit.size; slot++) {
      if (visit.items[slot] != Visit.UNKNOWN) {
        user.responses.impressions++;
        if (visit.positive[slot]) {
          user.responses.positives++;
          user.responses.like(visit.items[slot]);
        }
      }
    }
  }
}
