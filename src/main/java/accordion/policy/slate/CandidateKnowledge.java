package accordion.policy.slate;

import org.jspecify.annotations.Nullable;

/**
 * What a policy's scores know that the model does not, as log-odds on the slots that it serves. Log
 * scores enter in two parts, each less what the model already knows of it: an item's mean over
 * users, and the rest.
 *
 * @param itemNews [items] the first part
 * @param leak why the scores earn nothing, if they seem to have seen the rows that tested them
 */
public record CandidateKnowledge(
    ScoreLines lines,
    float[] itemNews,
    Credit ofItems,
    Credit personal,
    @Nullable String leak,
    KeptScores kept) {
  /**
   * The log-odds for each unit of one part, beyond its mean on the logged rows.
   *
   * @param errors [sets] what each draw from the posterior adds to the slope
   */
  public record Credit(double slope, double centre, double[] errors) {
    public static final Credit NONE = new Credit(0, 0, new double[0]);

    private double of(double news, int set) {
      return (slope + (set < 0 || errors.length == 0 ? 0 : errors[set])) * (news - centre);
    }
  }

  /** {@code set} is that of the parameters, or -1 for the fitted ones. */
  public double premium(ScoreLines.OfUser scores, int item, int set) {
    return ofItems.of(itemNews[item], set) + personal.of(scores.news(item), set);
  }
}
