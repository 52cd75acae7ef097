package accordion.model.response;

import accordion.model.state.Column;
import accordion.model.state.History;
import accordion.model.state.Stateful;
import accordion.model.state.UserState;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * The probability of a positive on a shown item: the logistic function of a sum of terms.
 *
 * @param randomSource the source that showed items at random, or -1
 */
public record ResponseModel(List<ResponseTerm> terms, int randomSource) implements Stateful {
  public ResponseModel {
    terms = List.copyOf(terms);
  }

  public static ResponseModel of(ResponseTerm... terms) {
    return new ResponseModel(List.of(terms), -1);
  }

  /** Gives the same probabilities, and spares the upkeep of state that no weight is put on. */
  public ResponseModel inForce() {
    return new ResponseModel(terms.stream().filter(ResponseTerm::isInForce).toList(), randomSource);
  }

  public <T> Optional<T> find(Class<T> type) {
    return terms.stream().filter(type::isInstance).map(type::cast).findFirst();
  }

  /** {@code Visit.loggedShare} for what this source itself picks. */
  public double loggedShare(int source) {
    return source == randomSource ? 0 : 1;
  }

  public boolean looksAhead() {
    return terms.stream().anyMatch(ResponseTerm::looksAhead);
  }

  @Override
  public List<Column> columns() {
    return terms.stream().flatMap(term -> term.columns().stream()).toList();
  }

  @Override
  public boolean accepts(UserState user) {
    return terms.stream().allMatch(term -> term.accepts(user));
  }

  @Override
  public void drawHidden(UserState user, UniformRandomProvider random) {
    terms.forEach(term -> term.drawHidden(user, random));
  }

  /** The same model after each term's {@link ResponseTerm#draw}. */
  public ResponseModel draw(UniformRandomProvider random) {
    return new ResponseModel(terms.stream().map(term -> term.draw(random)).toList(), randomSource);
  }

  /** The same model with {@code term} in place of the one of its name, or else added. */
  public ResponseModel with(ResponseTerm term) {
    List<ResponseTerm> changed = new ArrayList<>(terms);
    changed.replaceAll(old -> old.name().equals(term.name()) ? term : old);
    if (terms.stream().noneMatch(old -> old.name().equals(term.name()))) {
      changed.add(term);
    }
    return new ResponseModel(changed, randomSource);
  }

  @Override
  public void compact(UserState user) {
    terms.forEach(term -> term.compact(user));
    History.compact(user);
  }
}
