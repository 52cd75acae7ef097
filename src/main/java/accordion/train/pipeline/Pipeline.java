package accordion.train.pipeline;

import static accordion.InputException.require;
import static java.util.Objects.requireNonNull;

import accordion.log.visits.Impressions;
import accordion.model.Provenance;
import accordion.model.SelfCheck;
import accordion.model.Term;
import accordion.model.features.Features;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.ClusterMixture;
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
import accordion.model.response.linear.LinearTerms;
import accordion.model.response.linear.TermContext;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.check.SelfChecks;
import accordion.train.check.SelfChecks.Part;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.features.ContextFit;
import accordion.train.imitator.ImitatorCalibration;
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
import java.util.Set;
import java.util.function.Function;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The steps of one training, in order. */
public final class Pipeline {
  private static final String RANDOM = "random";
  private static final int STEPS = 7;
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
    List<Imitator> imitators =
        ImitatorFit.fitAll(job, runs, ImitatorFit.PopularityListener.NONE).stream()
            .map(ImitatorFit.Fitted::imitator)
            .toList();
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
   * Fits every part of the model, and checks it. If it fails, the parts at fault are fitted again
   * in a plainer form, which is kept if it passes.
   *
   * @param kinds the linear terms to try
   */
  public Parts fit(List<Function<TermContext, Covariates>> kinds) {
    job.step(1, STEPS);
    int randomSource = randomSource(log.sources(), job.options().randomSource());
    RowSample sample = RowSample.of(timeline, runs.cap);
    Exposure exposure = new Exposure(job, sample, randomSource);
    Shown logged =
        new Shown(sample, exposure, randomSource, ImitatorFit.fitAll(job, runs, exposure));
    int notes = assumptions.size();
    Behaviour full = fitBehaviour(logged, kinds, Set.of());
    int ofBehaviour = assumptions.size();
    Parts parts =
        complete(
            logged, full, full.parts.withImitators(full.responses.withTaste(logged.imitators())));
    SelfCheck check = requireNonNull(parts.coverage().selfCheck());
    if (check.passed()) {
      return parts;
    }
    Set<Part> atFault = SelfChecks.atFault(check);
    boolean onlyExposure = atFault.equals(Set.of(Part.EXPOSURE));
    assumptions.subList(onlyExposure ? ofBehaviour : notes, assumptions.size()).clear();
    assumptions.add(TrainingNotes.plainer(check, atFault));
    Pipeline again = new Pipeline(job.withoutCheckpoint(), assumptions, provenance);
    Behaviour plain = onlyExposure ? full : again.fitBehaviour(logged, kinds, atFault);
    List<Imitator> imitators =
        atFault.contains(Part.EXPOSURE)
            ? logged.imitators()
            : plain.responses.withTaste(logged.imitators());
    Parts plainer = again.complete(logged, plain, plain.parts.withImitators(imitators));
    return requireNonNull(plainer.coverage().selfCheck()).passed() ? plainer : parts;
  }

  /** What the first step learns of the logged recommenders. */
  private record Shown(
      RowSample sample, Exposure exposure, int randomSource, List<ImitatorFit.Fitted> fitted) {
    List<Imitator> imitators() {
      return fitted.stream().map(ImitatorFit.Fitted::imitator).toList();
    }
  }

  /** A model of when people visit and how they respond, whose imitators are still bare. */
  private record Behaviour(Parts parts, ResponseFit responses) {}

  /** Calibrates the imitators, finds what the recommender knew, and checks the whole. */
  private Parts complete(Shown logged, Behaviour behaviour, Parts uncalibrated) {
    job.step(6, STEPS);
    Parts parts =
        ImitatorTrees.addTo(
            ImitatorCalibration.apply(uncalibrated, job, runs, logged.fitted), job, assumptions);
    List<UserState> ends = parts.states();
    IntFunction<UserState> starts =
        place -> {
          UserState user = behaviour.responses.startingState(place);
          user.set(
              ClusterMixture.OWN, ends.get(logged.sample.users()[place]).get(ClusterMixture.OWN));
          return user;
        };
    TargetingTerm targeting = new TargetingFit(job, parts, logged.sample, starts).fit(assumptions);
    parts = parts.withResponse(parts.response().with(targeting)).with(provenance.get());
    job.step(7, STEPS);
    return parts.with(parts.coverage().checked(SelfChecks.of(job, parts, runs.capped)));
  }

  /** The {@code plain} parts take their plainest form. */
  private Behaviour fitBehaviour(
      Shown logged, List<Function<TermContext, Covariates>> kinds, Set<Part> plain) {
    job.step(2, STEPS);
    RowSample sample = logged.sample;
    boolean tastes = !plain.contains(Part.RESPONSES);
    ResponseFit responses =
        new ResponseFit(
            job,
            sample,
            logged.exposure,
            logged.randomSource,
            shown,
            tastes ? kinds : LinearTerms.PLAIN);
    VisitResponses counts =
        VisitResponses.of(job, responses.fitTastes(tastes), responses::startingStateOf);
    job.step(3, STEPS);
    VisitFit.Result visits =
        new VisitFit(
                job,
                counts.expectedByUser(timeline),
                plain.contains(Part.VISITS) ? null : counts,
                runs.capped)
            .fit();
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
    ItemTerm levels = response.find(ItemTerm.class).orElseThrow();
    Coverage coverage =
        new Coverage(shown, liked, levels.error(), visits.boostError())
            .with(responses.scoredRows())
            .with(responses.sharedErrors(levels));
    Parts parts =
        assemble(
                visits.model().withCeiling(ends.peaks().ceiling(visits.model())),
                ends,
                logged.imitators(),
                response,
                layouts.with(layouts.opens(), scrolling),
                coverage)
            .with(features, outcomes, ArrivalFit.fit(timeline, visits.model().clock()));
    return new Behaviour(parts, responses);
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
