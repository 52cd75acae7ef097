package accordion.model.state;

import java.util.concurrent.atomic.AtomicInteger;

/**
 * A named share of each user's state: a list of numbers that only its owner understands. Copying,
 * saving and pausing handle it by name. An empty list means that nothing is known of the user yet.
 */
public final class Column {
  private static final AtomicInteger DECLARED = new AtomicInteger();

  /** Where a state keeps it. This differs between processes, so it is never stored. */
  final int index = DECLARED.getAndIncrement();

  private final String name;

  /** Declare each column once, as a constant of its owner. */
  public Column(String name) {
    this.name = name;
  }

  public String name() {
    return name;
  }
}
