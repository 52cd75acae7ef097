package accordion.experiment.inference;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.simulate.engine.Scenario;
import java.util.Arrays;
import java.util.Random;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The analysis of variance recovers components that the test put in. */
class CellsTest {
  private static final int REPLICATES = 16;
  private static final int GROUPS = Scenario.GROUPS;
  private static final Scenario DRAWN = Scenario.FITTED.with(Scenario.Draws.BY_GROUP);
  private final Random random = new Random(1);

  private double[] normals(int count) {
    return DoubleStream.generate(random::nextGaussian).limit(count).toArray();
  }

  /** The mean of a figure over many designs with these standard deviations. */
  private double mean(double noise, double users, double sets, ToDoubleFunction<Cells> figure) {
    return IntStream.range(0, 300)
        .mapToDouble(
            design -> {
              double[] hidden = normals(REPLICATES / 2 * GROUPS);
              double[] drawn = normals(Scenario.SETS);
              double[] values = new double[REPLICATES * GROUPS];
              Arrays.setAll(
                  values,
                  cell ->
                      noise * random.nextGaussian()
                          + users * hidden[cell / GROUPS / 2 * GROUPS + cell % GROUPS]
                          + sets * drawn[DRAWN.set(cell % GROUPS, cell / GROUPS)]);
              return figure.applyAsDouble(new Cells(values, GROUPS));
            })
        .average()
        .orElseThrow();
  }

  @Test
  void noiseAveragesOverAllCellsAndUsersOnlyOverGroups() {
    assertThat(mean(1, 2, 0, Cells::userVariance)).isCloseTo(4.0 / GROUPS, withinPercentage(6));
    assertThat(mean(1, 2, 0, Cells::noiseVariance))
        .isCloseTo((1 + 2 * 4.0) / REPLICATES / GROUPS, withinPercentage(6));
  }

  @Test
  void noiseDoesNotPassForTheSpreadOfTheParameters() {
    // Student's quantile with 32 degrees of freedom adds 8%.
    assertThat(mean(2, 0, 1, cells -> cells.setVariance(DRAWN).estimate()))
        .isCloseTo(1.08, withinPercentage(6));
    assertThat(mean(2, 0, 0, cells -> cells.setVariance(DRAWN).estimate())).isLessThan(0.2);
  }
}
