package accordion.train.features;

import accordion.core.Seeds;
import accordion.model.features.FeatureGraph;
import accordion.model.features.FeatureInputs;
import accordion.model.features.FeatureNetwork;
import accordion.model.features.FeatureTerm;
import accordion.model.posterior.Priors.Terms;
import accordion.model.response.LogisticNormal;
import accordion.train.common.TrainingContext;
import accordion.train.features.FeatureExamples.Example;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.rng.UniformRandomProvider;
import org.apache.commons.rng.sampling.ListSampler;
import org.deeplearning4j.earlystopping.EarlyStoppingConfiguration;
import org.deeplearning4j.earlystopping.EarlyStoppingResult;
import org.deeplearning4j.earlystopping.saver.InMemoryModelSaver;
import org.deeplearning4j.earlystopping.scorecalc.DataSetLossCalculator;
import org.deeplearning4j.earlystopping.termination.InvalidScoreIterationTerminationCondition;
import org.deeplearning4j.earlystopping.termination.MaxEpochsTerminationCondition;
import org.deeplearning4j.earlystopping.termination.ScoreImprovementEpochTerminationCondition;
import org.deeplearning4j.earlystopping.trainer.EarlyStoppingGraphTrainer;
import org.deeplearning4j.nn.api.Model;
import org.deeplearning4j.nn.graph.ComputationGraph;
import org.jspecify.annotations.Nullable;
import org.nd4j.linalg.factory.Nd4j;

/**
 * Trains the {@link FeatureGraph} with DL4J's own updater and early stopping. The held-out users
 * then say how far each of its two scores is to be believed, which may be not at all.
 */
public final class FeatureFit {
  private static final String STAGE = "Learning from features";
  private static final int EPOCH = 100_000;
  private static final int BATCHES_PER_EPOCH = 128;
  private static final int SMALLEST_BATCH = 32;
  private static final int MOST_VALIDATED = 40_000;
  private static final int SCORING_BATCH = 4096;
  private static final int MOST_EPOCHS = 12;
  private static final int PATIENCE = 2;

  private static final int NEWTON_STEPS = 4;

  private final TrainingContext job;
  private final FeatureExamples examples;
  private final FeatureInputs.Widths widths;
  private long batches;

  // DL4J's trainer swallows what is thrown, such as the cancelling of a job.
  private @Nullable RuntimeException stopped;

  public FeatureFit(TrainingContext job, FeatureExamples examples) {
    this.job = job;
    this.examples = examples;
    widths = examples.inputs.widths();
  }

  public FeatureTerm fit() {
    double[] trained =
        job.checkpoint()
            .remember(
                "features",
                FeatureNetwork.size(widths),
                () -> {
                  float[] flat = train();
                  return IntStream.range(0, flat.length).mapToDouble(i -> flat[i]).toArray();
                });
    float[] flat = new float[trained.length];
    IntStream.range(0, flat.length).forEach(i -> flat[i] = (float) trained[i]);
    FeatureNetwork network = new FeatureNetwork(examples.inputs, flat);
    double[] response =
        factor(
            Example::responseOffset,
            Example::positive,
            one -> examples.response(network, one.visit(), one.row()));
    double[] exposure =
        factor(
            Example::exposureOffset,
            Example::shown,
            one -> examples.exposure(network, one.visit(), one.item()));
    return new FeatureTerm(
        network.scaled(response[0], exposure[0]),
        1,
        Math.min(1, response[1] / Math.max(1e-9, response[0])));
  }

  private float[] train() {
    UniformRandomProvider random = Seeds.stream(job.seed("features"), 0);
    float[] start = FeatureGraph.start(widths, random);
    if (examples.training.isEmpty() || examples.validation.isEmpty()) {
      return start;
    }
    List<Example> training = new ArrayList<>(examples.training);
    List<Example> validation = new ArrayList<>(examples.validation);
    ListSampler.shuffle(random, training);
    ListSampler.shuffle(random, validation);
    validation = validation.subList(0, Math.min(MOST_VALIDATED, validation.size()));
    int epoch = Math.min(EPOCH, training.size());
    int batch = Math.max(SMALLEST_BATCH, epoch / BATCHES_PER_EPOCH);
    int epochs =
        job.options().epochs() == 0
            ? MOST_EPOCHS
            : (int)
                Math.min(
                    Integer.MAX_VALUE, (long) job.options().epochs() * training.size() / epoch);
    long planned = epochs * (long) Math.ceil((double) epoch / batch);
    var saver = new InMemoryModelSaver<ComputationGraph>();
    var stopping =
        new EarlyStoppingConfiguration.Builder<ComputationGraph>()
            .epochTerminationConditions(
                new MaxEpochsTerminationCondition(epochs),
                new ScoreImprovementEpochTerminationCondition(PATIENCE))
            .iterationTerminationConditions(new InvalidScoreIterationTerminationCondition())
            .scoreCalculator(
                new HeldOutLoss(
                    new ExampleBatches(
                        examples, validation, validation.size(), SCORING_BATCH, () -> {})))
            .modelSaver(saver)
            .build();
    ComputationGraph graph = FeatureGraph.of(widths, start);
    try {
      // The trainer needs a best model even if it stops within its first epoch.
      saver.saveBestModel(graph, Double.POSITIVE_INFINITY);
      EarlyStoppingResult<ComputationGraph> result =
          new EarlyStoppingGraphTrainer(
                  stopping,
                  graph,
                  new ExampleBatches(examples, training, epoch, batch, () -> report(planned)),
                  null)
              .fit();
      if (stopped != null) {
        throw stopped;
      }
      if (result.getTerminationReason() == EarlyStoppingResult.TerminationReason.Error) {
        throw new IllegalStateException("DL4J stopped: " + result.getTerminationDetails());
      }

      return FeatureGraph.flat(result.getBestModel());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    } finally {
      Nd4j.getWorkspaceManager().destroyAllWorkspacesForCurrentThread();
    }
  }

  /** DL4J's score includes the weight decay's penalty, which would fall for ever. */
  private static final class HeldOutLoss extends DataSetLossCalculator {
    private static final long serialVersionUID = 1;

    HeldOutLoss(ExampleBatches batches) {
      super(batches, true);
    }

    @Override
    public double calculateScore(Model graph) {
      return super.calculateScore(graph) - ((ComputationGraph) graph).calcRegularizationScore(true);
    }
  }

  private void report(long planned) {
    try {
      job.progress().update(STAGE, Math.min(planned, batches++), planned);
    } catch (RuntimeException e) {
      stopped = e;
      throw e;
    }
  }

  /**
   * The factor on a score that suits the held-out users, under a standard normal prior, and its
   * error. It is shrunk by its own noise, so a score that helps no more than chance would gets
   * none.
   */
  private double[] factor(
      ToDoubleFunction<Example> offset, Predicate<Example> label, ToDoubleFunction<Example> score) {
    List<Example> rows =
        examples.validation.stream()
            .filter(one -> !Double.isNaN(offset.applyAsDouble(one)))
            .toList();
    double[] scores = rows.stream().mapToDouble(score).toArray();
    double factor = 0;
    double information = 1;
    for (int step = 0; step < NEWTON_STEPS; step++) {
      double gradient = -factor;
      information = 1;
      for (int i = 0; i < scores.length; i++) {
        double p = LogisticNormal.sigmoid(offset.applyAsDouble(rows.get(i)) + factor * scores[i]);
        gradient += ((label.test(rows.get(i)) ? 1 : 0) - p) * scores[i];
        information += p * (1 - p) * scores[i] * scores[i];
      }
      factor = Math.max(0, Math.min(Terms.LARGEST_NETWORK_WEIGHT, factor + gradient / information));
    }

    double shrunk = factor * Math.max(0, 1 - 1 / (factor * factor * information));
    return new double[] {factor == 0 ? 0 : shrunk, 1 / Math.sqrt(information)};
  }
}
