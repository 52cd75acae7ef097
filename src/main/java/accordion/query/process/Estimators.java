package accordion.query.process;

import accordion.InputException;
import accordion.query.QueryOptions;
import accordion.query.Question;
import accordion.query.Question.Nth;
import accordion.query.sampling.CompetingRisks;
import accordion.query.sampling.Draw;
import accordion.query.sampling.MonteCarloMean;
import accordion.query.sampling.Restriction;
import accordion.sequence.EventTypes;
import java.util.Arrays;
import java.util.List;

/** The importance-sampling and the naive estimator of each question about a point process. */
public final class Estimators {
  private static final double FOREVER = Double.POSITIVE_INFINITY;
  // An answer that is called exact is not cut off early.
  private static final double FULL_PRECISION = 1e-13;

  private final EventTypes types;
  private final int[] all;
  private final QueryOptions options;
  private final boolean naive;

  public Estimators(EventTypes types, QueryOptions options) {
    this.types = types;
    this.options = options;
    all = types.all();
    naive = options.method() == QueryOptions.Method.NAIVE;
  }

  public Estimator of(Question question) {
    double[] times = MonteCarloMean.times(question, options);
    if (question instanceof Question.Hit hit) {
      int[] wanted = indices(hit.types());
      return restricted(List.of(Restriction.of(hit.within(), wanted, all.length)), times, true);
    }
    if (question instanceof Question.Next next) {
      return restricted(List.of(Restriction.of(next.within(), all, all.length)), times, true);
    }
    if (question instanceof Question.Avoid avoid) {
      return restricted(Restriction.of(avoid.spans(), this::indices, all.length), times, false);
    }
    if (question instanceof Question.Before race) {
      return before(indices(race.first()), indices(race.second()), race.within());
    }
    if (question instanceof Nth nth) {
      return nth(nth.n(), indices(nth.types()), nth.form());
    }
    throw new InputException(
        "--no-visit is for simulators. On a sequence model, ask for --next --within T.");
  }

  private int[] indices(List<String> names) {
    return Arrays.stream(types.indices(names)).sorted().toArray();
  }

  /** The chance of keeping to the restrictions up to each time, or of {@code breaking} them. */
  private Estimator restricted(List<Restriction> periods, double[] times, boolean breaking) {
    return new Estimator(
        future ->
            Draw.ofAreas(
                naive
                    ? countedAreas(future, periods, times)
                    : forbiddenAreas(future, periods, times, Draw.enoughArea(breaking)),
                breaking),
        !naive && periods.stream().allMatch(p -> p.end() == 0 || p.allowed().length == 0));
  }

  /**
   * Equation 14. Draws a future without the forbidden types, and returns the area under their rates
   * up to each of {@code times}. The future's weight is the exponential of minus that.
   */
  private static double[] forbiddenAreas(
      SampledFuture future, List<Restriction> periods, double[] times, double enough) {
    double[] areas = new double[times.length];
    double area = 0;
    int next = 0;
    for (Restriction period : periods) {
      while (future.now() < period.end() && area < enough) {
        double wait = future.nextWait(period.allowed(), period.end());
        double length = Math.min(wait, period.end() - future.now());
        double from = 0;
        for (; next < times.length && times[next] - future.now() < length; next++) {
          double to = Math.max(from, times[next] - future.now());
          area += future.area(from, to, period.forbidden());
          areas[next] = area;
          from = to;
        }
        area += future.area(from, length, period.forbidden());
        if (Double.isFinite(wait)) {
          future.accept(wait);
        } else {
          future.advanceTo(period.end());
        }
      }
    }
    Arrays.fill(areas, next, areas.length, area);
    return areas;
  }

  /** Equation 7 in the same terms: the area is 0 until a forbidden event, and then infinite. */
  private double[] countedAreas(SampledFuture future, List<Restriction> periods, double[] times) {
    for (Restriction period : periods) {
      double wait = waitFor(future, period.forbidden(), period.end());
      if (Double.isFinite(wait)) {
        double broken = Math.min(period.end(), future.now() + wait);
        return Arrays.stream(times).map(time -> time < broken ? 0 : FOREVER).toArray();
      }
      future.advanceTo(period.end());
    }
    return new double[times.length];
  }

  /** Runs freely up to just before the first of {@code some}, and returns the wait for it. */
  private double waitFor(SampledFuture future, int[] some, double end) {
    double wait = future.nextWait(all, end);
    while (Double.isFinite(wait) && !Restriction.contains(some, future.type())) {
      future.accept(wait);
      wait = future.nextWait(all, end);
    }
    return wait;
  }

  private Estimator before(int[] first, int[] second, double within) {
    int[] both = Restriction.union(first, second);
    int[] others = Restriction.others(both, all.length);
    if (naive) {
      return new Estimator(future -> countedRace(future, first, both, within), false);
    }
    double precision = others.length == 0 ? FULL_PRECISION : options.precision();
    return new Estimator(
        future ->
            race(future, new CompetingRisks(first, both, all.length, precision), others, within),
        others.length == 0);
  }

  /** Equation 21. The horizon grows, one event at a time, until the bounds meet. */
  private static Draw race(SampledFuture future, CompetingRisks race, int[] others, double within) {
    while (true) {
      double wait = future.nextWait(others, within);
      race.run(future.state(), future.now(), Math.min(wait, within - future.now()));
      boolean isOver = Double.isInfinite(wait);
      if (isOver || race.isDecided() || future.isFull()) {
        return race.draw(isOver);
      }
      future.accept(wait);
    }
  }

  private Draw countedRace(SampledFuture future, int[] first, int[] both, double within) {
    while (true) {
      double wait = future.nextWait(all, within);
      if (Double.isInfinite(wait)) {
        return Draw.ofRace(0, 0, 0, future.now(), false);
      }
      if (Restriction.contains(both, future.type())) {
        double won = Restriction.contains(first, future.type()) ? 1 : 0;
        return Draw.ofRace(won, 1 - won, 0, future.now() + wait, false);
      }
      if (future.isFull()) {
        return Draw.ofRace(0, 0, 1, future.now(), true);
      }
      future.accept(wait);
    }
  }

  private Estimator nth(int n, int[] wanted, Nth.Form form) {
    InputException.require(
        n <= options.maxEvents(), "--nth %s is beyond --max-events. Raise that too.", n);
    int[] others = Restriction.others(wanted, all.length);
    double precision = n == 1 ? FULL_PRECISION : options.precision();
    return new Estimator(
        future -> {
          for (int event = 1; event < n; event++) {
            double wait = future.nextWait(all, FOREVER);
            if (Double.isInfinite(wait)) {
              return Draw.of(0);
            }
            future.accept(wait);
          }
          return naive
              ? countedMark(future, wanted)
              : nextMark(future, wanted, others, form, precision);
        },
        !naive && n == 1 && form == Nth.Form.INTEGRATED);
  }

  private Draw countedMark(SampledFuture future, int[] wanted) {
    double wait = future.nextWait(all, FOREVER);
    return Draw.of(Double.isFinite(wait) && Restriction.contains(wanted, future.type()));
  }

  private Draw nextMark(
      SampledFuture future, int[] wanted, int[] others, Nth.Form form, double precision) {
    return switch (form) {
      case INTEGRATED -> {
        CompetingRisks race = new CompetingRisks(wanted, all, all.length, precision);
        race.run(future.state(), future.now(), FOREVER);
        yield race.draw(true);
      }
      case DIRECT -> {
        double wait = future.nextWait(wanted, FOREVER);
        yield Draw.of(Double.isFinite(wait) ? Math.exp(-future.area(0, wait, others)) : 0);
      }
      case COMPLEMENT ->
          Draw.of(-Math.expm1(-future.area(0, future.nextWait(others, FOREVER), wanted)));
    };
  }
}
