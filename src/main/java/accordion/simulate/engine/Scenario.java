package accordion.simulate.engine;

import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import java.io.Serializable;

/**
 * The parameters under which a run is played: the fitted ones, some moved to measure a result's
 * sensitivity to them, or sets drawn from their posterior.
 *
 * @param moreBoost added to the visits per positive
 * @param shift added to every log-odds of a positive
 * @param morePremium added to the targeting premium
 * @param setsPerReplicate among which the groups of users are shared out; 0 draws none
 * @param replicatesPerSet that share their sets
 */
public record Scenario(
    double moreBoost, double shift, double morePremium, int setsPerReplicate, int replicatesPerSet)
    implements Serializable {
  public static final Scenario FITTED = new Scenario(0, 0, 0, 0, 1);

  public static final int GROUPS = 16;

  /** Users come busiest first, so dealing them back and forth makes the groups alike. */
  public static int group(int user) {
    int turn = user % (2 * GROUPS);
    return turn < GROUPS ? turn : 2 * GROUPS - 1 - turn;
  }

  /** The number of the set that this group has in this replicate. All arms share it. */
  public int set(int group, int replicate) {
    return setsPerReplicate == 0
        ? 0
        : replicate / replicatesPerSet * setsPerReplicate + group % setsPerReplicate;
  }

  public Scenario moved(double boost, double logOdds, double premium) {
    return new Scenario(boost, logOdds, premium, setsPerReplicate, replicatesPerSet);
  }

  /** The model with the three moves, before any draw. */
  Parts apply(Parts parts) {
    ResponseModel response =
        setsPerReplicate == 0
            ? parts.coverage().shared().averaged(parts.response())
            : parts.response();
    if (shift != 0) {
      response = response.with(response.find(ItemTerm.class).orElseThrow().shifted(shift));
    }
    if (morePremium != 0) {
      response =
          response.with(parts.targeting().withPremium(parts.targeting().premium() + morePremium));
    }
    Parts moved = parts.withResponse(response);
    return moreBoost == 0 ? moved : moved.withVisits(parts.visits().withMoreBoost(moreBoost));
  }
}
