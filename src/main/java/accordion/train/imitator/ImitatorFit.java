package accordion.train.imitator;

import accordion.log.visits.Impressions;
import accordion.model.parts.Imitator;
import accordion.model.posterior.Priors.Networks;
import accordion.model.posterior.Priors.Showing;
import accordion.replay.Timeline;
import accordion.tensor.Batch;
import accordion.tensor.IndexLists;
import accordion.tensor.Weights;
import accordion.train.common.EarlyStopping;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;

/** Fits one source's imitator, with one training row for each slate. */
public final class ImitatorFit implements Batch.Slates {

  private static final int RUNS_FOR_KEEP = 100_000;

  /** An imitator whose offsets are the coming log shares, and the log shares at the log's end. */
  public record Fitted(Imitator imitator, float[] present) {
    public Imitator withoutDrift() {
      return imitator.withOffsets(present);
    }
  }

  /** Hears of each source while its popularity in every period is still at hand. */
  public interface PopularityListener {
    PopularityListener NONE = (source, imitator, logSharesOfVisit) -> {};

    void fitted(int source, Imitator imitator, IntFunction<float[]> logSharesOfVisit);
  }

  private final Timeline timeline;
  private final SlateExamples runs;
  private final Popularity popularity;
  private final float[][] offsets;
  private double keep;

  private ImitatorFit(TrainingContext job, SlateExamples runs) {
    timeline = job.timeline();
    this.runs = runs;
    popularity = new Popularity(job);
    offsets = new float[popularity.periods()][];
  }

  public static List<Fitted> fitAll(
      TrainingContext job, SlateExamples runs, PopularityListener listener) {
    Impressions log = job.timeline().log;
    List<String> names = log.sources().isEmpty() ? List.of("logged") : log.sources();
    return IntStream.range(0, names.size())
        .mapToObj(
            source -> new ImitatorFit(job, runs).fit(job, source, names.get(source), listener))
        .toList();
  }

  private Fitted fit(TrainingContext job, int source, String name, PopularityListener listener) {
    String stage = "Learning what is shown";
    job.progress().update(stage, 0, 1);
    int[] own =
        Arrays.stream(runs.all())
            .filter(run -> timeline.log.sourceOf(runs.from[run]) == source)
            .toArray();
    IntUnaryOperator userOf = run -> timeline.user[runs.visit[run]];
    // Validation rows stay out of the offsets, or they would flatter the network that says nothing.
    popularity.add(runs, Arrays.stream(own).filter(run -> !job.validates(userOf.applyAsInt(run))));
    Popularity.Mixture mixture = popularity.best();
    Arrays.setAll(offsets, period -> popularity.offsets(period, mixture));
    keep = keep(TrainingContext.thin(own, RUNS_FOR_KEEP));
    Weights network =
        new EarlyStopping(
                job,
                "imitator-" + source,
                stage,
                Networks.LEARNING_RATE,
                Networks.SOFTMAX_PRECISION)
            .fit(this, own, userOf, job.options().hidden(), timeline.items());
    popularity.add(runs, Arrays.stream(own).filter(run -> job.validates(userOf.applyAsInt(run))));
    float[] coming = popularity.forecast(mixture, popularity.drift(mixture));

    Imitator imitator = new Imitator(name, coming, network, keep).with(1, popularity.pickup());
    listener.fitted(source, imitator, visit -> offsets[popularity.period(visit)]);
    return new Fitted(imitator, popularity.forecast(mixture, Drift.NONE));
  }

  /** Repeats within a slate, over the number that independent draws would give. */
  private double keep(int[] sample) {
    double repeats = 0;
    double expected = 1;
    Set<Integer> shown = new HashSet<>();
    for (int run : sample) {
      shown.clear();
      double mass = 0;
      for (int row = runs.from[run]; row < runs.to[run]; row++) {
        int item = timeline.log.item()[row];
        expected += mass;
        if (shown.add(item)) {
          mass += Math.exp(offsets(run)[item]);
        } else {
          repeats++;
        }
      }
    }
    return Math.max(Showing.LEAST_KEEP, Math.min(1, (repeats + 1) / expected));
  }

  @Override
  public void add(int run, IndexLists bag, IndexLists outputs) {
    timeline.addBag(runs.visit[run], bag);
    outputs.add(timeline.log.item(), runs.from[run], runs.to[run]);
  }

  @Override
  public float[] offsets(int run) {
    return offsets[popularity.period(runs.visit[run])];
  }

  @Override
  public double keep() {
    return keep;
  }
}
