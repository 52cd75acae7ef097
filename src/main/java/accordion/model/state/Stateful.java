package accordion.model.state;

import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** A part of the model that keeps columns of each user's state. */
public interface Stateful {
  default List<Column> columns() {
    return List.of();
  }

  /** Whether this part can work with the user's columns, which may come from a damaged file. */
  default boolean accepts(UserState user) {
    return true;
  }

  /** Drops what need not be stored. */
  default void compact(UserState user) {}

  /** Settles, for one simulated future, what is only believed about the user. */
  default void drawHidden(UserState user, UniformRandomProvider random) {}
}
