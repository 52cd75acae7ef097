package accordion.regimes;

import accordion.core.Seeds;
import java.util.Locale;
import java.util.SplittableRandom;

/**
 * How a regular user's base rate follows what their slates were worth.
 *
 * @param strength on the log of the rate, for a unit of worth
 * @param memory the share of the feeling that outlasts a visit, or for {@link Form#FADING} three
 *     days
 */
public record Loyalty(Form form, double strength, double memory) {
  public static final Loyalty NONE = new Loyalty(Form.NONE, 0, 0);

  /** The most that the feeling does to the log of the rate. */
  static final double LIMIT = 1;

  /** Of leaving for good after a visit, under {@link Form#LEAVING}, with no feeling. */
  static final double USUAL_HAZARD = 0.04;

  /** What a slate's worth is, and what it does. */
  public enum Form {
    NONE,
    /** The items' log-odds for this user, whatever they click. */
    EXPECTED,
    /** The same, and the feeling fades with time instead of visits. */
    FADING,
    /** The same, and it moves the chance of leaving instead of the rate. */
    LEAVING,
    /** The positives beyond the log's rate, in standard deviations. */
    ACTUAL,
    /** A trait of the items that no response shows, and that goes against their appeal. */
    HIDDEN
  }

  /** Half have none. */
  static Loyalty draw(long seed) {
    SplittableRandom random = new SplittableRandom(Seeds.derive(seed, "loyalty"));
    return random.nextBoolean()
        ? NONE
        : new Loyalty(
            Form.values()[random.nextInt(1, Form.values().length)],
            random.nextDouble(0.1, 0.5),
            random.nextDouble(0.3, 0.85));
  }

  @Override
  public String toString() {
    return form == Form.NONE
        ? ""
        : String.format(
            Locale.ROOT,
            ", loyalty %s %.2f memory %.2f",
            form.name().toLowerCase(Locale.ROOT),
            strength,
            memory);
  }
}
