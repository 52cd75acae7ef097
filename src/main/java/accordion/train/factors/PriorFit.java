package accordion.train.factors;

import static accordion.train.factors.FactorSide.FIRST_FACTOR;

import accordion.model.posterior.Priors.Tastes;
import accordion.tensor.Loops;
import accordion.train.regression.ScalePosterior;
import accordion.train.regression.Shrinkage;
import accordion.train.regression.Shrinkage.Group;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import org.ejml.data.DMatrixRMaj;

/** One step on a {@link FactorSide}'s prior, and what the log leaves open about it. */
final class PriorFit {

  // The information with which the coupling is held at its own estimate.
  private static final int HELD = 100_000_000;

  private final FactorSide side;
  private final PriorEvidence evidence;
  private final PriorDesign design;
  private final Shrinkage shrinkage;
  private final Coupling coupling;

  PriorFit(FactorSide side, PriorEvidence evidence, Coupling coupling) {
    this.coupling = coupling;
    this.side = side;
    this.evidence = evidence;
    design = new PriorDesign(side);
    double[] start = new double[design.count()];
    start[side.level()] = side.isOfItems() ? Tastes.MEAN_INTERCEPT_SD : 0;
    if (side.guide != null) {
      start[design.coupling()] = 1;
      evidence.coefficients.addGradient(
          design.coupling(), HELD * (coupling.estimate() - side.coupling));
      evidence.coefficients.addSymmetric(design.coupling(), design.coupling(), HELD / 2.0);
    }
    List<Group> groups = groups();
    groups.forEach(
        group ->
            Arrays.fill(start, group.from(), group.to(), Tastes.STARTING_SCALE * group.unit()));
    shrinkage = new Shrinkage(evidence.coefficients, start);
    groups.forEach(
        group ->
            shrinkage.learn(
                group,
                group.from() == design.slope(side.level())
                    ? Tastes.NO_SLOPE_ON_COUNT
                    : Tastes.ABSENT));
  }

  /** The least plausible come first, so that of two alike, the plainer takes the effect. */
  private List<Group> groups() {
    List<Group> groups = new ArrayList<>();
    if (side.isOfItems() && side.size > FIRST_FACTOR) {
      groups.add(new Group(design.slope(FIRST_FACTOR), design.slope(side.size), 1));
      groups.add(new Group(FIRST_FACTOR, side.size, 1));
    }
    groups.add(new Group(design.partners(), design.partners() + 1, 1));
    groups.add(new Group(design.slope(side.level()), design.slope(side.level()) + 1, 1));
    return groups;
  }

  /** Moves the prior, and every entity's mean with it. */
  void step() {
    double[] change = design.coefficients();
    double[] next = evidence.coefficients.step(shrinkage.deviations());
    Arrays.setAll(change, i -> next[i] - change[i]);
    for (int entity = 0; entity < side.entities(); entity++) {
      float[] moved = side.response(entity, design.shift(entity, change));
      Loops.add(side.mean[entity], moved, moved.length);
      side.pack(entity);
    }
    design.setCoefficients(next);
    stepVariances();
  }

  private void stepVariances() {
    double[] changes = new double[side.size];
    changes[side.level()] = change(side.level(), Tastes.INTERCEPT_SCALE, changes);
    if (side.isOfItems()) {
      List<VarianceReading> readings =
          IntStream.range(FIRST_FACTOR, side.size)
              .mapToObj(k -> evidence.variance(k, changes))
              .toList();
      double scale =
          ScalePosterior.of(
                  Tastes.ABSENT,
                  tried -> readings.stream().mapToDouble(one -> one.logEvidence(tried)).sum())
              .median();
      for (int k = FIRST_FACTOR; k < side.size; k++) {
        changes[k] = change(k, scale, changes);
      }
    }
    Arrays.setAll(side.priorVariance, k -> side.priorVariance[k] + changes[k]);
  }

  private double change(int coordinate, double scale, double[] others) {
    double now = side.priorVariance[coordinate];
    return FactorSide.toward(now, evidence.variance(coordinate, others).median(scale)) - now;
  }

  /**
   * [directions, entities, size] how all means move with one standard error of the slope on the
   * count, of the coupling, and of the variances. {@code scores} are as in {@link
   * PriorEvidence#add}.
   */
  List<float[][]> errors(double[][] scores) {
    List<float[][]> directions = new ArrayList<>();
    DMatrixRMaj errors = shrinkage.errors();
    directions.add(
        ofCoefficient(
            errors,
            design.slope(side.level()),
            Math.sqrt(errors.get(design.slope(side.level()), design.slope(side.level())))));
    double ofLevels = evidence.variance(side.level(), new double[side.size]).error();
    directions.add(ofVariances(scores, side.level(), side.level() + 1, ofLevels));
    if (side.size > FIRST_FACTOR) {
      directions.add(
          ofVariances(scores, FIRST_FACTOR, side.size, evidence.sharedError(FIRST_FACTOR)));
      if (side.guide != null) {
        directions.add(ofCoefficient(errors, design.coupling(), coupling.error()));
      }
    }
    return directions;
  }

  /** The other coefficients move as they would have to. */
  private float[][] ofCoefficient(DMatrixRMaj errors, int which, double error) {
    double[] change = new double[design.count()];
    Arrays.setAll(
        change, i -> error * errors.get(i, which) / (errors.get(which, which) + Double.MIN_NORMAL));
    return responses(entity -> design.shift(entity, change));
  }

  private float[][] ofVariances(double[][] scores, int from, int to, double error) {
    double bounded = Math.min(error, Tastes.INTERCEPT_SCALE / (to - from));
    return responses(
        entity -> {
          double[] shift = new double[side.size];
          Arrays.setAll(shift, k -> k >= from && k < to ? bounded * scores[entity][k] : 0);
          return shift;
        });
  }

  private float[][] responses(IntFunction<double[]> shift) {
    return IntStream.range(0, side.entities())
        .mapToObj(entity -> side.response(entity, shift.apply(entity)))
        .toArray(float[][]::new);
  }
}
