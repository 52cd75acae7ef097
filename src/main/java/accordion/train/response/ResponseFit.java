package accordion.train.response;

import accordion.log.visits.Impressions;
import accordion.model.features.FeatureTerm;
import accordion.model.parts.Imitator;
import accordion.model.parts.ScoredRows;
import accordion.model.posterior.LinearErrors;
import accordion.model.posterior.Priors;
import accordion.model.posterior.SharedErrors;
import accordion.model.response.LogisticNormal;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.MoodTerm;
import accordion.model.response.latent.TasteTerm;
import accordion.model.response.linear.Covariates;
import accordion.model.response.linear.RepeatTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.UserState;
import accordion.replay.Replay;
import accordion.replay.Timeline;
import accordion.train.common.Checkpoint;
import accordion.train.common.TrainingContext;
import accordion.train.factors.FittedFactors;
import accordion.train.factors.LatentFactors;
import accordion.train.factors.PairRows;
import accordion.train.features.FeatureExamples;
import accordion.train.features.FeatureFit;
import accordion.train.regression.BinaryRows;
import accordion.train.visits.ArrivalFit;
import accordion.train.visits.VisitFit;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.function.DoubleConsumer;
import java.util.function.DoubleSupplier;
import java.util.function.Function;
import java.util.function.IntToDoubleFunction;
import java.util.function.Predicate;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Fits the response model in two passes, each of which updates the factors and the linear terms in
 * turn. The first finds tastes. The visit model then looks for a mood in what is left, and the
 * second adds that, and the terms that need tastes or that a mood would imitate.
 */
public final class ResponseFit implements Checkpoint.Resumable {
  private static final String STAGE = "Learning what is chosen";

  // A turn is a step on the linear terms, and then these sweeps over the factors.
  private static final int SWEEPS_PER_TURN = 2;
  private static final int TURNS_WITHOUT_FACTORS = 3;
  private static final int TURNS_FOR_TASTES = 14;
  private static final int TURNS_TO_JUDGE_EXPOSURE = 3;
  private static final int LATER_ROUNDS = 2;

  // The factors get the first try at exposure. The network reads tastes off a user's positives too,
  // and given a head start it leaves the factors too little to grow on.
  private static final int TURNS_WITHOUT_NETWORK = TURNS_WITHOUT_FACTORS + 2;

  private static final int TURNS_PER_LATER_ROUND = 4;
  private static final int TURNS =
      TURNS_WITHOUT_FACTORS + TURNS_FOR_TASTES + LATER_ROUNDS * TURNS_PER_LATER_ROUND;

  // The items that a user's state holds counts for, if repeats matter and if they are only watched.
  private static final int REMEMBERED = 256;
  private static final int WATCHED = 32;

  // At these log-odds a row tells the fit nothing.
  private static final float CERTAIN = 20;

  private final TrainingContext job;
  private final RowSample sample;
  private final Exposure exposure;
  private final TermContext.Shape shape;
  private final BinaryRows rows;
  private final int[] item;
  private final LatentFactors factors;
  private final LinearFit linear;

  /** [users of the log] as {@link ArrivalFit#sharesWaited}. */
  private final double[] waited;

  /** [rows] the mood's log-odds, and those that silence a copied row. */
  private final float[] givenOffset;

  private FittedFactors fitted;
  private int turns;

  /**
   * @param kinds the linear terms to try
   */
  public ResponseFit(
      TrainingContext job,
      RowSample sample,
      Exposure exposure,
      int randomSource,
      int[] shown,
      List<Function<TermContext, Covariates>> kinds) {
    this.job = job;
    this.sample = sample;
    this.exposure = exposure;
    Timeline timeline = job.timeline();
    Impressions log = timeline.log;
    waited = ArrivalFit.sharesWaited(timeline);
    rows = new BinaryRows(sample.first());
    item = new int[rows.size()];
    givenOffset = new float[rows.size()];
    long[] bySource = new long[Math.max(1, log.sources().size())];
    for (int user = 0; user < rows.users(); user++) {
      sample.forEachRow(
          user,
          (place, visit, row) -> {
            item[place] = log.item()[row];
            rows.positive[place] = log.positive().get(row);
            if (Replay.original(log, row) >= 0) {
              givenOffset[place] = rows.positive[place] ? CERTAIN : -CERTAIN;
            }
            bySource[log.sourceOf(row)] += log.sourceOf(row) == randomSource ? 0 : 1;
          });
    }
    int main =
        IntStream.range(0, bySource.length)
            .boxed()
            .max(Comparator.comparingLong(s -> bySource[s]))
            .orElseThrow();
    shape =
        new TermContext.Shape(
            bySource.length,
            main,
            randomSource,
            timeline.begin,
            timeline.end,
            REMEMBERED,
            job.side().contextWidth());
    factors =
        new LatentFactors(
            job,
            new PairRows(rows, item, shown.length),
            exposure.table(),
            visitsOverWholeLog(u -> timeline.first(u + 1) - timeline.first(u)),
            overWholeLog(
                Arrays.stream(shown).asDoubleStream().toArray(), job.side().releases()::day));
    double intercept = LogisticNormal.logit((timeline.liked.length + 0.5) / (log.rows() + 1.0));
    fitted = new FittedFactors(factors, intercept);
    TermContext widest =
        new TermContext(
            shape, fitted.items(), fitted.taste(), new float[1][1], job.side().releases());
    linear = new LinearFit(job, rows, kinds, widest, intercept);
  }

  private double[] visitsOverWholeLog(IntToDoubleFunction ofUser) {
    Timeline timeline = job.timeline();
    return overWholeLog(
        Arrays.stream(sample.users()).mapToDouble(ofUser).toArray(),
        i -> {
          int u = sample.users()[i];
          return timeline.begin
              + (1 - waited[u]) * (timeline.start[timeline.first(u)] - timeline.begin);
        });
  }

  /**
   * A count says how active a user is, or what the recommender thought of an item, only for as long
   * as they were there. For the log before that they are given the typical count.
   */
  private double[] overWholeLog(double[] counts, IntToDoubleFunction since) {
    Timeline timeline = job.timeline();
    double[] absent =
        IntStream.range(0, counts.length)
            .mapToDouble(
                i ->
                    Math.max(
                        0,
                        Math.min(
                            1,
                            (since.applyAsDouble(i) - timeline.begin)
                                / (timeline.end - timeline.begin))))
            .toArray();
    double logs =
        IntStream.range(0, counts.length)
            .filter(i -> counts[i] > 0 && absent[i] < 0.5)
            .mapToDouble(i -> Math.log1p(counts[i] / (1 - absent[i])))
            .average()
            .orElse(0);
    Arrays.setAll(absent, i -> counts[i] + Math.expm1(logs) * absent[i]);
    return absent;
  }

  /** The first pass. Without {@code withFactors}, users and items have only their levels. */
  public ResponseModel fitTastes(boolean withFactors) {
    describeRows(covariates -> !covariates.looksAhead());
    job.checkpoint()
        .remember(
            "tastes",
            this,
            () -> {
              takeTurns(TURNS_WITHOUT_FACTORS, true);
              if (withFactors) {
                factors.addFactors();
              }
              takeTurns(TURNS_TO_JUDGE_EXPOSURE, true);
              Settling settling = new Settling(job, rows);
              for (int turn = TURNS_TO_JUDGE_EXPOSURE; turn < TURNS_FOR_TASTES; turn++) {
                factors.dropIdleExposure();
                factors.predictResponses();
                if (settling.isOver(factors.strengths())) {
                  break;
                }
                takeTurn(true);
              }
              turns = TURNS_WITHOUT_FACTORS + TURNS_FOR_TASTES;
            });
    return model(null, true).response;
  }

  /**
   * The second pass.
   *
   * @param fixedSlates otherwise a slate's later items are in the log only because of its responses
   */
  public Result fitAll(VisitFit.Result visits, boolean fixedSlates) {
    // A visit that a lucky positive brought on is no sign that the user likes more. If it counted,
    // the luck's failure to last would pass for satiation.
    if (visits.ownVisits().length > 0) {
      factors.setVisits(visitsOverWholeLog(u -> visits.ownVisits()[u]));
    }
    MoodTerm mood = visits.mood();
    float[] high = visits.posterior().high();
    Predicate<Covariates> wanted = covariates -> fixedSlates || !covariates.looksAhead();
    for (int user = 0; user < rows.users() && mood != null; user++) {
      sample.forEachRow(
          user,
          (place, visit, row) -> {
            givenOffset[place] += (float) (mood.amplitude() * (2 * high[visit] - 1));
            rows.offsetVariance[place] = (float) mood.variance(high[visit]);
          });
    }
    job.checkpoint()
        .remember(
            "responses",
            this,
            () -> {
              for (int round = 0; round < LATER_ROUNDS; round++) {
                factors.regress(
                    job.side().users().regression(Arrays.stream(sample.users())),
                    job.side()
                        .items()
                        .regression(IntStream.range(0, fitted.items().bias().length)));
                describeRows(wanted);
                takeTurns(TURNS_PER_LATER_ROUND, false);
              }
            });
    describeRows(wanted);
    if (factors.exposureMatters()) {
      factors.predictExposures();
    } else {
      exposure.leaveToNetwork();
    }
    return model(mood, false);
  }

  private void describeRows(Predicate<Covariates> wanted) {
    fitted = new FittedFactors(factors, linear.intercept());
    linear.describeRows(sample, context(shape), this::startingState, wanted);
    setOffsets();
  }

  private TermContext context(TermContext.Shape of) {
    return new TermContext(
        of, fitted.items(), fitted.taste(), fitted.directions(), job.side().releases());
  }

  private void setOffsets() {
    System.arraycopy(givenOffset, 0, rows.offset, 0, givenOffset.length);
    linear.addScores();
  }

  private void takeTurns(int count, boolean beforeMood) {
    for (int turn = 0; turn < count; turn++) {
      factors.predictResponses();
      takeTurn(beforeMood);
    }
  }

  /** The responses must be predicted. */
  private void takeTurn(boolean beforeMood) {
    job.progress().update(STAGE, turns++, TURNS);
    factors.updatePartners();
    factors.updateCoupling();
    linear.improve(factors.levelVariance(), direction(beforeMood));
    setOffsets();
    if (factors.exposureMatters()) {
      factors.predictExposures();
      exposure.improve(turns > TURNS_WITHOUT_NETWORK);
    }
    factors.updateUsers();
    factors.sweep(SWEEPS_PER_TURN);
  }

  private LinearFit.Direction direction(boolean beforeMood) {
    return new LinearFit.Direction(
        beforeMood ? Priors.Terms.LOWERING_BEFORE_MOOD : Priors.Terms.LOWERING,
        beforeMood || factors.tastesMayGuideExposure() ? Priors.Terms.RAISING_NATS_PER_ROW : 0);
  }

  public record Result(ResponseModel response, LinearErrors errors) {}

  private Result model(@Nullable MoodTerm mood, boolean beforeMood) {
    setOffsets();
    factors.predictResponses();
    factors.updateCoupling();
    fitted = new FittedFactors(factors, linear.intercept());
    int remembered = linear.supports(RepeatTerm.NAME) ? REMEMBERED : WATCHED;
    TermContext context = context(shape.remembering(remembered));
    List<ResponseTerm> terms = new ArrayList<>(List.of(fitted.items(), fitted.taste()));
    LinearFit.Result found = linear.fitted(context, factors.levelVariance(), direction(beforeMood));
    terms.addAll(found.terms());
    if (mood != null) {
      terms.add(mood);
    }
    return new Result(new ResponseModel(terms, shape.randomSource()), found.errors());
  }

  /**
   * The sample's user {@code i} before their first visit, with the taste that all their rows show.
   */
  public UserState startingState(int i) {
    UserState user = new UserState();
    user.set(TasteTerm.BELIEF, fitted.belief(i));
    user.responses.liking = user.get(TasteTerm.BELIEF)[0];
    return job.side().describe(sample.users()[i], user);
  }

  /** The same for a user of the log, of whom nothing is known if they are not in the sample. */
  public UserState startingStateOf(int user) {
    int place = Arrays.binarySearch(sample.users(), user);
    return place < 0 ? job.side().describe(user, new UserState()) : startingState(place);
  }

  /** After the second pass: the imitators with what it has learned about exposure. */
  public List<Imitator> withTaste(List<Imitator> imitators) {
    return IntStream.range(0, imitators.size())
        .mapToObj(
            s ->
                s == shape.randomSource()
                    ? imitators.get(s)
                    : fitted.withTaste(imitators.get(s), exposure.networkScale()))
        .toList();
  }

  /** After the second pass: fits the feature network to what is left, and takes its scores in. */
  public FeatureTerm fitFeatures() {
    FeatureExamples examples =
        new FeatureExamples(job, sample, fitted.directions(), LeftOutRows.logOdds(rows), exposure);
    FeatureTerm term = new FeatureFit(job, examples).fit();
    examples.addResponses(term.network(), rows.offset);
    return term;
  }

  /** After the second pass, with the items' final levels. */
  public SharedErrors sharedErrors(ItemTerm levels) {
    return fitted.sharedErrors(levels);
  }

  /** After the second pass. */
  public ScoredRows scoredRows() {
    return LeftOutRows.of(sample, rows, item, fitted.taste(), this::startingState);
  }

  @Override
  public void save(DoubleConsumer out) {
    out.accept(turns);
    List.of(factors, linear, exposure).forEach(part -> part.save(out));
  }

  @Override
  public void restore(DoubleSupplier in) {
    turns = (int) in.getAsDouble();
    List.of(factors, linear, exposure).forEach(part -> part.restore(in));
  }
}
