package accordion.policy.live;

import static accordion.InputException.require;

import accordion.InputException;
import accordion.model.live.LiveTest;
import accordion.model.parts.Parts;
import accordion.policy.Catalog;
import accordion.policy.Policy;
import accordion.policy.Visitor;
import accordion.policy.slate.ExploringPolicy;
import org.jspecify.annotations.Nullable;

/** Shows what one cell of the log's live test was shown. It becomes a {@link CellArm} for a run. */
public record LiveCell(String cell) implements Policy {
  public static final String NAME = "cell";

  /** The cell of such a policy, or null for any other. */
  public static @Nullable String of(Policy policy) {
    return ExploringPolicy.of(policy).base() instanceof LiveCell live ? live.cell : null;
  }

  /** Any other setting would make it a policy that the test did not measure. */
  public static void check(ExploringPolicy policy) {
    require(
        of(policy) == null
            || (policy.inverseTemperature() == 1
                && policy.epsilon() == 0
                && policy.shortlist().isAll()
                && policy.fittedUntil() == null),
        "cell shows what the live test showed, so it takes no settings but share and replace.");
  }

  @Override
  public Policy prepare(Catalog catalog) {
    Parts parts = catalog.parts();
    LiveTest test = parts == null ? null : parts.coverage().liveTest();
    if (parts == null || test == null) {
      throw new InputException(
          "cell needs a model whose log held a live test. Train on a log with a cell column, or"
              + " name that column with --cell.");
    }
    require(
        test.names().contains(cell),
        "The live test has no cell '%s'. It has: %s.",
        cell,
        String.join(", ", test.names()));
    return new CellArm(parts, test, test.names().indexOf(cell));
  }

  @Override
  public void score(Visitor visitor, float[] scores) {
    throw new IllegalStateException("Prepare the policy first.");
  }

  @Override
  public String name() {
    return cell;
  }
}
