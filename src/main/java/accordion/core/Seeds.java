package accordion.core;

import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.core.source64.SplitMix64;

/** Independent random streams, each named by a seed and a path such as (user, replicate). */
public final class Seeds {
  /** The seed wherever the user gives none. */
  public static final long DEFAULT = 1;

  private Seeds() {}

  /** The seed of the child named {@code key}. */
  public static long derive(long seed, long key) {
    return mix(mix(seed + 0x9e3779b97f4a7c15L) + key);
  }

  public static long derive(long seed, String key) {
    long derived = derive(seed, key.length());
    for (int i = 0; i < key.length(); i++) {
      derived = derive(derived, key.charAt(i));
    }
    return derived;
  }

  public static UniformRandomProvider stream(long seed, long key) {
    return new SplitMix64(derive(seed, key));
  }

  public static UniformRandomProvider stream(long seed, String key) {
    return new SplitMix64(derive(seed, key));
  }

  // Stafford's variant 13 of the 64-bit finaliser.
  private static long mix(long value) {
    long z = (value ^ (value >>> 30)) * 0xbf58476d1ce4e5b9L;
    z = (z ^ (z >>> 27)) * 0x94d049bb133111ebL;
    return z ^ (z >>> 31);
  }
}
