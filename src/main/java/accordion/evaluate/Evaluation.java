package accordion.evaluate;

import static java.util.Objects.requireNonNull;

import accordion.Estimate;
import accordion.Internal;
import accordion.evaluate.scoring.ChartSeries;
import accordion.model.Term;
import com.fasterxml.jackson.annotation.JsonIgnore;
import com.fasterxml.jackson.annotation.JsonValue;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * How a simulator did on data that it was not trained on.
 *
 * @param heldOut "weeks": the known users after training. "users": the users that training left
 *     out, when the log has nothing later
 * @param heldOutUsers the users that training left out, over the training period, beside held-out
 *     weeks
 * @param newUsers those who first appear after training
 * @param verdict where the model can and cannot be trusted
 * @param outcomes by name, on the same rows as the reward
 * @param newItems the rows of items that the model knows only by their features
 * @param traffic only with arrivals
 * @param totals of positives and of each outcome, by name; empty without a forecast
 */
public record Evaluation(
    String heldOut,
    Instant start,
    Instant end,
    Visits visits,
    Shown impressions,
    Chosen selection,
    @Nullable Group heldOutUsers,
    @Nullable Group newUsers,
    Unknown unknown,
    List<Finding> verdict,
    Map<String, OutcomeScore> outcomes,
    @Nullable NewItems newItems,
    @Nullable Traffic traffic,
    @Nullable Realism realism,
    @Internal @JsonIgnore ChartSeries pictures,
    Map<String, Total> totals) {

  /** With no totals. */
  public Evaluation(
      String heldOut,
      Instant start,
      Instant end,
      Visits visits,
      Shown impressions,
      Chosen selection,
      @Nullable Group heldOutUsers,
      @Nullable Group newUsers,
      Unknown unknown,
      List<Finding> verdict,
      Map<String, OutcomeScore> outcomes,
      @Nullable NewItems newItems,
      @Nullable Traffic traffic,
      @Nullable Realism realism,
      ChartSeries pictures) {
    this(
        heldOut,
        start,
        end,
        visits,
        impressions,
        selection,
        heldOutUsers,
        newUsers,
        unknown,
        verdict,
        outcomes,
        newItems,
        traffic,
        realism,
        pictures,
        Map.of());
  }

  /** A sum over the trained users' later visits, beside a forecast that sees none of them. */
  public record Total(double observed, Estimate forecast) {}

  /**
   * Log-likelihoods are per visit, with rates per day.
   *
   * @param baselineLogLikelihood of a Poisson rate for each user, with a gamma prior
   * @param constantLogLikelihood of one rate for everyone
   * @param rescalingDistance Kolmogorov-Smirnov, of the time-rescaled waits from uniform
   * @param shares of the visits that each term explains
   * @param forecast the total of a simulation that sees nothing after training
   * @param forecastError the mean absolute error of each user's forecast count
   * @param difference the log-likelihood less the baseline's
   */
  public record Visits(
      long observed,
      double logLikelihood,
      double baselineLogLikelihood,
      double constantLogLikelihood,
      double rescalingDistance,
      double rescalingP,
      Map<Term, Double> shares,
      @Nullable Estimate forecast,
      @Nullable Double forecastError,
      @Nullable Double baselineForecastError,
      Estimate difference) {}

  /**
   * The imitator, per impression, beside the items' popularity in training.
   *
   * @param popularityCorrelation between forecast and real impressions of each item
   * @param difference the negative log-likelihood less the baseline's
   */
  public record Shown(
      long rows,
      double nll,
      double baselineNll,
      @Nullable Double popularityCorrelation,
      Estimate difference) {}

  /**
   * Selection, per impression, beside smoothed item and user rates.
   *
   * @param auc absent unless there are both positives and negatives
   * @param predictedRate the mean prediction for the impressions that were really shown
   * @param forecastRate the positive rate of the forecast
   * @param difference the log-loss less the baseline's
   * @param runningLogLoss of the same rates when they keep counting through the held-out rows
   * @param runningDifference the log-loss less that
   * @param calibrationBy source, repeats and week
   */
  public record Chosen(
      double logLoss,
      double baselineLogLoss,
      @Nullable Double auc,
      double observedRate,
      double predictedRate,
      @Nullable Double forecastRate,
      List<Bin> calibration,
      Estimate difference,
      double runningLogLoss,
      Estimate runningDifference,
      Map<String, List<Stratum>> calibrationBy) {}

  /** The impressions of one source, count of repeats or week. */
  public record Stratum(String name, long rows, double predicted, Estimate observed) {}

  /** A tenth of the impressions, by predicted probability. */
  public record Bin(double predicted, Estimate observed) {}

  /** Users whom the model meets for the first time. Their first visits are not scored. */
  public record Group(int users, Visits visits, Shown impressions, Chosen selection) {}

  /** What came after training and is left out of the main scores. */
  public record Unknown(int users, int items, long rowsOfUsers, long rowsOfItems) {}

  /**
   * An outcome, predicted without knowing the reward or the other outcomes.
   *
   * @param logLoss of one that is yes or no
   * @param logError of an amount: the mean absolute error of log(1 + amount)
   * @param baseline the same score for its mean, or median, in training
   * @param difference the score less the baseline's
   */
  public record OutcomeScore(
      long rows,
      @Nullable Double logLoss,
      @Nullable Double logError,
      double baseline,
      Estimate difference) {
    /** Whichever of the two it has. */
    public double loss() {
      return logLoss != null ? logLoss : requireNonNull(logError);
    }
  }

  /** The baseline knows the user's rate, and nothing of the item. */
  public record NewItems(
      long rows,
      double logLoss,
      double baselineLogLoss,
      double predictedRate,
      double observedRate) {}

  /** All visits after training, and the users who made their first then. */
  public record Traffic(
      long observed, Estimate forecast, long newUsers, Estimate forecastNewUsers) {}

  /**
   * How well boosted trees tell simulated users from real ones.
   *
   * @param auc 0.5 is chance
   * @param statistics of each user, the most telling first
   */
  public record Realism(
      Estimate auc, int realUsers, int simulatedUsers, List<Statistic> statistics) {}

  /** The AUC from this alone, and its mean over the users who have it. */
  public record Statistic(
      String name, double auc, @Nullable Double real, @Nullable Double simulated) {}

  public enum Grade {
    GOOD,
    CAUTION,
    BAD;

    @JsonValue
    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT);
    }
  }

  public record Finding(Grade grade, String finding, String evidence) {}
}
