package accordion.policy.spec;

import accordion.policy.Policy;
import accordion.policy.builtin.ValueModel;
import accordion.policy.requests.Rescore;
import accordion.policy.slate.ExploringPolicy;
import java.util.List;

/**
 * One user's own numbers on a policy that a whole run shares, with nothing read or trained again.
 */
public final class PolicyVariant {
  public static final List<String> EXPLORATION = List.of("inverse-temperature", "epsilon", "share");

  /** The settings that are the same for all users of a run. */
  public static final List<String> SHARED =
      List.of("file", "replace", "fitted-until", "name", "exclude", "rerank");

  private PolicyVariant() {}

  /** Whether users of one run can differ in {@code key}. */
  public static boolean canVary(PolicySpec spec, String key) {
    return (EXPLORATION.contains(key) && !spec.name().equals(Rescore.NAME))
        || (spec.name().equals("value") && !SHARED.contains(key));
  }

  /** {@code shared}, which is prepared, with each setting of {@code spec} that can vary. */
  public static Policy of(PolicySpec spec, ExploringPolicy shared) {
    PolicySettings own = new PolicySettings(spec.name(), spec.settings());
    return shared
        .around(shared.base() instanceof ValueModel value ? value.reweighted(own) : shared.base())
        .exploring(
            own.number("inverse-temperature", shared.inverseTemperature()),
            own.number("epsilon", shared.epsilon()))
        .serving(own.number("share", shared.share()), shared.replace());
  }
}
