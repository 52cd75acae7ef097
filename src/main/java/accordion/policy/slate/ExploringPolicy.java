package accordion.policy.slate;

import static accordion.InputException.require;

import accordion.policy.Catalog;
import accordion.policy.Feedback;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.Reranker;
import accordion.policy.Visitor;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A policy with the settings that any policy takes.
 *
 * @param inverseTemperature slates are drawn in proportion to score to this power
 * @param epsilon the chance that a slot is filled uniformly from the whole catalogue
 * @param share of the slates that the policy serves; the logged recommenders serve the rest
 * @param replace the only source whose slates it serves
 * @param fittedUntil its scores used no row of the log from then on
 * @param knowledge what those rows made of its scores, once it is prepared for a simulation
 * @param givenName what the user calls it
 */
public record ExploringPolicy(
    Policy base,
    double inverseTemperature,
    double epsilon,
    double share,
    @Nullable String replace,
    @Nullable Instant fittedUntil,
    @Nullable CandidateKnowledge knowledge,
    Shortlist shortlist,
    @Nullable String givenName)
    implements Policy {
  /** The logged recommender, with no setting changed. */
  public static final ExploringPolicy LOGGED = of(Policies.logged());

  private static final double GREEDY = 1e6;

  public ExploringPolicy {
    require(
        inverseTemperature >= 0,
        "inverse-temperature must be 0 or more, not %s.",
        inverseTemperature);
    require(epsilon >= 0 && epsilon <= 1, "epsilon must be from 0 to 1, not %s.", epsilon);
    require(share >= 0 && share <= 1, "share must be from 0 to 1, not %s.", share);
    inverseTemperature = Math.min(inverseTemperature, GREEDY);
  }

  public static ExploringPolicy of(Policy policy) {
    return policy instanceof ExploringPolicy explored
        ? explored
        : new ExploringPolicy(
            JavaReranker.adapt(policy),
            policy instanceof Ranker || policy instanceof Reranker ? GREEDY : 1,
            0,
            1,
            null,
            null,
            null,
            Shortlist.ALL,
            null);
  }

  /** The same settings on another policy. */
  public ExploringPolicy around(Policy other) {
    return new ExploringPolicy(
        other,
        inverseTemperature,
        epsilon,
        share,
        replace,
        fittedUntil,
        knowledge,
        shortlist,
        givenName);
  }

  public ExploringPolicy exploring(double otherTemperature, double otherEpsilon) {
    return new ExploringPolicy(
        base,
        otherTemperature,
        otherEpsilon,
        share,
        replace,
        fittedUntil,
        knowledge,
        shortlist,
        givenName);
  }

  public ExploringPolicy serving(double otherShare, @Nullable String otherSource) {
    return new ExploringPolicy(
        base,
        inverseTemperature,
        epsilon,
        otherShare,
        otherSource,
        fittedUntil,
        knowledge,
        shortlist,
        givenName);
  }

  public ExploringPolicy tested(@Nullable Instant from, @Nullable CandidateKnowledge found) {
    return new ExploringPolicy(
        base, inverseTemperature, epsilon, share, replace, from, found, shortlist, givenName);
  }

  public ExploringPolicy among(Shortlist other) {
    return new ExploringPolicy(
        base,
        inverseTemperature,
        epsilon,
        share,
        replace,
        fittedUntil,
        knowledge,
        other,
        givenName);
  }

  public ExploringPolicy named(String name) {
    require(!name.isBlank(), "A policy's name cannot be empty.");
    return new ExploringPolicy(
        base, inverseTemperature, epsilon, share, replace, fittedUntil, knowledge, shortlist, name);
  }

  /** Whether it takes the top items. */
  public boolean isGreedy() {
    return inverseTemperature == GREEDY;
  }

  /** Whether it does so by a ranker's own scores, with no weights. */
  public boolean takesBest() {
    return isGreedy() && base instanceof Ranker;
  }

  /** The chance that this policy serves a slate that {@code source} served in the log. */
  public double shareOf(String source) {
    return replace == null || replace.equals(source) ? share : 0;
  }

  public void checkSources(List<String> sources) {
    require(
        replace == null || sources.contains(replace),
        "replace=%s names no source of this log. It has: %s.",
        replace,
        String.join(", ", sources));
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    base.score(visitor, scores);
  }

  @Override
  public ExploringPolicy prepare(Catalog catalog) {
    return around(base.prepare(catalog));
  }

  @Override
  public Scope scope() {
    return shortlist.isAll() ? base.scope() : Scope.VISIT;
  }

  @Override
  public boolean learns() {
    return base.learns();
  }

  @Override
  public ExploringPolicy retrain(Feedback feedback) {
    return around(base.retrain(feedback));
  }

  @Override
  public String name() {
    return givenName == null ? base.name() : givenName;
  }
}
