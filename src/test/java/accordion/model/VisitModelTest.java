package accordion.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import accordion.core.Seeds;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import java.util.function.DoubleUnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.hipparchus.distribution.continuous.ExponentialDistribution;
import org.hipparchus.stat.inference.KolmogorovSmirnovTest;
import org.junit.jupiter.api.Test;

class VisitModelTest {
  private final VisitModel model = Models.visits(Models.clock(), 0.6, 0.02, 0.3, 0.25, 1);

  /** The rate at a later day, straight from its definition. */
  private double rate(UserState user, double day) {
    UserState later = user.copy();
    model.age(later, model.clock().warp(day) - model.clock().warp(user.time));
    return model.clock().at(day) * model.rate(later, model.base());
  }

  private static double midpointRule(
      DoubleUnaryOperator function, double from, double to, int steps) {
    double step = (to - from) / steps;
    return step
        * IntStream.range(0, steps)
            .mapToDouble(i -> function.applyAsDouble(from + (i + 0.5) * step))
            .sum();
  }

  @Test
  void warpedTimeIsTheIntegralOfTheClockAndCanBeUndone() {
    Clock clock = model.clock();
    double from = Models.END - 20;
    for (double day :
        new double[] {Models.END - 15.5, Models.END - 7, Models.END - 0.25, Models.END + 9.75}) {
      double integral = midpointRule(clock::at, from, day, (int) Math.round((day - from) * 48));
      assertThat(clock.warp(day) - clock.warp(from)).isCloseTo(integral, within(1e-7));
      assertThat(clock.unwarp(clock.warp(day + 0.013))).isCloseTo(day + 0.013, within(1e-8));
    }
  }

  @Test
  void theClosedFormAreaMatchesQuadrature() {
    UserState user = new UserState();
    user.time = Models.END - 3;
    model.excite(user, 0);
    model.endVisit(user);
    double until = Models.END + 2;
    double area =
        model.area(user, model.base(), model.clock().warp(until) - model.clock().warp(user.time));
    assertThat(area)
        .isCloseTo(midpointRule(day -> rate(user, day), user.time, until, 24_000), within(1e-5));
  }

  @Test
  void thinnedVisitsRescaleToUnitExponentials() {
    VisitModel lasting = Models.visits(Models.clock(), 0.6, 0, 0.3, 0.25, 1);
    UniformRandomProvider random = Seeds.stream(1, 1);
    UserState user = new UserState();
    user.time = Models.END;
    double[] rescaled = new double[4000];
    double[] wrong = new double[rescaled.length];
    for (int i = 0; i < rescaled.length; i++) {
      UserState before = user.copy();
      assertThat(lasting.awaitVisit(user, 0.6, 1e6, random)).isTrue();
      rescaled[i] =
          lasting.area(
              before, 0.6, lasting.clock().warp(user.time) - lasting.clock().warp(before.time));
      wrong[i] = lasting.area(before, 0.6, user.time - before.time);
      lasting.excite(user, 0);
      lasting.endVisit(user);
    }
    var test = new KolmogorovSmirnovTest();
    assertThat(test.kolmogorovSmirnovTest(new ExponentialDistribution(1), rescaled))
        .isGreaterThan(0.01);
    assertThat(test.kolmogorovSmirnovTest(new ExponentialDistribution(1), wrong)).isLessThan(1e-6);
  }
}
