package accordion.simulate.engine;

import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * The parameters under which a run is played.
 *
 * @param shift added to every log-odds of a positive
 * @param premium the targeting premium and its error, in place of the model's
 */
public record Scenario(Draws draws, double shift, @Nullable Premium premium)
    implements Serializable {
  public static final Scenario FITTED = new Scenario(Draws.NONE, 0, null);
  public static final int GROUPS = 16;

  /** How many draws of the parameters an experiment makes at most. */
  public static final int SETS = 32;

  /**
   * What is drawn from the posterior. In all but the first, two replicates in a row share the
   * users' hidden states, so that the doubt about those can be told from noise.
   */
  public enum Draws {
    /** Each replicate draws the users' hidden states alone. */
    NONE,
    USERS,
    /** Also the parameters, with one set for two groups of users. */
    BY_GROUP,
    /**
     * Also the parameters, with one set for two replicates, since a policy that learns ties its
     * users together.
     */
    BY_REPLICATE
  }

  /** In log-odds, with its standard error. */
  public record Premium(double value, double error) implements Serializable {}

  /** Users come busiest first, so dealing them back and forth makes the groups alike. */
  public static int group(int user) {
    int turn = user % (2 * GROUPS);
    return turn < GROUPS ? turn : 2 * GROUPS - 1 - turn;
  }

  /** The number of this group's set of parameters in this replicate, or -1 for the fitted ones. */
  public int set(int group, int replicate) {
    return switch (draws) {
      case NONE, USERS -> -1;
      case BY_GROUP -> (replicate * GROUPS + group) / 2 % SETS;
      case BY_REPLICATE -> replicate / 2 % SETS;
    };
  }

  /** Which of its set's two independent halves that is: 0 or 1. */
  public int half(int group, int replicate) {
    return (draws == Draws.BY_REPLICATE ? replicate : group) % 2;
  }

  /** The replicate whose hidden states the logged users have in this one. */
  int hiddenFrom(int replicate) {
    return draws == Draws.NONE ? replicate : replicate - replicate % 2;
  }

  public Scenario with(Draws other) {
    return new Scenario(other, shift, premium);
  }

  public Scenario shifted(double logOdds) {
    return new Scenario(draws, logOdds, premium);
  }

  public Scenario with(Premium other) {
    return new Scenario(draws, shift, other);
  }

  /** The model before any draw. */
  Parts apply(Parts parts) {
    ResponseModel response = parts.response();
    if (shift != 0) {
      float[] none = new float[parts.items().size()];
      response =
          response.with(
              response.find(ItemTerm.class).orElse(new ItemTerm(none, none)).shifted(shift));
    }
    if (premium != null) {
      response = response.with(parts.targeting().withPremium(premium.value, premium.error));
    }
    return parts.withResponse(response);
  }
}
