package accordion.train.pipeline;

import static accordion.InputException.require;

import accordion.log.visits.Impressions;
import accordion.model.Provenance;
import accordion.model.Term;
import accordion.model.features.Features;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.response.ResponseModel;
import accordion.model.response.ResponseTerm;
import accordion.model.response.bag.Selection;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.latent.TargetingTerm;
import accordion.model.response.linear.Covariates;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.TermContext;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.features.ContextFit;
import accordion.train.imitator.ImitatorFit;
import accordion.train.imitator.ImitatorTrees;
import accordion.train.outcomes.OutcomeFit;
import accordion.train.outcomes.ReturningFit;
import accordion.train.response.Exposure;
import accordion.train.response.ResponseFit;
import accordion.train.response.RowSample;
import accordion.train.response.ScrollingFit;
import accordion.train.selection.ChoiceFit;
import accordion.train.selection.ExpectedPositives;
import accordion.train.selection.SelectionFit;
import accordion.train.targeting.TargetingFit;
import accordion.train.visits.ArrivalFit;
import accordion.train.visits.LayoutFit;
import accordion.train.visits.VisitFit;
import accordion.train.visits.VisitResponses;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The steps of one training, in order. */
public final class Pipeline {
  private static final String RANDOM = "random";
  private static final int STEPS = 6;
  private static final int FIRST_FORMAT_STEPS = 3;

  private final TrainingContext job;
  private final Timeline timeline;
  private final Impressions log;
  private final List<String> assumptions;
  private final Supplier<Provenance> provenance;
  private final SlateExamples runs;
  private final int[] shown;
  private final int[] liked;

  /** {@code provenance} repeats the assumptions, to which training adds. */
  public Pipeline(TrainingContext job, List<String> assumptions, Supplier<Provenance> provenance) {
    this.job = job;
    this.assumptions = assumptions;
    this.provenance = provenance;
    timeline = job.timeline();
    log = timeline.log;
    runs = new SlateExamples(timeline);
    shown = countByItem(log.item());
    liked = countByItem(timeline.liked);
  }

  private int[] countByItem(int[] items) {
    int[] counts = new int[timeline.items()];
    for (int item : items) {
      counts[item]++;
    }
    return counts;
  }

  /** The source that showed items at random, or -1. */
  public static int randomSource(List<String> sources, @Nullable String named) {
    require(
        named == null || sources.contains(named),
        "--random-source %s names no source of this log. %s",
        named,
        sources.isEmpty()
            ? "It has no source column; name one with --source."
            : "It has: " + String.join(", ", sources) + ".");
    return sources.indexOf(named == null ? RANDOM : named);
  }

  /** The paper's three networks, which format 1 holds. */
  public Parts fitFirstFormat() {
    job.step(1, FIRST_FORMAT_STEPS);
    SelectionFit logistic = new SelectionFit(job, runs, shown);
    Selection biases = logistic.fitBiases();
    Selection selection =
        job.options().softmaxSelection()
            ? new ChoiceFit(job, runs, liked).fit()
            : logistic.fitNetwork();
    job.step(2, FIRST_FORMAT_STEPS);
    VisitFit.Result visits =
        new VisitFit(job, ExpectedPositives.of(timeline, biases).byUser(), null, runs.capped).fit();
    job.step(3, FIRST_FORMAT_STEPS);
    List<Imitator> imitators = ImitatorFit.fitAll(job, runs, ImitatorFit.PopularityListener.NONE);
    ResponseModel response = ResponseModel.of(selection);
    EndStates ends =
        EndStates.of(
            job,
            visits,
            response,
            user -> new UserState().skippingHistory(),
            runs.capped,
            Outcomes.NONE);
    // Format 1 stores no history, and a model must answer the same once it is saved.
    ends.states().forEach(user -> user.skipsHistory = false);
    Coverage coverage = new Coverage(shown, liked, logistic.biasError(), visits.boostError());
    VisitModel model = visits.model().withCeiling(ends.peaks().firstFormatCeiling());
    return assemble(model, ends, imitators, response, layouts(ends, false), coverage);
  }

  /**
   * Fits every part of the model.
   *
   * @param kinds the linear terms to try
   */
  public Parts fit(List<Function<TermContext, Covariates>> kinds) {
    job.step(1, STEPS);
    int randomSource = randomSource(log.sources(), job.options().randomSource());
    RowSample sample = RowSample.of(timeline, runs.cap);
    Exposure exposure = new Exposure(job, sample, randomSource);
    List<Imitator> imitators = ImitatorFit.fitAll(job, runs, exposure);
    job.step(2, STEPS);
    ResponseFit responses = new ResponseFit(job, sample, exposure, randomSource, shown, kinds);
    VisitResponses counts =
        VisitResponses.of(job, responses.fitTastes(), responses::startingStateOf);
    job.step(3, STEPS);
    VisitFit.Result visits =
        new VisitFit(job, counts.expectedByUser(timeline), counts, runs.capped).fit();
    job.step(4, STEPS);
    ScrollingFit lengths = new ScrollingFit(job, sample, responses::startingState);
    Scrolling scrolling = lengths.fit();
    ResponseModel response = responses.fitAll(visits, scrolling == null);
    if (job.side().hasFeatures()) {
      response = response.with(responses.fitFeatures());
    }
    OutcomeFit further = log.outcomes().isEmpty() ? null : new OutcomeFit(job, sample);
    Outcomes outcomes = further == null ? Outcomes.NONE : withReturning(further.fit(), visits);
    EndStates ends =
        EndStates.of(job, visits, response, responses::startingStateOf, runs.capped, outcomes);
    response =
        withItems(
            response,
            response
                .find(ItemTerm.class)
                .orElseThrow()
                .refined(ends.gradient(), ends.information()));

    job.step(5, STEPS);
    for (int i = 0; i < sample.users().length; i++) {
      UserState user = ends.states().get(sample.users()[i]);
      if (scrolling != null) {
        user.set(Scrolling.OWN, lengths.own(i));
      }
      if (further != null) {
        user.set(Outcomes.OWN, further.own(i));
      }
    }
    Features features =
        new Features(
            job.side().releases(), ContextFit.fit(job, runs, ends.states()), job.side().groups());
    Layouts layouts = layouts(ends, true);
    float[] errors = response.find(ItemTerm.class).orElseThrow().error();
    Coverage coverage =
        new Coverage(shown, liked, errors, visits.boostError(), responses.scoredRows());
    Parts parts =
        assemble(
                visits.model().withCeiling(ends.peaks().ceiling(visits.model())),
                ends,
                responses.withTaste(imitators),
                response,
                layouts.with(layouts.opens(), scrolling),
                coverage)
            .with(features, outcomes, ArrivalFit.fit(timeline, visits.model().clock()));
    job.step(6, STEPS);
    parts = ImitatorTrees.addTo(parts, job, assumptions);
    TargetingTerm targeting =
        new TargetingFit(job, parts, sample, responses::startingState).fit(assumptions);
    return parts.withResponse(response.with(targeting)).with(provenance.get());
  }

  private Outcomes withReturning(Outcomes outcomes, VisitFit.Result visits) {
    return job.options().has(Term.HAWKES)
        ? outcomes.with(ReturningFit.fit(timeline, outcomes, visits.worth()))
        : outcomes;
  }

  private static ResponseModel withItems(ResponseModel response, ItemTerm items) {
    ResponseModel changed = response.with(items);
    for (ResponseTerm term : response.terms()) {
      if (term instanceof LinearTerm linear) {
        TermContext was = linear.context();
        TermContext context =
            new TermContext(was.shape(), items, was.taste(), was.directions(), was.releases());
        changed =
            changed.with(
                new LinearTerm(
                    linear.kind(), context, linear.weights(), linear.usual(), linear.limit()));
      }
    }
    return changed;
  }

  private Layouts layouts(EndStates ends, boolean severalSlates) {
    LayoutFit layouts = new LayoutFit(timeline, runs, severalSlates);
    for (int user = 0; user < timeline.users(); user++) {
      ends.states().get(user).layouts = layouts.own(user);
    }
    return layouts.layouts();
  }

  private Parts assemble(
      VisitModel model,
      EndStates ends,
      List<Imitator> imitators,
      ResponseModel response,
      Layouts layouts,
      Coverage coverage) {
    TrainingNotes.add(assumptions, timeline, runs, model);
    return new Parts(
        provenance.get(),
        log.items(),
        model,
        imitators,
        response,
        layouts,
        coverage,
        log.users(),
        ends.states(),
        false);
  }
}
