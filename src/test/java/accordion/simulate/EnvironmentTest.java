package accordion.simulate;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;

import accordion.InputException;
import accordion.model.Simulator;
import accordion.policy.Policies;
import accordion.policy.Policy;
import java.nio.file.Path;
import java.util.List;
import java.util.Random;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class EnvironmentTest {
  private static final Simulator SIMULATOR = Simulator.load(Path.of("models/small.model"));
  private static final int ITEMS = SIMULATOR.items().size();
  private static final SimulateOptions WEEK = SimulateOptions.days(7).withThreads(1);

  private static Totals play(Environment environment, Function<Environment.Seat, int[]> agent) {
    List<Environment.Seat> seats = environment.reset();
    while (!environment.isFinished()) {
      seats = environment.step(seats.stream().map(agent).toArray(int[][]::new));
    }
    return environment.totals();
  }

  @Test
  void aFixedRankingGivesExactlyWhatSimulateGives() {
    Policy byIndex =
        (visitor, scores) -> IntStream.range(0, ITEMS).forEach(item -> scores[item] = ITEMS - item);
    Policy greedy = Policies.boltzmann(byIndex, Double.POSITIVE_INFINITY);
    int[] ranking = IntStream.range(0, ITEMS).toArray();
    for (SimulateOptions options :
        List.of(WEEK, WEEK.withUsers(300).withCold(true).withSeed(5), WEEK.withFixedVisits(true))) {
      Totals expected = Simulation.run(SIMULATOR, greedy, options);
      for (int seats : new int[] {1, 64, 5000}) {
        assertThat(play(Environment.of(SIMULATOR, options, seats), seat -> ranking))
            .isEqualTo(expected);
      }
    }
  }

  @Test
  void endlessEpisodesOfRandomSlatesMatchSimulateInDistribution() {
    int users = 20_000;
    Totals expected = Simulation.run(SIMULATOR, Policies.random(), WEEK.withUsers(users));
    Environment environment = Environment.endless(SIMULATOR, WEEK, 8);
    Random random = new Random(1);
    environment.reset(2);
    while (environment.totals().users() < users) {
      environment.step(
          Stream.generate(
                  () -> random.ints(0, ITEMS).distinct().limit(environment.maxSlots()).toArray())
              .limit(8)
              .toArray(int[][]::new));
    }
    // The standard error of either ratio is about 1.3%.
    Totals stepped = environment.totals();
    assertThat((double) stepped.visits() / expected.visits()).isCloseTo(1, within(0.04));
    assertThat((double) stepped.positives() / expected.positives()).isCloseTo(1, within(0.04));
    Totals blank = play(Environment.of(SIMULATOR, WEEK.withUsers(users), 8), seat -> new int[0]);
    assertThat((double) blank.visits() / expected.visits()).isLessThan(0.9);
  }

  @Test
  void repeatsBlanksAndItemsPastTheSlotsAreNotShown() {
    Environment environment = Environment.of(SIMULATOR, WEEK, 1);
    Environment.Seat before = environment.reset().get(0);
    int[] slate =
        IntStream.concat(IntStream.of(0, Environment.NONE), IntStream.range(0, ITEMS)).toArray();
    Environment.Seat after = environment.step(new int[][] {slate}).get(0);
    int[] shown =
        IntStream.range(0, slate.length)
            .filter(i -> after.responses()[i] != Environment.NONE)
            .map(i -> slate[i])
            .toArray();
    assertThat(shown).containsExactly(IntStream.range(0, before.slots()).toArray());
    assertThat(after.impressions() - before.impressions()).isEqualTo(before.slots());
    assertThat(after.waited()).isPositive().isEqualTo(after.day() - before.day());
  }

  @Test
  void aSeedRepeatsARunAndAPlainResetDoesNot() {
    Environment environment = Environment.endless(SIMULATOR, WEEK, 1);
    double first = environment.reset(3).get(0).day();
    assertThat(environment.reset().get(0).day()).isNotEqualTo(first);
    assertThat(environment.reset(3).get(0).day()).isEqualTo(first);
  }

  @Test
  void aRefusedStepChangesNothing() {
    Environment environment = Environment.of(SIMULATOR, WEEK, 2);
    environment.reset();
    assertThatThrownBy(() -> environment.step(new int[][] {{0}, {ITEMS}}))
        .isInstanceOf(InputException.class)
        .hasMessageContaining("no item " + ITEMS);
    assertThat(environment.totals().visits()).isZero();
  }
}
