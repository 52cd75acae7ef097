package accordion.query;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.query.QueryOptions.Method;
import accordion.query.Question.Avoid;
import accordion.query.Question.Before;
import accordion.query.Question.Hit;
import accordion.query.Question.Nth;
import accordion.sequence.EventSequence;
import accordion.sequence.Hawkes;
import accordion.sequence.Processes;
import java.util.ArrayList;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.analysis.integration.SimpsonIntegrator;
import org.hipparchus.distribution.continuous.ChiSquaredDistribution;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

class QueriesTest {
  private static final List<String> A = List.of("0");
  private static final List<String> B = List.of("1");
  private static final QueryOptions DEFAULTS = QueryOptions.defaults();
  private static final Hawkes POISSON = Processes.poisson(0.2, 0.5, 1.3);
  private static final Hawkes RANDOM = Processes.randomHawkes(4, 7);

  private static Answer ask(Hawkes model, Question question, QueryOptions options) {
    return Queries.ask(model, EventSequence.EMPTY, question, options);
  }

  private static void assertPoisson(Question question, double truth) {
    assertThat(ask(POISSON, question, DEFAULTS).estimate()).isCloseTo(truth, within(1e-12));
    Answer naive = ask(POISSON, question, DEFAULTS.withMethod(Method.NAIVE).withSamples(20_000));
    assertThat(naive.estimate()).isCloseTo(truth, within(4 * naive.se()));
  }

  @Test
  void poissonAnswersAreTheirClosedForms() {
    assertPoisson(new Hit(A, 3), 1 - Math.exp(-0.6));
    assertPoisson(new Question.Next(0.4), 1 - Math.exp(-0.8));
    assertPoisson(new Before(A, B), 2 / 7.0);
    assertPoisson(new Before(A, B, 2), 2 / 7.0 * (1 - Math.exp(-1.4)));
    assertPoisson(new Nth(1, A), 0.1);
    assertPoisson(new Nth(4, List.of("0", "1")), 0.35);
    assertPoisson(Avoid.parse("0@0-2; 0,1@1-3; 2@4-4.5"), Math.exp(-0.6 - 1 - 0.65));
  }

  @Test
  void anAnswerFarBelowRoundingKeepsItsDigits() {
    Hawkes rare = Processes.poisson(1e-20, 1, 1);
    assertThat(ask(rare, new Hit(A, 2), DEFAULTS).estimate())
        .isCloseTo(2e-20, withinPercentage(1e-8));
    assertThat(ask(rare, new Before(A, B), DEFAULTS).estimate())
        .isCloseTo(1e-20, withinPercentage(1e-8));
    assertThat(ask(rare, Avoid.parse("1@0-100"), DEFAULTS).estimate())
        .isCloseTo(Math.exp(-100), withinPercentage(1e-8));
  }

  /** Type 1 arrives at rate 1, and alone causes type 0, so Campbell's formula gives the answer. */
  @Test
  void aShotNoiseHittingCurveMatchesItsIntegralAndIntervalsCover() {
    Hawkes shot =
        Hawkes.of(
            new double[] {0, 1},
            new double[][] {{0, 0.8}, {0, 0}},
            new double[][] {{1, 2}, {1, 1}});
    Answer answer = ask(shot, new Hit(A, 3), DEFAULTS.withSamples(50_000).withCurvePoints(6));
    assertThat(answer.curve()).hasSize(6);
    for (Answer.Point point : answer.curve()) {
      assertThat(point.estimate())
          .isCloseTo(shotNoise(point.time()), within(point.high() - point.low()));
    }
    double truth = shotNoise(3);
    for (Method method : Method.values()) {
      QueryOptions brief = DEFAULTS.withMethod(method).withSamples(200).withThreads(1);
      long covered =
          IntStream.range(0, 1000)
              .filter(
                  seed -> ask(shot, new Hit(A, 3), brief.withSeed(seed)).interval().contains(truth))
              .count();
      assertThat(covered).isBetween(925L, 975L);
    }
  }

  private static double shotNoise(double time) {
    var integrator = new SimpsonIntegrator();
    return 1
        - Math.exp(
            integrator.integrate(1 << 20, age -> Math.expm1(0.4 * Math.expm1(-2 * age)), 0, time));
  }

  @Test
  void theNextMarkIsExactAfterAHistory() {
    Hawkes model =
        Hawkes.of(
            new double[] {0.1, 0.7},
            new double[][] {{30, 0}, {0.2, 0}},
            new double[][] {{50, 1}, {0.3, 1}});
    EventSequence history = EventSequence.of("", new double[] {5}, A);
    Answer answer = Queries.ask(model, history, new Nth(1, A), DEFAULTS);
    double truth =
        new SimpsonIntegrator(1e-11, 1e-15, 10, 30)
            .integrate(
                1 << 24,
                t ->
                    (0.1 + 30 * Math.exp(-50 * t))
                        * Math.exp(
                            -0.8 * t + 0.6 * Math.expm1(-50 * t) + 2 / 3.0 * Math.expm1(-0.3 * t)),
                0,
                40);
    assertThat(answer.exact()).isTrue();
    assertThat(answer.estimate()).isCloseTo(truth, within(1e-6));
  }

  @Test
  void aProcessThatDiesOutMayNeverAnswer() {
    double[][] ones = {{1, 1, 1}, {1, 1, 1}, {1, 1, 1}};
    Hawkes dying =
        Hawkes.of(new double[3], new double[][] {{0, 0, 0.3}, {0, 0, 0.1}, {0, 0, 0}}, ones);
    EventSequence history = EventSequence.of("", new double[] {0}, List.of("2"));
    double any = 1 - Math.exp(-0.4);
    List<Question> questions = new ArrayList<>(List.of(new Before(A, B)));
    List.of(Nth.Form.values()).forEach(form -> questions.add(new Nth(1, A, form)));
    for (Question question : questions) {
      for (Method method : Method.values()) {
        Answer answer =
            Queries.ask(dying, history, question, DEFAULTS.withMethod(method).withSamples(5000));
        assertThat(answer.estimate()).isCloseTo(0.75 * any, within(4 * answer.se() + 1e-6));
      }
    }
    assertThat(ask(dying, new Nth(2, A), DEFAULTS).estimate()).isZero();
  }

  @Test
  void theBoundsOfARaceMeetAsThePrecisionRises() {
    Answer.Bounds loose = ask(RANDOM, new Before(A, B), DEFAULTS.withPrecision(0.5)).bounds();
    Answer.Bounds tight = ask(RANDOM, new Before(A, B), DEFAULTS.withPrecision(1e-8)).bounds();
    assertThat(tight.lower()).isBetween(loose.lower(), loose.upper());
    assertThat(tight.upper() - tight.lower()).isLessThan(1e-8);
    assertThat(tight.horizon()).isGreaterThan(loose.horizon());
  }

  @Test
  void aRaceThatCannotEndStopsWithOpenBoundsAndAWarning() {
    List<String> warnings = new ArrayList<>();
    Progress listener =
        new Progress() {
          @Override
          public void update(String stage, long done, long total) {}

          @Override
          public void warn(String message) {
            warnings.add(message);
          }
        };
    Answer answer =
        ask(
            Processes.poisson(1e-9, 1e-9, 1),
            new Before(A, B),
            DEFAULTS.withMaxEvents(100).withProgress(listener));
    assertThat(answer.high() - answer.low()).isGreaterThan(0.99);
    assertThat(answer.samples()).isLessThan(100);
    assertThat(warnings).singleElement().asString().contains("undecided");
  }

  @Test
  void anExplosiveProcessAnswersWhenItCanAndIsNamedWhenItCannot() {
    double[][] ones = {{1, 1}, {1, 1}};
    Hawkes feeding = Hawkes.of(new double[] {0.1, 1}, new double[][] {{0, 1}, {0, 3}}, ones);
    assertThat(ask(feeding, new Hit(A, 1000), DEFAULTS).estimate()).isCloseTo(1, within(1e-12));
    Hawkes apart = Hawkes.of(new double[] {1e-4, 1}, new double[][] {{0, 0}, {0, 3}}, ones);
    assertThatThrownBy(() -> ask(apart, new Hit(A, 1000), DEFAULTS))
        .hasMessageContaining("explosive");
  }

  @Test
  void aToleranceIsReachedWithoutMuchWasteOnAnyThreads() {
    for (Method method : Method.values()) {
      QueryOptions options = DEFAULTS.withMethod(method).withTolerance(0.004);
      Answer answer = ask(RANDOM, new Hit(A, 1), options.withThreads(1));
      assertThat(answer.high() - answer.estimate()).isBetween(0.003, 0.004);
      assertThat(ask(RANDOM, new Hit(A, 1), options.withThreads(3))).isEqualTo(answer);
    }
  }

  @Test
  void askingForACurveLeavesTheAnswerAsItWas() {
    Question question = Avoid.parse("0@0-1;1@1.5-2");
    assertThat(ask(RANDOM, question, DEFAULTS.withCurvePoints(7)).estimate())
        .isCloseTo(ask(RANDOM, question, DEFAULTS).estimate(), within(1e-12));
  }

  @Test
  void namesMayHoldSeparators() {
    assertThat(Question.names(" a\\,b , c@d")).containsExactly("a,b", "c@d");
    assertThat(Avoid.parse("x\\;y,u@v@1e-3-2.5;").spans())
        .containsExactly(new Question.Span(List.of("x;y", "u@v"), 0.001, 2.5));
  }

  @Test
  void everyQuestionAgreesWithCounting() {
    Agreement agreement = new Agreement(2000);
    IntStream.range(0, 8).forEach(i -> agreement.add(Processes.randomHawkes(3 + i, i), i));
    IntStream.range(0, 2).forEach(i -> agreement.add(Processes.randomNeural(4, 4, i), i));
    assertStandardNormal(agreement);
  }

  @Test
  @Tag("slow")
  void everyQuestionAgreesWithCountingOnTwoHundredModels() {
    Agreement agreement = new Agreement(1000);
    IntStream.range(0, 200).forEach(i -> agreement.add(Processes.randomHawkes(3 + i % 8, i), i));
    assertStandardNormal(agreement);
  }

  /**
   * No z score is far out, no kind is shifted, and their spread is neither too wide nor too narrow,
   * which would mean that errors are overstated. Each question has its own seeds, so the sum of n
   * squares is chi-squared with n degrees of freedom. It must lie in the central 99.9%.
   */
  static void assertStandardNormal(Agreement agreement) {
    agreement
        .results()
        .forEach(
            (kind, results) -> {
              double sum = results.stream().mapToDouble(Agreement.Result::z).sum();
              assertThat(Math.abs(sum) / Math.sqrt(results.size())).as(kind).isLessThan(3.5);
              assertThat(results)
                  .as(kind)
                  .allMatch(r -> Math.abs(r.z()) < 4.5 && r.efficiency() > 1);
            });
    DoubleSummaryStatistics squares =
        agreement.results().values().stream()
            .flatMap(List::stream)
            .mapToDouble(r -> r.z() * r.z())
            .summaryStatistics();
    var expected = new ChiSquaredDistribution((double) squares.getCount());
    assertThat(squares.getSum())
        .as("sum of %d squared z scores", squares.getCount())
        .isBetween(
            expected.inverseCumulativeProbability(0.0005),
            expected.inverseCumulativeProbability(0.9995));
  }
}
