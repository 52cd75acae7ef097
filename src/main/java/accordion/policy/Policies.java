package accordion.policy;

import accordion.Internal;
import accordion.log.TableSource;
import accordion.policy.builtin.Bandit;
import accordion.policy.builtin.Nmf;
import accordion.policy.builtin.Popular;
import accordion.policy.builtin.ScoreTable;
import accordion.policy.live.LiveCell;
import accordion.policy.requests.Blend;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import accordion.policy.slate.Shortlist;
import accordion.policy.spec.PolicySpec;
import accordion.policy.trained.OnnxRanker;
import accordion.policy.trained.VectorRanker;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Arrays;

/** The built-in policies, and exploration on top of any policy. */
public final class Policies {
  private static final Policy LOGGED =
      new Simple("logged", Policy.Scope.HISTORY, Visitor::loggedScores);
  private static final Policy RANDOM =
      new Simple("random", Policy.Scope.EVERYONE, (visitor, scores) -> Arrays.fill(scores, 1));

  private record Simple(String name, Scope scope, Policy scoring) implements Policy {
    @Override
    public void score(Visitor visitor, float[] scores) {
      scoring.score(visitor, scores);
    }
  }

  private Policies() {}

  /** The policy of a specification such as {@code nmf:rank=10,inverse-temperature=0.125}. */
  public static Policy parse(String spec) {
    return PolicySpec.parse(spec).policy(PolicySpec.LOCAL);
  }

  /** The imitator of the recommenders in the log. */
  public static Policy logged() {
    return LOGGED;
  }

  public static Policy random() {
    return RANDOM;
  }

  /** By positives so far: those in the log, and those in the run up to the last retraining. */
  public static Policy popular() {
    return Popular.UNPREPARED;
  }

  /** Non-negative matrix factorisation of the run's positives. Uniform until first retrained. */
  public static Policy nmf(int rank) {
    return Nmf.untrained(rank);
  }

  /** Each item's positive rate in the run, plus {@code bonus} times the bound of UCB1. */
  public static Policy ucb(double bonus) {
    return Bandit.ucb(bonus);
  }

  /** A draw from the beta posterior of each item's positive rate in the run. */
  public static Policy thompson() {
    return Bandit.thompson();
  }

  /** A table of {@code item,score} or {@code user,item,score}. Unlisted items are not shown. */
  public static Policy scores(Path table) {
    return scores(TableSource.of(table));
  }

  public static Policy scores(TableSource table) {
    return ScoreTable.read(table);
  }

  /** Shows each user's top items, best first, from a table of scores of any sign, or of ranks. */
  public static Policy rank(Path table) {
    return rank(TableSource.of(table));
  }

  public static Policy rank(TableSource table) {
    return ScoreTable.readRanking(table);
  }

  /** Shows the top items by dot product. Each table has an id and a vector in each row. */
  public static Policy vectors(Path users, Path items) {
    return VectorRanker.read(TableSource.of(users), TableSource.of(items));
  }

  /** Shows the top items by an ONNX model's scores. {@link #parse} also takes its tables of ids. */
  public static Policy onnx(Path model) {
    return OnnxRanker.open(model, null, null, true);
  }

  /**
   * Shows the top of each logged request's candidates. Beside it, {@link #logged} is what those
   * requests showed.
   *
   * @param candidates a table of the request, the item, production's score and other scores
   * @param log the shown rows, laid out as the training log was
   * @param by a column, or a blend such as {@code click + 0.3 * watch}
   */
  public static Policy rescore(Path candidates, Path log, String by) {
    return rescore(TableSource.of(candidates), TableSource.of(log), by);
  }

  public static Policy rescore(TableSource candidates, TableSource log, String by) {
    return new Rescore(candidates, log, Blend.parse(by, name -> Double.NaN), null, 0).policy();
  }

  /**
   * What this cell of the log's live test was shown. Beside it, {@link #logged} is the test's
   * control.
   */
  public static Policy cell(String name) {
    return new LiveCell(name);
  }

  /** What reports and simulated logs call the policy. */
  public static Policy named(Policy policy, String name) {
    return ExploringPolicy.of(policy).named(name);
  }

  /** Leaves out what the user has {@code "seen"} or {@code "liked"}, in the log or in the run. */
  public static Policy exclude(Policy policy, String past) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.among(was.shortlist().excluding(Shortlist.Exclude.named(past)));
  }

  /** Chooses among this many candidates, drawn from the logged recommender. */
  public static Policy rerank(Policy policy, int candidates) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.among(was.shortlist().reranking(candidates));
  }

  /** Draws in proportion to score ^ inverseTemperature: 0 is uniform, and infinity greedy. */
  public static Policy boltzmann(Policy policy, double inverseTemperature) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.exploring(inverseTemperature, was.epsilon());
  }

  /** Fills each slot, with probability {@code epsilon}, uniformly from the whole catalogue. */
  public static Policy epsilon(Policy policy, double epsilon) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.exploring(was.inverseTemperature(), epsilon);
  }

  /** Serves this share of the slates, and leaves the rest to the logged recommenders. */
  public static Policy share(Policy policy, double share) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.serving(share, was.replace());
  }

  /** Serves only the slates of one of the log's sources. */
  public static Policy replace(Policy policy, String source) {
    ExploringPolicy was = ExploringPolicy.of(policy);
    return was.serving(was.share(), source);
  }

  /**
   * Says that the policy's scores used no row of the log from {@code time} on. Those rows then test
   * whether the scores know something that the simulator does not.
   */
  public static Policy fittedUntil(Policy policy, Instant time) {
    return ExploringPolicy.of(policy).tested(time, null);
  }

  /** Whether the scores are the imitator's, however they are explored. */
  @Internal
  public static boolean isLogged(Policy policy) {
    return LOGGED.equals(policy instanceof ExploringPolicy explored ? explored.base() : policy);
  }
}
