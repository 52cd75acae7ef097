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
import accordion.policy.Policy;
import accordion.policy.live.CellArm;
import accordion.policy.slate.CandidateKnowledge;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.ListedRanker;
import accordion.policy.slate.PolicyScores;
import accordion.policy.slate.ScoreLines;
import accordion.policy.slate.SlateSampler;
import accordion.policy.slate.SparsePolicy;
import java.util.function.IntFunction;
import java.util.function.IntToDoubleFunction;
import org.apache.commons.rng.UniformRandomProvider;
import org.jspecify.annotations.Nullable;

/**
 * Slates from a policy and the logged recommenders beside it. Scores are reused while they hold.
 */
final class PolicySlates implements SlateSource, AutoCloseable {

  private final Parts parts;
  private final @Nullable TasteTerm taste;
  private final LoggedAgreement agreement;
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
  private @Nullable BlankScores blank;

  PolicySlates(Parts parts, VisitorView view) {
    this.parts = parts;
    this.view = view;
    slateSize = (int) Math.round(parts.layouts().meanImpressions());
    taste = parts.response().find(TasteTerm.class).orElse(null);
    agreement = new LoggedAgreement(view, parts.items().size());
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
  public int[] upcoming() {
    return current.sampler.upcoming();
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

  @Override
  public void close() {
    if (blank != null) {
      blank.close();
    }
  }

  /** A sampler, and what its scores were computed for. */
  private final class Scored {
    private static final int ANY_SOURCE = -1;

    private final SlateSampler sampler = new SlateSampler(parts.items().size(), slateSize);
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

    // Whether the sampler has a reranker's scores of every item, for which no logged ones were
    // read.
    private boolean scoredAll;

    @SuppressWarnings("ReferenceEquality")
    void start(ExploringPolicy wanted, SimulatedUser visitor, int loggedSource) {
      if (holds(wanted, wanted.scope(), visitor)
          && (source == ANY_SOURCE || source == loggedSource)) {
        sampler.restart();
        return;
      }
      view.at(loggedSource, wanted.shortlist());
      boolean keepsScores = scoredAll && holds(wanted, wanted.base().scope(), visitor);
      scoredAll = false;
      CandidateKnowledge known = wanted.knowledge();
      boolean newsIsKept = known != null && keepsNews(wanted, known);
      double kept = known == null || newsIsKept ? startSparse(wanted) : Double.NaN;
      if (Double.isNaN(kept)) {
        kept = scoreAll(wanted, keepsScores);
      }
      knowledge = sampler.isLeftToLogged() ? null : known;
      if (knowledge != null && taste != null && !(keepsScores && user == visitor)) {
        news =
            newsIsKept
                ? keptNews(knowledge, taste, visitor)
                : knowledge
                    .lines()
                    .of(sampler.given().weights(), preference(taste, visitor.state()));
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

    @SuppressWarnings("ReferenceEquality")
    private boolean keepsNews(ExploringPolicy wanted, CandidateKnowledge known) {
      Policy scored = known.kept().policy();
      // A tuned variant has scores of its own.
      return wanted.base() instanceof ListedRanker listed
          ? listed.shortlisted()
          : wanted.shortlist().rerank() > 0
              && (wanted.base() == scored || BatchScores.takesBatches(scored));
    }

    private ScoreLines.OfUser keptNews(
        CandidateKnowledge known, TasteTerm tastes, SimulatedUser visitor) {
      blank = blank == null ? new BlankScores(parts) : blank;
      return blank.news(known, tastes, visitor);
    }

    private IntToDoubleFunction preference(TasteTerm tastes, UserState state) {
      return item -> tastes.preference(state, item);
    }

    /**
     * Returns how far the choice is left to the logged recommender, or NaN if every item must be
     * scored.
     */
    private double startSparse(ExploringPolicy wanted) {
      if (wanted.shortlist().rerank() == 0) {
        return !sampler.startSparse(wanted, view) ? Double.NaN : view.usedSource() ? 1 : 0;
      }
      IntToDoubleFunction score = scoreOfItem(wanted);
      if (score == null) {
        return Double.NaN;
      }
      double kept = view.usedSource() ? agreement.of(wanted, score) : 0;
      sampler.startOnCandidates(wanted, view, score);
      return kept + (1 - kept) * sampler.shortlistedShare(slateSize);
    }

    private @Nullable IntToDoubleFunction scoreOfItem(ExploringPolicy wanted) {
      if (wanted.base() instanceof SparsePolicy sparse) {
        return wanted.takesBest() ? sparse.scoreOfItem(view) : sparse.logWeightOfItem(view);
      }
      IntToDoubleFunction ofLogged = Policies.isLogged(wanted) ? view.loggedScoreOfItem() : null;
      return ofLogged == null ? null : item -> Math.log(ofLogged.applyAsDouble(item));
    }

    /** As {@link #startSparse}. With {@code again}, the sampler has the scores already. */
    private double scoreAll(ExploringPolicy wanted, boolean again) {
      PolicyScores scores = again ? sampler.given() : sampler.given().ask(wanted, view);
      double kept = !again && view.usedSource() ? agreement.of(wanted, scores) : 0;
      boolean reranks = wanted.shortlist().rerank() > 0 && !scores.isLeftToLogged();
      scoredAll = reranks && (again || !view.usedSource());
      sampler.start(wanted, view);
      return reranks ? kept + (1 - kept) * sampler.shortlistedShare(slateSize) : kept;
    }

    @SuppressWarnings("ReferenceEquality")
    private boolean holds(ExploringPolicy wanted, Policy.Scope scope, SimulatedUser visitor) {
      return policy == wanted
          && period == parts.releases().period(visitor.state().time)
          && !(followsImpressions && impressions != visitor.state().responses.impressions)
          && switch (scope) {
            case EVERYONE -> true;
            case USER -> user == visitor;
            case HISTORY -> user == visitor && positives == visitor.state().responses.positives;
            case VISIT -> false;
          };
    }
  }
}
