package accordion.train.visits;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import accordion.Progress;
import accordion.core.Lbfgs;
import accordion.core.Workers;
import accordion.demo.World;
import accordion.log.Log;
import accordion.log.LogOptions;
import accordion.model.Models;
import accordion.model.response.bag.Selection;
import accordion.model.visits.Mood;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.tensor.Batch;
import accordion.train.TrainOptions;
import accordion.train.common.Checkpoint;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.features.SideInformation;
import accordion.train.selection.ExpectedPositives;
import accordion.train.selection.SelectionFit;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.stream.IntStream;
import org.hipparchus.special.Gamma;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

class GradientsTest {
  private static Timeline timeline;
  private static TrainingContext job;
  private static SelectionFit selectionFit;
  private static Selection selection;

  @BeforeAll
  static void readLog(@TempDir Path folder) {
    Path file = folder.resolve("log.csv");
    new World(World.Settings.responsive(60), 1).writeLog(file);
    timeline = new Timeline(Log.read(file, LogOptions.defaults()).impressions());
    TrainOptions options = TrainOptions.defaults();
    job =
        new TrainingContext(
            timeline,
            options,
            new Workers(1),
            Progress.SILENT,
            Checkpoint.open(options, "", Progress.SILENT),
            SideInformation.NONE);
    selectionFit = new SelectionFit(job, new SlateExamples(timeline), new int[timeline.items()]);
    selection = selectionFit.fitBiases();
  }

  private static VisitData data(TrainOptions.Loss loss) {
    double[] expected = ExpectedPositives.of(timeline, selection).byUser();
    // Some users' impressions suit them far better than others'.
    Arrays.setAll(expected, user -> expected[user] * (0.4 + user % 3 * 0.6));
    VisitData data =
        new VisitData(new Waits(timeline, Models.clock(), loss, 1), expected, new BitSet());
    double[] relative =
        IntStream.range(0, timeline.items()).mapToDouble(item -> 0.5 + item % 3).toArray();
    data.setItems(
        relative,
        IntStream.range(0, relative.length).map(item -> VisitModel.HABITS + item % 5).toArray());
    for (int visit = 0; visit < data.stateFactor.length; visit++) {
      data.stateFactor[visit] = 0.5f + visit % 4 * 0.3f;
    }
    return data;
  }

  /** The same for every visit. */
  private static VisitResponses counts(float expected, int trials) {
    int visits = timeline.log.visits();
    VisitResponses counts = new VisitResponses(new float[visits], new int[visits]);
    Arrays.fill(counts.expected(), expected);
    Arrays.fill(counts.trials(), trials);
    return counts;
  }

  private static void check(Lbfgs.Objective objective, double[] x, double tolerance) {
    double[] gradient = new double[x.length];
    objective.evaluate(x, gradient);
    for (int i = 0; i < x.length; i++) {
      double[] above = x.clone();
      double[] below = x.clone();
      above[i] += 1e-4;
      below[i] -= 1e-4;
      double difference =
          (objective.evaluate(above, new double[x.length])
                  - objective.evaluate(below, new double[x.length]))
              / 2e-4;
      assertThat(gradient[i])
          .as("parameter %s", i)
          .isCloseTo(difference, within(tolerance * (1 + Math.abs(difference))));
    }
  }

  @ParameterizedTest
  @EnumSource(TrainOptions.Loss.class)
  void theVisitLossHasTheRightGradient(TrainOptions.Loss loss) {
    for (TrainOptions options : List.of(TrainOptions.defaults(), TrainOptions.paper())) {
      VisitParameters shared = new VisitParameters(options, VisitFit.Form.FULL, 0.3, timeline);
      double[] x = shared.start();
      Arrays.setAll(x, i -> x[i] + (shared.isFree(i) ? 0.4 * Math.sin(i + 1) : 0));
      VisitLikelihood likelihood = new VisitLikelihood(data(loss), shared, job.workers());
      // What is switched off is left where it starts, so the loss must not depend on it.
      check(likelihood::loss, x, 2e-3);
    }
  }

  @Test
  void theLossWithAMoodAndLeavingHasTheRightGradient() {
    VisitData data = data(TrainOptions.Loss.EVENT);
    VisitParameters plain =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    VisitResponses counts = counts(0.8f, 6);
    // Some visits have so many trials that their evidence is tempered.
    Arrays.setAll(counts.trials(), visit -> visit % 5 == 0 ? 40 : 6);
    for (int mood = 0; mood <= Mood.MOST_PARTS; mood++) {
      VisitLikelihood likelihood =
          new VisitLikelihood(data, plain, job.workers())
              .with(new VisitParameters.Structure(mood, true), counts, plain.start(), 10_000);
      double[] x = likelihood.shared.startFrom(plain.start());
      Arrays.setAll(x, i -> x[i] + (likelihood.shared.isFree(i) ? 0.2 * Math.sin(i + 1) : 0));
      x[VisitParameters.CHURN] = -3;
      check(likelihood::loss, x, 1e-4);
    }
  }

  @Test
  void theNodesReachAPosteriorThatIsFarFromWhereTheyStart() {
    VisitData data = data(TrainOptions.Loss.EVENT);
    VisitParameters plain =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    // Far more than the totals that place the nodes, and than anybody gave.
    VisitResponses counts = counts(8, 30);
    VisitLikelihood likelihood =
        new VisitLikelihood(data, plain, job.workers())
            .with(new VisitParameters.Structure(0, false), counts, plain.start(), 10_000);
    double[] x = likelihood.shared.startFrom(plain.start());
    likelihood.recentre(x, true);
    assertThat(likelihood.loss(x, new double[x.length]))
        .isCloseTo(lossOnAnotherGrid(data, plain, counts, x), within(1.0));
  }

  /** The same integral, from nodes that were first placed for very different parameters. */
  private static double lossOnAnotherGrid(
      VisitData data, VisitParameters plain, VisitResponses counts, double[] x) {
    double[] other = plain.start();
    other[VisitParameters.TILT_LEVEL] = 2;
    VisitLikelihood likelihood =
        new VisitLikelihood(data, plain, job.workers())
            .with(new VisitParameters.Structure(0, false), counts, other, 10_000);
    likelihood.recentre(x, true);
    return likelihood.loss(x, new double[x.length]);
  }

  /** Habit explains nearly every visit here, so each user's activity has the prior's long tail. */
  @Test
  void fewNodesGiveTheGradientOfManyWhereActivityIsSkewed() {
    VisitData data = data(TrainOptions.Loss.EVENT);
    VisitParameters plain =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    VisitResponses counts = counts(0.8f, 6);
    double[] start = plain.start();
    start[VisitParameters.BASE] = Math.log(0.002);
    start[VisitParameters.SHAPE] = Math.log(0.3);
    start[VisitParameters.STRENGTH + 2] = 0;
    VisitLikelihood many = new VisitLikelihood(data, plain, job.workers());
    VisitLikelihood few = many.with(new VisitParameters.Structure(0, false), counts, start, 10_000);
    double[] x = few.shared.startFrom(start);
    double[] wanted = new double[start.length];
    double[] found = new double[x.length];
    many.loss(start, wanted);
    few.recentre(x, true);
    few.recentre(x, true);
    few.loss(x, found);
    assertThat(found[VisitParameters.SHAPE])
        .isCloseTo(wanted[VisitParameters.SHAPE], within(0.002 * timeline.users()));
  }

  @Test
  void activityIsIntegratedOutAsInTheNegativeBinomial() {
    VisitParameters shared =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    for (double logShape : new double[] {-3, 1, 6}) {
      double[] x = shared.start();
      x[VisitParameters.SHAPE] = logShape;
      double shape = shared.values(x).shape();
      for (int returns : new int[] {0, 3, 5000}) {
        UserEvidence user = new UserEvidence();
        user.reset(returns + 1);
        Arrays.fill(user.base, 0.2);
        user.exposure = 14;
        double exact =
            returns * Math.log(0.2)
                + Gamma.logGamma(shape + returns)
                - Gamma.logGamma(shape)
                + shape * Math.log(shape)
                - (shape + returns) * Math.log(shape + 14);
        Activity activity = new Activity(shared.values(x));
        assertThat(activity.integrate(user, new double[shared.count()]))
            .isCloseTo(exact, within(2e-4));
        assertThat(user.mean).isCloseTo((shape + returns) / (shape + 14), withinPercentage(0.1));
      }
    }
  }

  @Test
  void theAppetiteLossHasTheRightGradient() {
    check(
        selectionFit.appetiteLoss(new SlateExamples(timeline).all()),
        new double[] {0.8, 1.5, 2.5},
        1e-4);
  }

  @Test
  void theNetworksLossesHaveTheRightGradients() {
    VisitParameters shared =
        new VisitParameters(TrainOptions.defaults(), VisitFit.Form.FULL, 0.3, timeline);
    VisitData data = data(TrainOptions.Loss.EVENT);
    StateFit state =
        new StateFit(
            data, new VisitLikelihood(data, shared, job.workers()).posterior(shared.start()), 0.75);
    for (Batch.Scored examples : List.of(state, selectionFit)) {
      for (int example = 0; example < 10; example++) {
        float[] gradient = {0.3f, 0, 0, 0, 0, 0};
        examples.loss(example, gradient, 0);
        double above = examples.loss(example, new float[] {0.31f, 0, 0, 0, 0, 0}, 0);
        double below = examples.loss(example, new float[] {0.29f, 0, 0, 0, 0, 0}, 0);
        assertThat((double) gradient[0]).isCloseTo((above - below) / 0.02, within(1e-3));
      }
    }
  }
}
