package accordion.sequence;

import static accordion.InputException.require;

import accordion.core.Workers;
import accordion.sequence.PointProcess.State;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.hipparchus.distribution.continuous.ExponentialDistribution;
import org.hipparchus.stat.inference.KolmogorovSmirnovTest;

/**
 * How well a point process explains some sequences.
 *
 * @param events the events scored
 * @param logLikelihood per event, with rates in the sequences' own unit of time
 * @param baselineLogLikelihood the same for the best constant rates on these very sequences
 * @param typeAccuracy the share of events whose type had the highest rate at their time
 */
public record SequenceScore(
    int sequences,
    long events,
    double logLikelihood,
    double baselineLogLikelihood,
    double typeAccuracy,
    Rescaling timeRescaling,
    List<TypeCount> types) {

  /**
   * Under the true model, the areas under the total rate between events are exponential with mean
   * 1. This is the Kolmogorov-Smirnov test of that.
   *
   * @param quantiles of one minus the exponential of each negated area, at 0%, 2%, ... 100%; they
   *     equal those shares under the true model
   */
  public record Rescaling(double ksStatistic, double pValue, List<Double> quantiles) {}

  /** A type's number of events, and the area under its rate. */
  public record TypeCount(String type, long observed, double expected) {}

  private static final int QUANTILE_STEPS = 50;

  public static SequenceScore of(PointProcess process, Sequences sequences, int threads) {
    sequences.requireEvents();
    List<EventSequence> list = sequences.list();
    Totals totals = new Totals(process.types().count());
    try (Workers workers = new Workers(threads)) {
      workers.stream(list.size(), i -> score(process, list.get(i)), totals::add);
    }
    long events = sequences.scoredEvents();
    double exposure = sequences.exposure();
    List<TypeCount> counts = new ArrayList<>();
    double baseline = -events;
    for (int k = 0; k < totals.observed.length; k++) {
      long observed = totals.observed[k];
      counts.add(new TypeCount(process.types().names().get(k), observed, totals.expected[k]));
      baseline += observed == 0 ? 0 : observed * Math.log(observed / exposure);
    }
    return new SequenceScore(
        list.size(),
        events,
        (totals.logRates - Arrays.stream(totals.expected).sum()) / events,
        baseline / events,
        (double) totals.guessed / events,
        rescaling(totals.areas.build().toArray()),
        List.copyOf(counts));
  }

  private static Totals score(PointProcess process, EventSequence sequence) {
    int[] all = process.types().all();
    int[] types = process.types().indices(sequence.types());
    int given = sequence.given();
    double[] rates = new double[all.length];
    double[] areas = new double[all.length];
    Totals totals = new Totals(all.length);
    State state = process.start();
    for (int i = 0; i <= types.length; i++) {
      totals.openArea += state.integrals(0, sequence.gap(i), all, areas);
      Arrays.setAll(totals.expected, k -> totals.expected[k] + areas[k]);
      if (i == types.length) {
        break;
      }
      // Tied events are all scored by the rates from before the first of them.
      if (!sequence.isTied(i)) {
        state.rates(sequence.gap(i), all, rates);
      }
      if (i >= given) {
        require(
            rates[types[i]] > 0,
            "The model rules out the event of type '%s' at time %s of sequence '%s'. Give the type"
                + " a base rate above 0.",
            sequence.types().get(i),
            sequence.time(i),
            sequence.id());
        totals.addEvent(types[i], rates);
      }
      state.advance(sequence.gap(i));
      state.observe(types[i]);
    }
    return totals;
  }

  private static Rescaling rescaling(double[] areas) {
    Arrays.sort(areas);
    var exponential = new ExponentialDistribution(1);
    var test = new KolmogorovSmirnovTest();
    int size = areas.length;
    double distance = 0;
    for (int i = 0; i < size; i++) {
      double share = exponential.cumulativeProbability(areas[i]);
      distance = Math.max(distance, Math.max(share - (double) i / size, (i + 1.0) / size - share));
    }
    // Kolmogorov's limit with Stephens's correction for small samples.
    double scaled = distance * (Math.sqrt(size) + 0.12 + 0.11 / Math.sqrt(size));
    double pValue = Math.max(0, 1 - test.ksSum(scaled, 1e-16, Integer.MAX_VALUE));
    List<Double> quantiles =
        IntStream.rangeClosed(0, QUANTILE_STEPS)
            .mapToObj(step -> areas[(int) ((size - 1L) * step / QUANTILE_STEPS)])
            .map(exponential::cumulativeProbability)
            .toList();
    return new Rescaling(distance, pValue, quantiles);
  }

  private static final class Totals {
    private final long[] observed;
    private final double[] expected;
    private final DoubleStream.Builder areas = DoubleStream.builder();
    private double openArea;
    private double logRates;
    private long guessed;

    Totals(int types) {
      observed = new long[types];
      expected = new double[types];
    }

    void addEvent(int type, double[] rates) {
      observed[type]++;
      logRates += Math.log(rates[type]);
      guessed += Arrays.stream(rates).allMatch(rate -> rate <= rates[type]) ? 1 : 0;
      closeArea(0);
    }

    /**
     * Lays the next sequence end to end with the others. The area after a last event carries over:
     * to drop it would favour short gaps, and fail a true model on short sequences.
     */
    void add(Totals next) {
      Arrays.setAll(observed, k -> observed[k] + next.observed[k]);
      Arrays.setAll(expected, k -> expected[k] + next.expected[k]);
      logRates += next.logRates;
      guessed += next.guessed;
      next.areas.build().forEachOrdered(this::closeArea);
      openArea += next.openArea;
    }

    private void closeArea(double rest) {
      areas.add(openArea + rest);
      openArea = 0;
    }
  }
}
