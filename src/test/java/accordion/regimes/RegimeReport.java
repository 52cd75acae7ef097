package accordion.regimes;

import static java.util.Comparator.comparingDouble;

import accordion.core.Figures;
import accordion.experiment.inference.LiftError;
import accordion.model.posterior.Priors;
import accordion.regimes.RegimeResult.Arm;
import accordion.regimes.RegimeResult.Lift;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.hipparchus.stat.StatUtils;

/** {@link RegimeResult}s as text. */
public final class RegimeReport {
  private static final Map<String, Predicate<Regime>> KINDS = new LinkedHashMap<>();

  static {
    KINDS.put("All", regime -> true);
    KINDS.put("Null", Regime::isNull);
    KINDS.put("Not null", regime -> !regime.isNull());
    KINDS.put("Item and user effects only", RegimeReport::hasOnlyIntercepts);
    KINDS.put("Satisfaction", regime -> regime.loyalty().form() != Loyalty.Form.NONE);
    KINDS.put("Rate under 1%", regime -> regime.rate() < 0.01);
    KINDS.put("Most users come once", regime -> regime.size().oneTimeShare() > 0.5);
    KINDS.put("Sharp exposure", regime -> regime.logging().sharpness() > 0.5);
  }

  private RegimeReport() {}

  /** Whether the gamma-Poisson model leaves out nothing that moves a lift much. */
  private static boolean hasOnlyIntercepts(Regime regime) {
    Regime.Effects effects = regime.effects();
    return !regime.isNull()
        && regime.loyalty().equals(Loyalty.NONE)
        && effects.equals(new Regime.Effects(effects.item(), effects.user(), 0, 0, 0, 0));
  }

  /** A line for the regime, and one for each arm. */
  public static String lines(RegimeResult result) {
    StringBuilder text =
        new StringBuilder(
            String.format(
                Locale.ROOT,
                "%s; %d rows, %d positives; found %s; level %.3f; self-check %s\n",
                result.regime(),
                result.rows(),
                result.positives(),
                result.traits(),
                result.level(),
                result.selfCheck().passed() ? "passed" : "missed " + result.selfCheck().misses()));
    for (Arm arm : result.arms()) {
      text.append(
          "  seed %s %-7s positives %s, plain %s; visits %s\n"
              .formatted(
                  result.regime().seed(),
                  arm.treatment(),
                  verdict(arm.positives()),
                  Figures.change(arm.plainLift()),
                  verdict(arm.visits())));
    }
    return text.toString();
  }

  private static String verdict(Lift lift) {
    return "true "
        + Figures.change(lift.truth())
        + ", predicted "
        + Figures.change(lift.predicted())
        + (lift.covers() ? "" : " missed")
        + (lift.isWrong() ? " WRONG" : "");
  }

  /** Markdown tables for positives and for visits, with a row for each kind of regime that ran. */
  public static String summary(List<RegimeResult> results) {
    String shared =
        "Regimes | Covered | Decided | Wrong | Median error | Median half-width | Ratio";
    StringBuilder positives =
        header("Positives | " + shared + " | Plain error | Worst level | Self-check passed");
    StringBuilder visits = header("Visits | " + shared);
    KINDS.forEach(
        (kind, test) -> {
          List<RegimeResult> own = results.stream().filter(one -> test.test(one.regime())).toList();
          if (own.isEmpty()) {
            return;
          }
          List<Arm> arms = own.stream().flatMap(one -> one.arms().stream()).toList();
          double level =
              own.stream().max(comparingDouble(RegimeResult::levelError)).orElseThrow().level();
          String start = "| " + kind + " | " + own.size() + " | ";
          positives.append(start).append(cells(arms, Arm::positives));
          positives.append(
              String.format(
                  Locale.ROOT,
                  " | %s | %.2f | %d |\n",
                  median(arms, Arm::plainError),
                  level,
                  own.stream().filter(one -> one.selfCheck().passed()).count()));
          visits.append(start).append(cells(arms, Arm::visits)).append(" |\n");
        });
    return positives + "\n" + visits;
  }

  /**
   * The maximum-likelihood value of {@link Priors.Discrepancy#SCALE}, from the lifts in positives.
   * The model of a null regime cannot be wrong, so those are left out.
   */
  public static double likeliestDiscrepancy(List<RegimeResult> results) {
    List<Lift> lifts =
        results.stream()
            .filter(one -> !one.regime().isNull())
            .flatMap(one -> one.arms().stream())
            .map(Arm::positives)
            .toList();
    return IntStream.rangeClosed(0, 50)
        .mapToObj(step -> step / 100.0)
        .min(
            comparingDouble(
                scale -> lifts.stream().mapToDouble(lift -> deviance(lift, scale)).sum()))
        .orElseThrow();
  }

  private static double deviance(Lift lift, double scale) {
    LiftError parts = lift.variances();
    double variance =
        parts.noise()
            + parts.users()
            + parts.parameters()
            + parts.model() * Math.pow(scale / Priors.Discrepancy.SCALE, 2)
            + Math.pow(TrueLift.TARGET_NOISE, 2);
    return Math.log(variance) + Math.pow(Math.log1p(lift.error()), 2) / variance;
  }

  private static StringBuilder header(String names) {
    return new StringBuilder(
        "| " + names + " |\n" + "| --- ".repeat(names.split("\\|").length) + "|\n");
  }

  private static String cells(List<Arm> arms, Function<Arm, Lift> metric) {
    List<Lift> lifts = arms.stream().map(metric).toList();
    return String.join(
        " | ",
        share(lifts, Lift::covers),
        share(lifts, Lift::isDecided),
        share(lifts, Lift::isWrong),
        median(lifts, Lift::error),
        median(lifts, Lift::halfWidth),
        ratio(lifts));
  }

  /** It is 2.9 for normal errors and right intervals. */
  private static String ratio(List<Lift> lifts) {
    double error = middle(lifts, Lift::error);
    return error < TrueLift.TARGET_NOISE
        ? ""
        : String.format(Locale.ROOT, "%.1f", middle(lifts, Lift::halfWidth) / error);
  }

  private static <T> double middle(List<T> values, ToDoubleFunction<T> share) {
    return StatUtils.percentile(values.stream().mapToDouble(share).toArray(), 50);
  }

  private static String share(List<Lift> lifts, Predicate<Lift> test) {
    return Figures.percent((double) lifts.stream().filter(test).count() / lifts.size());
  }

  private static <T> String median(List<T> values, ToDoubleFunction<T> share) {
    return String.format(Locale.ROOT, "%.2f%%", 100 * middle(values, share));
  }
}
