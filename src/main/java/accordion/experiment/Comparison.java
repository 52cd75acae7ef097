package accordion.experiment;

import accordion.Estimate;
import accordion.Internal;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The prediction of an A/B test.
 *
 * @param lift with intervals that hold the simulation's noise and the fitted model's uncertainty
 * @param rarelyShown the share of the treatment's impressions on items that the log barely covers
 * @param measured the lift between two cells of a real test, if one was given
 * @param snipsLift the lift in positives by normalised IPS, if a log was given
 */
public record Comparison(
    double days,
    int users,
    int replicates,
    Means control,
    Means treatment,
    Lifts lift,
    double rarelyShown,
    List<String> warnings,
    @Nullable Lifts measured,
    @Nullable Estimate snipsLift) {

  @Internal
  public Comparison beside(@Nullable Lifts realTest, @Nullable Estimate snips) {
    return new Comparison(
        days, users, replicates, control, treatment, lift, rarelyShown, warnings, realTest, snips);
  }
}
