package accordion.train.factors;

import java.util.Arrays;
import java.util.stream.DoubleStream;
import java.util.stream.Stream;

/**
 * The mean of a {@link FactorSide}'s prior as a regression. Its coefficients are a level for each
 * coordinate, a slope on the log count for each, the slope on the partners' levels, and the
 * coupling.
 */
final class PriorDesign {
  /** Of the latest entity: coefficient times value adds to the coordinate. */
  final int[] coefficient;

  final int[] coordinate;
  final double[] value;
  int entries;

  private final FactorSide side;

  PriorDesign(FactorSide side) {
    this.side = side;
    coefficient = new int[3 * side.size + 1];
    coordinate = new int[coefficient.length];
    value = new double[coefficient.length];
  }

  int count() {
    return coupling() + 1;
  }

  int slope(int ofCoordinate) {
    return side.size + ofCoordinate;
  }

  int partners() {
    return 2 * side.size;
  }

  int coupling() {
    return partners() + 1;
  }

  double[] coefficients() {
    return DoubleStream.concat(
            Stream.of(side.priorLevel, side.priorSlope).flatMapToDouble(Arrays::stream),
            DoubleStream.of(side.partners.slope, side.coupling))
        .toArray();
  }

  void setCoefficients(double[] values) {
    side.priorLevel = Arrays.copyOf(values, side.size);
    side.priorSlope = Arrays.copyOfRange(values, side.size, partners());
    side.partners.slope = values[partners()];
    side.coupling = values[coupling()];
  }

  void describe(int entity) {
    entries = 0;
    add(partners(), side.level(), side.partners.mean(entity));
    add(slope(side.level()), side.level(), side.logCount[entity]);
    if (side.isOfItems()) {
      add(side.level(), side.level(), 1);
      for (int k = FactorSide.FIRST_FACTOR; k < side.size; k++) {
        add(k, k, 1);
        add(slope(k), k, side.logCount[entity]);
        add(coupling(), k, side.guidance(entity, k));
      }
    }
  }

  private void add(int which, int to, double amount) {
    if (amount != 0) {
      coefficient[entries] = which;
      coordinate[entries] = to;
      value[entries++] = amount;
    }
  }

  /** [size] how this change in the coefficients moves the entity's prior. */
  double[] shift(int entity, double[] change) {
    describe(entity);
    double[] shift = new double[side.size];
    for (int a = 0; a < entries; a++) {
      shift[coordinate[a]] += change[coefficient[a]] * value[a];
    }
    return shift;
  }
}
