package accordion.model.response.latent;

import accordion.Estimate;
import accordion.core.Archive;
import accordion.model.response.ResponseTerm;
import accordion.model.response.TermScorer;
import accordion.model.state.CheckedArchive;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.onnx.Graph;
import com.fasterxml.jackson.annotation.JsonValue;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.distribution.ZigguratSampler;
import org.jspecify.annotations.Nullable;

/**
 * A real recommender sees things that the log lacks, so what it picks does better than the same
 * item shown by another policy. The other terms are fitted to its picks, so others lose this much.
 *
 * @param premium in log-odds
 * @param error its standard error; 0 without evidence
 * @param most without evidence, the largest premium that is allowed for
 */
public record TargetingTerm(
    double premium, double error, Evidence evidence, ImitationGap imitationGap, double most)
    implements ResponseTerm {
  public static final String NAME = "targeting";

  /** The largest premium that is allowed for where the log cannot tell. */
  public static final double MOST_UNKNOWN = 1.5;

  public static final TargetingTerm UNKNOWN =
      new TargetingTerm(0, 0, Evidence.NONE, ImitationGap.NONE);

  private static final String ENTRY = "response/targeting.json";
  private static final String INPUT = "logged_share";
  private static final double LARGEST = 20;

  /** What revealed the premium. */
  public enum Evidence {
    RANDOM,
    PROPENSITY,
    PAST_TEST,
    /** Only a bound, from the logged scores. */
    SCORE,
    /** Only a lower bound, from the worst cell of a live test. */
    CELL,
    NONE;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /**
   * The log-odds by which the imitator's picks fall short of the real ones, by the other terms. A
   * simulation gives them back, so that the control is as good as the log. They grow with the log
   * of a user's impressions where the recommender went on learning about people.
   */
  public record ImitationGap(double level, double growth) {
    public static final ImitationGap NONE = new ImitationGap(0, 0);

    public double of(UserState user) {
      return growth == 0 ? level : level + growth * Math.log(1 + user.responses.impressions);
    }
  }

  private record Stored(
      double premium,
      double error,
      Evidence evidence,
      ImitationGap imitationGap,
      @Nullable Double most) {}

  public TargetingTerm(double premium, double error, Evidence evidence, ImitationGap imitationGap) {
    this(premium, error, evidence, imitationGap, MOST_UNKNOWN);
  }

  public TargetingTerm {
    premium = Math.max(-LARGEST, Math.min(LARGEST, premium));
  }

  public static TargetingTerm load(CheckedArchive in) {
    Stored stored = in.archive().json(ENTRY, Stored.class);
    in.archive()
        .check(stored.evidence != null && stored.imitationGap != null, ENTRY + " is not whole");
    in.range(
        "the targeting",
        -LARGEST,
        LARGEST,
        stored.premium,
        stored.error,
        stored.imitationGap.level,
        stored.imitationGap.growth);
    double most = Objects.requireNonNullElse(stored.most, MOST_UNKNOWN);
    in.range("the targeting", 0, MOST_UNKNOWN, most);
    return new TargetingTerm(
        stored.premium, stored.error, stored.evidence, stored.imitationGap, most);
  }

  public TargetingTerm withPremium(double other, double otherError) {
    return new TargetingTerm(other, otherError, evidence, imitationGap, most);
  }

  /** Takes in another, independent estimate. The more precise of the two names the evidence. */
  public TargetingTerm combinedWith(double other, double otherError, Evidence source) {
    if (!isKnown()) {
      return new TargetingTerm(other, otherError, source, imitationGap);
    }
    double share = error * error / (error * error + otherError * otherError);
    // Estimates that disagree beyond their errors show that at least one is too sure.
    double disagreement = Math.abs(other - premium) / Math.hypot(error, otherError);
    return new TargetingTerm(
        premium + share * (other - premium),
        Math.sqrt(share) * otherError * Math.max(1, disagreement),
        share > 0.5 ? source : evidence,
        imitationGap);
  }

  /** Takes in that the premium is no less than this. */
  public TargetingTerm atLeast(double least) {
    return least <= premium
        ? this
        : new TargetingTerm(least, error, isKnown() ? evidence : Evidence.CELL, imitationGap, most);
  }

  public boolean isKnown() {
    return evidence != Evidence.NONE && evidence != Evidence.SCORE && evidence != Evidence.CELL;
  }

  public Estimate estimate() {
    return isKnown()
        ? Estimate.normal(premium, error)
        : new Estimate(premium, premium, Math.max(premium, most));
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public TermScorer scorer() {
    double otherOdds = Math.exp(-premium);
    return new TermScorer() {
      private double gap;

      @Override
      public void beginVisit(Visit visit) {
        gap = visit.drawn ? imitationGap.of(visit.user) : 0;
      }

      @Override
      public boolean observes() {
        return false;
      }

      @Override
      public double score(Visit visit, int item) {
        double share = visit.loggedShare;
        if (share == 0 || share == 1) {
          return share == 0 ? -premium : gap;
        }
        return Math.log(share * Math.exp(gap) + (1 - share) * otherOdds);
      }

      @Override
      public void addInputs(Visit visit, Map<String, float[]> inputs) {
        inputs.put(INPUT, new float[] {(float) visit.loggedShare});
      }
    };
  }

  @Override
  public TargetingTerm draw(UniformRandomProvider random) {
    return withPremium(
        premium + error * ZigguratSampler.NormalizedGaussian.of(random).sample(), error);
  }

  @Override
  public void save(Archive out) {
    out.putJson(
        ENTRY,
        new Stored(
            premium,
            error,
            evidence,
            imitationGap,
            most < MOST_UNKNOWN || evidence == Evidence.SCORE ? most : null));
  }

  @Override
  public String export(Graph graph) {
    String impressions = graph.log1p(graph.slice(graph.counts(), 0, 1));
    String gap =
        graph.apply(
            "Add",
            graph.apply("Mul", impressions, graph.scalar(imitationGap.growth)),
            graph.scalar(imitationGap.level));
    String other = graph.scalar(Math.exp(-premium));
    String more =
        graph.apply(
            "Mul", graph.optional(INPUT, 0), graph.apply("Sub", graph.apply("Exp", gap), other));
    return graph.apply("Log", graph.apply("Add", more, other));
  }
}
