package accordion.policy;

import java.util.Map;

/**
 * A visitor's latest 64 impressions, in the log and in the run, oldest first. The arrays are the
 * caller's.
 *
 * @param items indices into {@link Catalog#items()}
 * @param times milliseconds since 1970 UTC. In the run, that is when the visit began
 * @param outcomes by name; NaN where the log lacked one
 */
@SuppressWarnings("ArrayRecordComponent")
public record RecentImpressions(
    int[] items, boolean[] rewards, long[] times, Map<String, float[]> outcomes) {}
