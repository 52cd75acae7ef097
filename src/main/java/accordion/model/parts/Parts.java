package accordion.model.parts;

import accordion.model.Provenance;
import accordion.model.features.Features;
import accordion.model.features.Releases;
import accordion.model.live.LiveTest;
import accordion.model.outcomes.Outcomes;
import accordion.model.posterior.LinearErrors;
import accordion.model.posterior.Posterior;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.Column;
import accordion.model.state.Days;
import accordion.model.state.History;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitModel;
import java.util.List;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * All that a simulator consists of. Nobody changes it.
 *
 * @param imitators one for each source
 */
public record Parts(
    Provenance provenance,
    List<String> items,
    List<Imitator> imitators,
    Behaviour behaviour,
    TrainedUsers people,
    Coverage coverage,
    Posterior posterior)
    implements Stateful {
  public Parts with(Provenance other) {
    return new Parts(other, items, imitators, behaviour, people, coverage, posterior);
  }

  public Parts withImitators(List<Imitator> others) {
    return new Parts(
        provenance, items, List.copyOf(others), behaviour, people, coverage, posterior);
  }

  public Parts with(Behaviour other) {
    return new Parts(provenance, items, imitators, other, people, coverage, posterior);
  }

  public Parts with(TrainedUsers other) {
    return new Parts(provenance, items, imitators, behaviour, other, coverage, posterior);
  }

  public Parts with(Coverage other) {
    return new Parts(provenance, items, imitators, behaviour, people, other, posterior);
  }

  public Parts with(Posterior other) {
    return new Parts(provenance, items, imitators, behaviour, people, coverage, other);
  }

  /** With these further assumptions in its provenance. */
  public Parts noting(List<String> assumptions) {
    return with(provenance.noting(assumptions));
  }

  public Parts withVisits(VisitModel other) {
    return with(behaviour.with(other));
  }

  public Parts withResponse(ResponseModel other) {
    return with(behaviour.with(other));
  }

  public Parts withUsers(List<String> ids, List<UserState> states) {
    return with(new TrainedUsers(ids, states, people.anonymous()));
  }

  /** Changes what the linear terms read. They get this model's own items and tastes too. */
  public Parts withTermContext(UnaryOperator<TermContext> change) {
    LinearErrors errors = posterior.linear();
    Optional<LinearTerm> any = response().find(LinearTerm.class);
    if (any.isEmpty()) {
      return this;
    }
    TermContext changed = change.apply(any.get().context());
    var context =
        new TermContext(
            changed.shape(),
            response().find(ItemTerm.class).orElseThrow(),
            response().find(TasteTerm.class).orElseThrow(),
            changed.directions(),
            changed.releases());
    List<ResponseTerm> terms =
        response().terms().stream()
            .map(term -> term instanceof LinearTerm linear ? linear.with(context) : term)
            .toList();
    return withResponse(new ResponseModel(terms, response().randomSource()))
        .with(
            posterior.with(
                new LinearErrors(
                    errors.terms().stream().map(term -> term.with(context)).toList(),
                    errors.errors())));
  }

  public VisitModel visits() {
    return behaviour.visits();
  }

  public Layouts layouts() {
    return behaviour.layouts();
  }

  public Arrivals arrivals() {
    return behaviour.arrivals();
  }

  public ResponseModel response() {
    return behaviour.response();
  }

  public Outcomes outcomes() {
    return behaviour.outcomes();
  }

  public Features features() {
    return behaviour.features();
  }

  public List<String> users() {
    return people.ids();
  }

  public List<UserState> states() {
    return people.states();
  }

  public Releases releases() {
    return features().releases();
  }

  /** The day on which simulation begins. */
  public double end() {
    return Days.of(provenance.end());
  }

  /** The clock's time from the start of the log until this many days after its end. */
  public double ageAfter(double days) {
    return visits().clock().warp(end() + days) - visits().clock().warp(Days.of(provenance.start()));
  }

  /** How many make their first visit within this many days. */
  public double newUsers(double days) {
    return arrivals().count(ageAfter(days)) - arrivals().count(ageAfter(0));
  }

  public List<String> sources() {
    return imitators.stream().map(Imitator::source).toList();
  }

  /** The paper's response model, if that is what this one has. */
  public Optional<Selection> selection() {
    return response().find(Selection.class);
  }

  public boolean isFirstFormat() {
    return selection().isPresent();
  }

  public TargetingTerm targeting() {
    return response().find(TargetingTerm.class).orElse(TargetingTerm.UNKNOWN);
  }

  /** The visits that one positive brings on directly, as a mean over the log's positives. */
  public double visitsPerPositive() {
    return visits().meanBoost(coverage.liked());
  }

  /** The same model under one draw from its posterior. Users' states stay as they are. */
  public Parts draw(UniformRandomProvider random) {
    return with(posterior.draw(behaviour, coverage.liked(), random));
  }

  @Override
  public List<Column> columns() {
    return Stream.of(
            behaviour.columns(),
            List.of(History.COLUMN),
            coverage.liveTest() == null ? List.<Column>of() : List.of(LiveTest.MEMBERSHIP),
            clusters().findAny().isPresent() ? List.of(ClusterMixture.OWN) : List.<Column>of())
        .flatMap(List::stream)
        .toList();
  }

  @Override
  public boolean accepts(UserState user) {
    return behaviour.accepts(user)
        && (coverage.liveTest() == null || coverage.liveTest().accepts(user))
        && History.isValid(user, items.size())
        && clusters().allMatch(clusters -> clusters.accepts(user));
  }

  private Stream<ClusterMixture> clusters() {
    return imitators.stream().flatMap(imitator -> Stream.ofNullable(imitator.clusters()));
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    behaviour.drawHidden(user, random);
  }
}
