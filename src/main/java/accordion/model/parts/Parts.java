package accordion.model.parts;

import accordion.model.Provenance;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.outcomes.Outcomes;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.state.Column;
import accordion.model.state.Days;
import accordion.model.state.History;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Churn;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import accordion.model.visits.VisitModel;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * All that a simulator consists of. Nobody changes it.
 *
 * @param imitators one for each source
 * @param users ids
 * @param states where each user stood at the end of training
 * @param anonymous whether the users only stand for the population's spread of activity
 */
public record Parts(
    Provenance provenance,
    List<String> items,
    VisitModel visits,
    List<Imitator> imitators,
    ResponseModel response,
    Layouts layouts,
    Coverage coverage,
    List<String> users,
    List<UserState> states,
    boolean anonymous,
    Features features,
    Outcomes outcomes,
    Arrivals arrivals)
    implements Stateful {

  /** With no features, outcomes or arrivals. */
  public Parts(
      Provenance provenance,
      List<String> items,
      VisitModel visits,
      List<Imitator> imitators,
      ResponseModel response,
      Layouts layouts,
      Coverage coverage,
      List<String> users,
      List<UserState> states,
      boolean anonymous) {
    this(
        provenance,
        items,
        visits,
        imitators,
        response,
        layouts,
        coverage,
        users,
        states,
        anonymous,
        Features.NONE,
        Outcomes.NONE,
        Arrivals.UNKNOWN);
  }

  public Parts with(Features otherFeatures, Outcomes otherOutcomes, Arrivals otherArrivals) {
    return new Parts(
        provenance,
        items,
        visits,
        imitators,
        response,
        layouts,
        coverage,
        users,
        states,
        anonymous,
        otherFeatures,
        otherOutcomes,
        otherArrivals);
  }

  public Releases releases() {
    return features.releases();
  }

  /** The day on which simulation begins. */
  public double end() {
    return Days.of(provenance.end());
  }

  /** The clock's time from the start of the log until this many days after its end. */
  public double ageAfter(double days) {
    return visits.clock().warp(end() + days) - visits.clock().warp(Days.of(provenance.start()));
  }

  /** How many make their first visit within this many days. */
  public double newUsers(double days) {
    return arrivals.count(ageAfter(days)) - arrivals.count(ageAfter(0));
  }

  public List<String> sources() {
    return imitators.stream().map(Imitator::source).toList();
  }

  public Parts withVisits(VisitModel other) {
    return new Parts(
        provenance,
        items,
        other,
        imitators,
        response,
        layouts,
        coverage,
        users,
        states,
        anonymous,
        features,
        outcomes,
        arrivals);
  }

  public Parts withImitators(List<Imitator> others) {
    return new Parts(
        provenance,
        items,
        visits,
        List.copyOf(others),
        response,
        layouts,
        coverage,
        users,
        states,
        anonymous,
        features,
        outcomes,
        arrivals);
  }

  public Parts withResponse(ResponseModel other) {
    return new Parts(
        provenance,
        items,
        visits,
        imitators,
        other,
        layouts,
        coverage,
        users,
        states,
        anonymous,
        features,
        outcomes,
        arrivals);
  }

  public Parts with(Coverage other) {
    return new Parts(
        provenance,
        items,
        visits,
        imitators,
        response,
        layouts,
        other,
        users,
        states,
        anonymous,
        features,
        outcomes,
        arrivals);
  }

  public Parts withUsers(List<String> ids, List<UserState> theirStates) {
    return new Parts(
        provenance,
        items,
        visits,
        imitators,
        response,
        layouts,
        coverage,
        ids,
        theirStates,
        anonymous,
        features,
        outcomes,
        arrivals);
  }

  /** The response model of format 1, if that is what this one has. */
  public Optional<Selection> selection() {
    return response.find(Selection.class);
  }

  /** Whether it is a model of format 1, which has no posterior to draw from. */
  public boolean isFirstFormat() {
    return selection().isPresent();
  }

  public TargetingTerm targeting() {
    return response.find(TargetingTerm.class).orElse(TargetingTerm.UNKNOWN);
  }

  /** The same model with parameters from their posterior. Users' states stay as they are. */
  public Parts draw(UniformRandomProvider random) {
    Scrolling scrolling = layouts.scrolling();
    return new Parts(
        provenance,
        items,
        visits.with(visits.mood(), new Churn(visits.churn().weights().draw(random))),
        imitators,
        coverage.shared().draw(response.draw(random), random),
        layouts.with(layouts.opens(), scrolling == null ? null : scrolling.draw(random)),
        coverage,
        users,
        states,
        anonymous,
        features,
        outcomes.draw(random),
        arrivals);
  }

  @Override
  public List<Column> columns() {
    return Stream.of(
            response.columns(),
            layouts.columns(),
            features.contexts().columns(),
            outcomes.columns(),
            List.of(History.COLUMN),
            clusters().findAny().isPresent() ? List.of(ClusterMixture.OWN) : List.<Column>of())
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public boolean accepts(UserState user) {
    return response.accepts(user)
        && layouts.accepts(user)
        && features.contexts().accepts(user)
        && outcomes.accepts(user)
        && History.isValid(user, items.size())
        && clusters().allMatch(clusters -> clusters.accepts(user));
  }

  private Stream<ClusterMixture> clusters() {
    return imitators.stream().flatMap(imitator -> Stream.ofNullable(imitator.clusters()));
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    visits.drawHidden(user, random);
    response.drawHidden(user, random);
    layouts.drawHidden(user, random);
    outcomes.drawHidden(user, random);
  }

  public Parts with(Provenance other) {
    return new Parts(
        other, items, visits, imitators, response, layouts, coverage, users, states, anonymous,
        features, outcomes, arrivals);
  }
}
