package accordion.simulate.engine;

import static accordion.policy.slate.ExploringPolicy.LOGGED;
import static java.util.Objects.requireNonNull;

import accordion.model.live.LiveTest;
import accordion.model.outcomes.OutcomeResponder;
import accordion.model.parts.Parts;
import accordion.model.response.latent.TasteTerm;
import accordion.model.satisfaction.Signals;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.policy.Policies;
import accordion.policy.live.CellArm;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.ListedRanker;
import accordion.policy.slate.PolicyScores;
import accordion.policy.slate.ScoreLines;
import accordion.policy.slate.SlateSampler;
import java.util.Arrays;
import java.util.function.IntFunction;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.stat.correlation.SpearmansCorrelation;
import org.hipparchus.stat.regression.SimpleRegression;
import org.jspecify.annotations.Nullable;

/**
 * Slates from a policy and the logged recommenders beside it. Scores are reused while they hold.
 */
final class PolicySlates implements SlateSource {

  private static final int PROBES = 64;

  private final Parts parts;
  private final @Nullable TasteTerm taste;
  private final float[] loggedScores;
  private final VisitorView view;
  private final int slateSize;
  private final Scored own;
  private final Scored logged;
  private ExploringPolicy policy = LOGGED;
  private @Nullable SimulatedUser user;
  private IntFunction<ExploringPolicy> bySource = source -> LOGGED;
  private Scored current;
  private int label;
  private boolean unscored;
  private double loggedShare;
  private @Nullable CellArm cell;

  PolicySlates(Parts parts, VisitorView view) {
    this.parts = parts;
    this.view = view;
    slateSize = (int) Math.round(parts.layouts().meanImpressions());
    taste = parts.response().find(TasteTerm.class).orElse(null);
    loggedScores = new float[parts.items().size()];
    own = new Scored();
    logged = new Scored();
    current = own;
  }

  /** Drops the scores that were made for any one user. */
  void forgetUsers() {
    own.user = null;
    logged.user = null;
  }

  /**
   * The view must already point at the user. {@code scored} gives the policy with its scores for a
   * source.
   */
  void serve(SimulatedUser visitor, ExploringPolicy theirs, IntFunction<ExploringPolicy> scored) {
    bySource = scored;
    user = visitor;
    policy = theirs;
  }

  @Override
  public void start(int source, UniformRandomProvider routing) {
    boolean serves = routing.nextDouble() < policy.shareOf(parts.imitators().get(source).source());
    if (serves) {
      own.start(bySource.apply(source), requireNonNull(user), source);
    }
    unscored = serves && own.sampler.isLeftToLogged();
    boolean chooses = serves && !unscored;
    current = chooses ? own : logged;
    if (!chooses) {
      logged.start(LOGGED, requireNonNull(user), source);
    }
    loggedShare = current.loggedShare * parts.response().loggedShare(source);
    cell = chooses && policy.base() instanceof CellArm arm ? arm : null;
    label = chooses && !Policies.isLogged(policy) ? parts.imitators().size() : source;
  }

  @Override
  public boolean isOver() {
    return current.sampler.isOver();
  }

  @Override
  public int draw(UniformRandomProvider random) {
    return current.sampler.draw(random);
  }

  @Override
  public double probability(int item) {
    return current.sampler.probability(item);
  }

  @Override
  public void take(int item) {
    current.sampler.take(item);
  }

  @Override
  public int label() {
    return label;
  }

  @Override
  public boolean isLogged() {
    return label < parts.imitators().size();
  }

  @Override
  public boolean isUnscored() {
    return unscored;
  }

  @Override
  public double loggedShare() {
    return loggedShare;
  }

  @Override
  public double premium(int item) {
    if (cell != null) {
      return measured(LiveTest.LOG_ODDS);
    }
    CandidateKnowledge knowledge = current.knowledge;
    ScoreLines.OfUser scores = current.news;
    return knowledge == null || scores == null
        ? 0
        : knowledge.premium(scores, item, requireNonNull(user).set());
  }

  private double measured(int effect) {
    return requireNonNull(cell).effect(effect, requireNonNull(user).set());
  }

  @Override
  public void expect(Signals signals, int item, double premium) {
    if (cell == null) {
      signals.expectByModel(item, premium);
    } else {
      signals.expectAsMeasured(measured(LiveTest.ON_RATE), measured(LiveTest.ON_LEAVING));
    }
  }

  @Override
  public void finish(
      Visit visit, @Nullable OutcomeResponder outcomes, UniformRandomProvider random) {
    if (outcomes != null) {
      outcomes.draw(
          visit,
          visit.items[visit.size - 1],
          k -> cell == null ? 1 : Math.exp(measured(LiveTest.OUTCOMES + k)),
          random);
    }
  }

  /**
   * How much of the logged scores is in a policy's: the slope of one's logarithm on the other's. A
   * policy that only reweighs them keeps all that they know.
   */
  private double slopeOnLogged(float[] scores) {
    view.loggedScores(loggedScores);
    SimpleRegression line = new SimpleRegression();
    int stride = Math.max(1, scores.length / PROBES);
    for (int from = 0; from < stride && line.getN() < PROBES / 4; from++) {
      for (int item = from; item < scores.length; item += stride) {
        if (scores[item] > 0 && loggedScores[item] > 0) {
          line.addData(Math.log(loggedScores[item]), Math.log(scores[item]));
        }
      }
    }
    return line.getSlope() > 0 ? line.getSlope() : 0;
  }

  /** How far a policy that read the logged scores leaves the choice to them, from 0 to 1. */
  private double keptOfLogged(ExploringPolicy wanted, PolicyScores scores) {
    if (scores.isLeftToLogged() || wanted.base() instanceof CellArm) {
      return 1;
    }
    if (scores.isRanked()) {
      return agreementWithLogged(scores.ranking()) * Math.min(1, wanted.inverseTemperature());
    }
    double slope = Policies.isLogged(wanted) ? 1 : slopeOnLogged(scores.weights());
    return Math.min(1, slope * wanted.inverseTemperature());
  }

  /** An order has no scale, so for a ranker it is Spearman's correlation. */
  private double agreementWithLogged(float[] ranking) {
    view.loggedScores(loggedScores);
    int stride = Math.max(1, ranking.length / PROBES);
    IntPredicate listed = item -> ranking[item] > Float.NEGATIVE_INFINITY && loggedScores[item] > 0;
    int[] probes =
        IntStream.iterate(0, item -> item < ranking.length, item -> item + stride)
            .filter(listed)
            .toArray();
    if (probes.length < PROBES / 4) {
      probes = IntStream.range(0, ranking.length).filter(listed).limit(PROBES).toArray();
    }
    double correlation =
        probes.length < 2
            ? 0
            : new SpearmansCorrelation()
                .correlation(
                    Arrays.stream(probes).mapToDouble(item -> ranking[item]).toArray(),
                    Arrays.stream(probes).mapToDouble(item -> loggedScores[item]).toArray());
    return correlation > 0 ? correlation : 0;
  }

  /** A sampler, and what its scores were computed for. */
  private final class Scored {
    private static final int ANY_SOURCE = -1;

    private final SlateSampler sampler = new SlateSampler(parts.items().size());
    private @Nullable ExploringPolicy policy;
    private @Nullable SimulatedUser user;
    private double positives;
    private double impressions;
    private int period;
    // Whether the scores read a logged recommender that treats seen items differently.
    private boolean followsImpressions;
    private int source;
    private double loggedShare;
    private @Nullable CandidateKnowledge knowledge;
    private ScoreLines.@Nullable OfUser news;

    void start(ExploringPolicy wanted, SimulatedUser visitor, int loggedSource) {
      if (holds(wanted, visitor) && (source == ANY_SOURCE || source == loggedSource)) {
        sampler.restart();
        return;
      }
      view.at(loggedSource, wanted.shortlist());
      knowledge = null;
      double kept;
      if (wanted.knowledge() == null && sampler.startSparse(wanted, view)) {
        kept = view.usedSource() ? 1 : 0;
      } else if (wanted.knowledge() == null && sampler.startOnCandidates(wanted, view)) {
        kept = sampler.shortlistedShare(slateSize);
      } else {
        kept = scoreAll(wanted, visitor.state());
      }
      if (wanted.base() instanceof ListedRanker listed) {
        kept += (1 - kept) * listed.loggedShare();
      }
      policy = wanted;
      user = visitor;
      positives = visitor.state().responses.positives;
      impressions = visitor.state().responses.impressions;
      period = parts.releases().period(visitor.state().time);
      followsImpressions = view.usedSource() && parts.imitators().get(loggedSource).again() != 1;
      source = view.usedSource() ? loggedSource : ANY_SOURCE;
      loggedShare = kept * (1 - wanted.epsilon());
    }

    /** Returns how far the choice is left to the logged recommender. */
    private double scoreAll(ExploringPolicy wanted, UserState state) {
      PolicyScores scores = sampler.given().ask(wanted, view);
      double kept = view.usedSource() ? keptOfLogged(wanted, scores) : 0;
      sampler.start(wanted, view);
      if (wanted.shortlist().rerank() > 0 && !scores.isLeftToLogged()) {
        kept += (1 - kept) * sampler.shortlistedShare(slateSize);
      }
      knowledge = scores.isLeftToLogged() ? null : wanted.knowledge();
      TasteTerm known = taste;
      if (knowledge != null && known != null) {
        float[] weights =
            wanted.base() instanceof ListedRanker listed && listed.whole().length > 0
                ? listed.wholeWeights()
                : scores.weights();
        news = knowledge.lines().of(weights, item -> known.preference(state, item));
      }
      return kept;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean holds(ExploringPolicy wanted, SimulatedUser visitor) {
      return policy == wanted
          && period == parts.releases().period(visitor.state().time)
          && !(followsImpressions && impressions != visitor.state().responses.impressions)
          && switch (wanted.scope()) {
            case EVERYONE -> true;
            case USER -> user == visitor;
            case HISTORY -> user == visitor && positives == visitor.state().responses.positives;
            case VISIT -> false;
          };
    }
  }
}
