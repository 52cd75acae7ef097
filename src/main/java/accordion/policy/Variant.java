package accordion.policy;

import accordion.Internal;
import java.util.List;

/**
 * One user's own numbers on a policy that a whole run shares, with nothing read or trained again.
 */
@Internal
public final class Variant {
  static final List<String> EXPLORATION = List.of("inverse-temperature", "epsilon", "share");

  private Variant() {}

  /** Whether users of one run can differ in {@code key}. */
  public static boolean canVary(PolicySpec spec, String key) {
    return EXPLORATION.contains(key)
        || (spec.name().equals("value") && !key.equals("file") && !key.equals("replace"));
  }

  /** {@code shared}, which is prepared, with each setting of {@code spec} that can vary. */
  public static Policy of(PolicySpec spec, Explored shared) {
    Settings own = new Settings(spec.name(), spec.settings());
    return new Explored(
        shared.base() instanceof ValueModel value ? value.reweighted(own) : shared.base(),
        own.number("inverse-temperature", shared.inverseTemperature()),
        own.number("epsilon", shared.epsilon()),
        own.number("share", shared.share()),
        shared.replace());
  }
}
