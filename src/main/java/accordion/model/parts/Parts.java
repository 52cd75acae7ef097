package accordion.model.parts;

import accordion.model.Provenance;
import accordion.model.response.Selection;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitModel;
import java.util.List;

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
    Selection selection,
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
        provenance,
        items,
        other,
        imitators,
        selection,
        layouts,
        coverage,
        users,
        states,
        anonymous);
  }
}
