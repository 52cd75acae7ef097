package accordion.model.parts;

import accordion.model.Provenance;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Selection;
import accordion.model.state.Column;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitModel;
import java.util.List;
import java.util.Optional;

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
    boolean anonymous) {

  /** The day on which simulation begins. */
  public double end() {
    return Days.of(provenance.end());
  }

  public List<String> sources() {
    return imitators.stream().map(Imitator::source).toList();
  }

  public Parts withVisits(VisitModel other) {
    return new Parts(
        provenance, items, other, imitators, response, layouts, coverage, users, states, anonymous);
  }

  public Parts withResponse(ResponseModel other) {
    return new Parts(
        provenance, items, visits, imitators, other, layouts, coverage, users, states, anonymous);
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
        anonymous);
  }

  /** The response model of format 1, if that is what this one has. */
  public Optional<Selection> selection() {
    return response.find(Selection.class);
  }

  /** Every column of a user's state. */
  public List<Column> columns() {
    return response.columns();
  }
}
