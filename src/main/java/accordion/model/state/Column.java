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
  private final boolean lasting;

  /** Declare each column once, as a constant of its owner. */
  public Column(String name) {
    this(name, false);
  }

  private Column(String name, boolean lasting) {
    this.name = name;
    this.lasting = lasting;
  }

  /** One that says who the user is, and not what has happened to them. */
  public static Column lasting(String name) {
    return new Column(name, true);
  }

  public boolean isLasting() {
    return lasting;
  }

  public String name() {
    return name;
  }
}
