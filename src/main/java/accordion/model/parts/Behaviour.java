package accordion.model.parts;

import accordion.model.features.Features;
import accordion.model.outcomes.Outcomes;
import accordion.model.response.ResponseModel;
import accordion.model.state.Column;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import accordion.model.visits.Arrivals;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitModel;
import java.util.List;
import java.util.stream.Stream;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The parameters of how people behave: when they come, how long they stay, and how they respond.
 */
public record Behaviour(
    VisitModel visits,
    Layouts layouts,
    Arrivals arrivals,
    ResponseModel response,
    Outcomes outcomes,
    Features features)
    implements Stateful {
  /** With no arrivals, outcomes or features. */
  public Behaviour(VisitModel visits, Layouts layouts, ResponseModel response) {
    this(visits, layouts, Arrivals.UNKNOWN, response, Outcomes.NONE, Features.NONE);
  }

  public Behaviour with(VisitModel other) {
    return new Behaviour(other, layouts, arrivals, response, outcomes, features);
  }

  public Behaviour with(Layouts other) {
    return new Behaviour(visits, other, arrivals, response, outcomes, features);
  }

  public Behaviour with(ResponseModel other) {
    return new Behaviour(visits, layouts, arrivals, other, outcomes, features);
  }

  public Behaviour with(Outcomes other) {
    return new Behaviour(visits, layouts, arrivals, response, other, features);
  }

  public Behaviour with(Arrivals other) {
    return new Behaviour(visits, layouts, other, response, outcomes, features);
  }

  public Behaviour with(Features other) {
    return new Behaviour(visits, layouts, arrivals, response, outcomes, other);
  }

  /** With nothing that a logged user could be known by. */
  public Behaviour withoutUsers() {
    return new Behaviour(
        visits,
        layouts.poolOnly(),
        arrivals.withoutUsers(),
        response,
        outcomes,
        features.withoutUsers());
  }

  @Override
  public List<Column> columns() {
    return Stream.of(response, layouts, features.contexts(), outcomes)
        .flatMap(part -> part.columns().stream())
        .toList();
  }

  @Override
  public boolean accepts(UserState user) {
    return Stream.of(response, layouts, features.contexts(), outcomes)
        .allMatch(part -> part.accepts(user));
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    visits.drawHidden(user, random);
    response.drawHidden(user, random);
    layouts.drawHidden(user, random);
    outcomes.drawHidden(user, random);
  }
}
