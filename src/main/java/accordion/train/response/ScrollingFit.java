package accordion.train.response;

import accordion.log.visits.Impressions;
import accordion.model.posterior.Priors.Terms;
import accordion.model.response.LogisticNormal;
import accordion.model.response.Responder;
import accordion.model.response.ResponseModel;
import accordion.model.state.Days;
import accordion.model.state.GaussianWeights;
import accordion.model.state.SparseFeatures;
import accordion.model.state.UserState;
import accordion.model.state.Visit;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import accordion.replay.Alignment;
import accordion.replay.Replay;
import accordion.train.common.TrainingContext;
import accordion.train.regression.BinaryRows;
import accordion.train.regression.Quadratic;
import accordion.train.regression.SparseDesign;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Fits {@link Scrolling}, and keeps it only if the responses clearly change how long people stay.
 */
public final class ScrollingFit {
  private static final int STEPS = 20;
  private static final int QUANTILES = 512;

  private final TrainingContext job;
  private final RowSample sample;
  private final Impressions log;
  private final IntFunction<UserState> starts;
  private final int features;
  private final HazardFit slate;
  private final HazardFit visit;
  private int mostSlots = 1;

  /** {@code starts} gives the sample's users, with their liking. */
  public ScrollingFit(TrainingContext job, RowSample sample, IntFunction<UserState> starts) {
    this.job = job;
    this.sample = sample;
    this.starts = starts;
    log = job.timeline().log;
    features = Scrolling.Hazard.size(Math.max(1, log.sources().size()));
    slate = new HazardFit(false);
    visit = new HazardFit(true);
  }

  /** Null if visits are as long whatever the responses. */
  public @Nullable Scrolling fit() {
    Scrolling.Hazard ofSlate = slate.fit();
    Scrolling.Hazard ofVisit = visit.fit();
    if (!slate.responds && !visit.responds) {
      return null;
    }
    return new Scrolling(ofSlate, ofVisit, mostSlots, pauses(), copies());
  }

  /** Among the sample's rows that follow another of their slate. */
  private double copies() {
    long[] counts = new long[2];
    for (int i = 0; i < sample.users().length; i++) {
      sample.forEachRow(
          i,
          (place, visit, row) -> {
            counts[0] += log.slateStart().get(row) ? 0 : 1;
            counts[1] += Replay.original(log, row) < 0 ? 0 : 1;
          });
    }
    return (double) counts[1] / Math.max(1, counts[0]);
  }

  /** Evenly spaced quantiles of the sample's pauses, of each kind. */
  private float[][] pauses() {
    List<LongStream.Builder> found =
        Stream.generate(LongStream::builder).limit(Scrolling.PAUSES).toList();
    for (int i = 0; i < sample.users().length; i++) {
      sample.forEachRow(
          i,
          (place, visit, row) -> {
            if (row + 1 < log.firstRow()[visit + 1] && Replay.original(log, row + 1) < 0) {
              found
                  .get(Scrolling.pause(log.positive().get(row), log.slateStart().get(row + 1)))
                  .add(log.time()[row + 1] - log.time()[row]);
            }
          });
    }
    float[][] pauses = new float[Scrolling.PAUSES][QUANTILES];
    for (int kind = 0; kind < pauses.length; kind++) {
      long[] sorted = found.get(kind).build().sorted().toArray();
      for (int q = 0; q < QUANTILES && sorted.length > 0; q++) {
        pauses[kind][q] = (float) Days.of(sorted[(int) ((q + 0.5) * sorted.length / QUANTILES)]);
      }
    }
    return pauses;
  }

  /** The {@link Scrolling#OWN} of the sample's user {@code i}. */
  public float[] own(int i) {
    return new float[] {
      slate.mean[i],
      (float) Math.sqrt(slate.variance[i]),
      visit.mean[i],
      (float) Math.sqrt(visit.variance[i])
    };
  }

  /** The rows of a range of users, and those of them at which they stopped. */
  private record Steps(int firstUser, SparseDesign.Block block, BitSet stops) {}

  private interface StepAction {
    void on(Visit visit, int step, int latest, boolean stopped);
  }

  /** A logistic regression with a normal intercept for each user. */
  private final class HazardFit {
    private final boolean ofVisits;
    private final float[] mean = new float[sample.users().length];
    private final float[] variance = new float[mean.length];
    private double spread = 0.1;
    private int mostSteps = 1;
    private boolean responds;

    HazardFit(boolean ofVisits) {
      this.ofVisits = ofVisits;
    }

    /** Walks the whole visits of the sample's user {@code i}. */
    private void forEachStep(int i, Replay replay, StepAction action) {
      UserState user = starts.apply(i).skippingHistory();
      for (int v = sample.firstVisit()[i]; v < job.timeline().first(sample.users()[i] + 1); v++) {
        int first = log.firstRow()[v];
        int end = first + Math.min(Layouts.MAX_SIZE, log.size(v));
        replay.rows(
            user,
            first,
            first,
            end,
            new Replay.Listener() {
              private int slates;

              @Override
              public void beforeSlot(int row, int item, Responder responder) {}

              @Override
              public void afterSlot(int row, Visit played) {
                boolean endsSlate = row + 1 == end || log.slateStart().get(row + 1);
                if (!ofVisits) {
                  action.on(
                      played,
                      played.size - 1 - played.slateStart,
                      log.positive().get(row) ? 1 : 0,
                      endsSlate);
                } else if (endsSlate) {
                  action.on(played, slates++, played.slatePositives(), row + 1 == end);
                }
              }
            });
      }
    }

    private Replay replay() {
      return new Replay(ResponseModel.of(), Responder.Hidden.BELIEVED, Alignment.ofTraining(log));
    }

    /** Counts the steps of the longest run, and the slots of the longest visit. */
    private void measure() {
      for (int i = 0; i < mean.length; i++) {
        for (int v = sample.firstVisit()[i]; v < job.timeline().first(sample.users()[i] + 1); v++) {
          int first = log.firstRow()[v];
          int end = first + Math.min(Layouts.MAX_SIZE, log.size(v));
          mostSlots = Math.max(mostSlots, end - first);
          for (int from = first, slates = 1; from < end; slates++) {
            int next = log.slateStart().nextSetBit(from + 1);
            int to = next < 0 ? end : Math.min(end, next);
            mostSteps = Math.max(mostSteps, ofVisits ? slates : to - from);
            from = to;
          }
        }
      }
    }

    private int mostRows(int from, int to) {
      int[] firstRow = log.firstRow();
      return IntStream.range(from, to)
          .map(
              i ->
                  firstRow[job.timeline().first(sample.users()[i] + 1)]
                      - firstRow[sample.firstVisit()[i]])
          .sum();
    }

    /** Writes each user's number of rows in the place after theirs. */
    private Steps describe(int from, int to, int[] counts) {
      Replay replay = replay();
      var steps =
          new Steps(from, new SparseDesign.Block(from, to, mostRows(from, to)), new BitSet());
      SparseFeatures scratch = new SparseFeatures();
      for (int i = from; i < to; i++) {
        int before = steps.block.rows();
        forEachStep(
            i,
            replay,
            (played, step, latest, stopped) -> {
              // The last possible step always stops, and says nothing.
              if (step + 1 < mostSteps) {
                steps.stops.set(steps.block.rows(), stopped);
                Scrolling.Hazard.describe(played, step, latest, scratch.clear());
                steps.block.add(scratch, 0);
                steps.block.endRow();
              }
            });
        counts[i + 1] = steps.block.rows() - before;
      }
      return steps;
    }

    Scrolling.Hazard fit() {
      measure();
      int[] first = new int[mean.length + 1];
      List<Steps> parts =
          mostSteps == 1
              ? List.of()
              : job.inRanges(mean.length, (from, to) -> describe(from, to, first));
      if (parts.stream().allMatch(part -> part.stops.isEmpty())) {
        return new Scrolling.Hazard(Scrolling.Hazard.never(features), 0, mostSteps);
      }
      Arrays.parallelPrefix(first, Integer::sum);
      BinaryRows rows = new BinaryRows(first);
      parts.forEach(
          part ->
              part.stops.stream()
                  .forEach(row -> rows.positive[first[part.firstUser] + row] = true));
      GaussianWeights weights =
          regress(new SparseDesign(parts.stream().map(Steps::block).toList(), features), rows);
      return new Scrolling.Hazard(weights, Math.sqrt(spread), mostSteps);
    }

    private GaussianWeights regress(SparseDesign design, BinaryRows rows) {
      double[] prior = new double[features];
      Arrays.fill(prior, Terms.HAZARD_SD);
      prior[Scrolling.Hazard.RESPONSES] = Terms.HAZARD_LIKING_SD;
      double[] weights = new double[features];
      Quadratic likelihood = design.expand(weights, rows, spread, job.workers());
      for (int step = 0; step < STEPS; step++) {
        job.progress().update("Learning how long people stay", step, STEPS);
        double[] without = prior.clone();
        Arrays.fill(without, 0, Scrolling.Hazard.RESPONSES, 0);
        // Once set, a weight far out in the tail has too flat a likelihood to be judged by a
        // parabola.
        responds =
            likelihood.evidence(prior)
                    > likelihood.evidence(without) + Terms.LOG_ODDS_AGAINST_SCROLLING
                || (responds && Math.abs(weights[0]) > Terms.HAZARD_SD);
        weights = likelihood.step(responds ? prior : without);
        Arrays.fill(rows.offset, 0);
        design.addScores(weights, rows, job.workers());
        improveUsers(rows);
        likelihood = design.expand(weights, rows, spread, job.workers());
      }
      Arrays.fill(prior, 0, Scrolling.Hazard.RESPONSES, responds ? Terms.HAZARD_SD : 0);
      return Quadratic.block(weights, likelihood.covariance(prior), 0, features);
    }

    private void improveUser(int user, BinaryRows rows, LogisticNormal link) {
      double gradient = -mean[user] / spread;
      double information = 1 / spread;
      for (int row = rows.first[user]; row < rows.first[user + 1]; row++) {
        gradient += rows.residual(row, link);
        information += link.slope;
      }
      mean[user] += (float) Math.max(-1, Math.min(1, gradient / information));
      variance[user] = (float) (1 / information);
      Arrays.fill(rows.mean, rows.first[user], rows.first[user + 1], mean[user]);
      Arrays.fill(rows.variance, rows.first[user], rows.first[user + 1], variance[user]);
    }

    private void improveUsers(BinaryRows rows) {
      job.inRanges(
          mean.length,
          (from, to) -> {
            LogisticNormal link = new LogisticNormal();
            IntStream.range(from, to).forEach(user -> improveUser(user, rows, link));
            return from;
          });
      double square = spread;
      double determined = 1;
      for (int user = 0; user < mean.length; user++) {
        square += mean[user] * mean[user];
        determined += 1 - variance[user] / spread;
      }
      spread = Math.max(1e-4, Math.min(9, square / determined));
    }
  }
}
