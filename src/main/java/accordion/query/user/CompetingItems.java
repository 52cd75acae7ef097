package accordion.query.user;

import accordion.query.QueryOptions;
import accordion.query.Question.Nth.Form;
import accordion.query.sampling.CompetingRisks;
import accordion.query.sampling.Draw;
import accordion.query.sampling.Restriction;
import accordion.simulate.engine.SimulatedUser;
import java.util.function.IntToDoubleFunction;

/**
 * Equation 21 with slots in place of instants: which of two sets of items gets the next positive. A
 * side is either integrated, which keeps it out of the future and credits it its chance in every
 * slot, or left to win by a drawn positive. The naive estimator integrates neither.
 */
final class CompetingItems implements SlotEstimator {
  /**
   * @param skipped the positives that pass before the race begins
   * @param unlimited whether the question goes on beyond the end of the run
   */
  record Rules(
      Side first, Side second, int skipped, boolean unlimited, double precision, int maxSlots) {
    static Rules before(int[] first, int[] second, boolean unlimited, QueryOptions options) {
      boolean integrated = options.method() == QueryOptions.Method.IMPORTANCE;
      return new Rules(
          new Side(first, integrated),
          new Side(second, integrated),
          0,
          unlimited,
          options.precision(),
          options.maxEvents());
    }

    static Rules nth(int n, int[] wanted, int[] others, Form form, QueryOptions options) {
      boolean integrated = options.method() == QueryOptions.Method.IMPORTANCE;
      return new Rules(
          new Side(wanted, integrated && form != Form.DIRECT),
          new Side(others, integrated && form != Form.COMPLEMENT),
          n - 1,
          true,
          options.precision(),
          options.maxEvents());
    }
  }

  /** {@code items} are in order. */
  record Side(int[] items, boolean integrated) {
    double hazard(IntToDoubleFunction chance) {
      return integrated ? SlotEstimator.hazard(items, chance) : 0;
    }

    boolean has(int item) {
      return Restriction.contains(items, item);
    }

    boolean forbids(int item) {
      return integrated && has(item);
    }
  }

  private final Rules rules;
  private int toSkip;
  private int slots;
  private double firstWon;
  private double secondWon;
  private double open = 1;
  private double reached;
  private boolean decided;

  CompetingItems(Rules rules) {
    this.rules = rules;
    toSkip = rules.skipped;
  }

  @Override
  public void beforeSlot(double day, IntToDoubleFunction chance) {
    if (decided) {
      return;
    }
    reached = day;
    slots++;
    if (toSkip == 0) {
      double first = rules.first.hazard(chance);
      double second = rules.second.hazard(chance);
      double pass = Math.max(0, 1 - first - second);
      firstWon += open * first;
      secondWon += open * second;
      open *= pass;
      decided =
          pass < LEAST_PASS || CompetingRisks.isDecided(firstWon, secondWon, open, rules.precision);
    }
  }

  @Override
  public boolean forbids(int item) {
    return !decided && toSkip == 0 && (rules.first.forbids(item) || rules.second.forbids(item));
  }

  @Override
  public void positive(int item) {
    if (toSkip > 0) {
      toSkip--;
    } else if (!decided && (rules.first.has(item) || rules.second.has(item))) {
      firstWon += rules.first.has(item) ? open : 0;
      secondWon += rules.second.has(item) ? open : 0;
      open = 0;
      decided = true;
    }
  }

  @Override
  public boolean isDone() {
    return decided || slots >= rules.maxSlots;
  }

  @Override
  public Draw draw(SimulatedUser person) {
    if (decided) {
      return Draw.ofRace(firstWon, secondWon, open, reached, false);
    }
    boolean cutShort = isDone();
    double goesOn = cutShort ? 1 : rules.unlimited ? person.chanceOfReturn() : 0;
    // The sides' shares so far say how the rest would fall only if both were credited.
    return rules.first.integrated && rules.second.integrated
        ? Draw.ofRace(firstWon, secondWon, open * goesOn, reached, cutShort)
        : Draw.ofUndecided(firstWon, open * goesOn, reached, cutShort);
  }
}
