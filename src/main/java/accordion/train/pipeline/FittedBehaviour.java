package accordion.train.pipeline;

import accordion.model.Provenance;
import accordion.model.Term;
import accordion.model.features.Features;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.parts.TrainedUsers;
import accordion.model.posterior.Posterior;
import accordion.model.posterior.Priors;
import accordion.model.response.ResponseModel;
import accordion.model.response.latent.ItemTerm;
import accordion.model.response.linear.LinearTerm;
import accordion.model.response.linear.LinearTerms;
import accordion.model.state.GaussianWeights;
import accordion.model.state.UserState;
import accordion.model.visits.Layouts;
import accordion.model.visits.Scrolling;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.check.SelfChecks.Part;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.features.ContextFit;
import accordion.train.outcomes.OutcomeFit;
import accordion.train.outcomes.ReturningFit;
import accordion.train.response.ResponseFit;
import accordion.train.response.RowSample;
import accordion.train.response.ScrollingFit;
import accordion.train.satisfaction.SatisfactionFit;
import accordion.train.visits.ArrivalFit;
import accordion.train.visits.LayoutFit;
import accordion.train.visits.VisitFit;
import accordion.train.visits.VisitResponses;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.function.IntFunction;
import org.jspecify.annotations.Nullable;

/**
 * The middle stages: when people visit, how long they stay and how they respond.
 *
 * @param parts whose imitators read no tastes yet
 * @param personalImitators the same imitators with the loadings of exposure
 * @param starts gives each user of the sample as they were before their first visit
 * @param ofCells as {@link SatisfactionFit.Result#ofCells}
 */
record FittedBehaviour(
    Parts parts,
    List<Imitator> personalImitators,
    IntFunction<UserState> starts,
    GaussianWeights ofCells) {
  /** The {@code plain} parts take their plainest form. */
  static FittedBehaviour fit(
      TrainingContext job, Provenance provenance, LoggedExposure logged, Set<Part> plain) {
    Timeline timeline = job.timeline();
    RowSample sample = logged.sample();
    SlateExamples runs = logged.runs();
    Coverage counts = ItemCounts.of(timeline);

    job.step(2, Pipeline.STEPS);
    boolean tastes = !plain.contains(Part.RESPONSES);
    var kinds = tastes ? LinearTerms.KINDS : LinearTerms.PLAIN;
    ResponseFit responses =
        new ResponseFit(
            job, sample, logged.exposure(), logged.randomSource(), counts.shown(), kinds);
    VisitResponses byTaste =
        VisitResponses.of(job, responses.fitTastes(tastes), responses::startingStateOf);

    job.step(3, Pipeline.STEPS);
    VisitFit.Form form = plain.contains(Part.VISITS) ? VisitFit.Form.PLAIN : VisitFit.Form.FULL;
    VisitFit visitFit = VisitFit.of(job, form, byTaste, runs.capped);

    job.step(4, Pipeline.STEPS);
    ScrollingFit lengths = new ScrollingFit(job, sample, responses::startingState);
    Scrolling scrolling = lengths.fit();
    ResponseFit.Result chosen = responses.fitAll(visitFit.result(), scrolling == null);
    ResponseModel ofSample =
        job.side().hasFeatures()
            ? chosen.response().with(responses.fitFeatures())
            : chosen.response();
    OutcomeFit further = timeline.log.outcomes().isEmpty() ? null : new OutcomeFit(job, sample);
    Outcomes outcomes =
        further == null ? Outcomes.NONE : withReturning(job, further.fit(), visitFit);

    job.step(5, Pipeline.STEPS);
    LayoutFit shapes = new LayoutFit(timeline, runs, true);
    IntFunction<UserState> starts =
        starts(sample, responses, shapes, scrolling == null ? null : lengths, further);
    SatisfactionFit.Result satisfaction =
        SatisfactionFit.of(job, visitFit, ofSample, outcomes, starts, logged.test());
    VisitFit.Result visits = visitFit.result();
    EndStates ends =
        EndStates.of(job, visits, ofSample, starts, runs.capped, satisfaction.outcomes())
            .with(satisfaction);
    ItemTerm items =
        ofSample.find(ItemTerm.class).orElseThrow().refined(ends.gradient(), ends.information());
    Layouts layouts = shapes.layouts();
    VisitModel rate =
        visits.model().withCeiling(ends.peaks().ceiling(visits.model())).with(satisfaction.model());
    Behaviour behaviour =
        new Behaviour(
            rate,
            layouts.with(layouts.opens(), scrolling),
            ArrivalFit.fit(timeline, rate.clock()),
            withItems(ofSample, items),
            satisfaction.outcomes(),
            features(job, runs, ends));
    Posterior posterior =
        new Posterior(
            new float[0],
            responses.sharedErrors(items),
            chosen.errors().with(items),
            visits.errors(),
            Priors.json());
    TrainedUsers people = new TrainedUsers(timeline.log.users(), ends.states(), false);
    Coverage coverage = counts.with(responses.scoredRows());
    Parts parts =
        new Parts(
            provenance,
            timeline.log.items(),
            logged.imitators(),
            behaviour,
            people,
            coverage,
            posterior);
    return new FittedBehaviour(
        parts.noting(TrainingNotes.of(timeline, runs, rate)).noting(logged.notes()),
        responses.withTaste(logged.imitators()),
        responses::startingState,
        satisfaction.ofCells());
  }

  /** Each user of the log before their first visit, with all that the fits know of them. */
  private static IntFunction<UserState> starts(
      RowSample sample,
      ResponseFit responses,
      LayoutFit shapes,
      @Nullable ScrollingFit lengths,
      @Nullable OutcomeFit further) {
    return user -> {
      UserState state = responses.startingStateOf(user);
      state.layouts = shapes.own(user);
      int place = Arrays.binarySearch(sample.users(), user);
      if (place >= 0 && lengths != null) {
        state.set(Scrolling.OWN, lengths.own(place));
      }
      if (place >= 0 && further != null) {
        state.set(Outcomes.OWN, further.own(place));
      }
      return state;
    };
  }

  private static Features features(TrainingContext job, SlateExamples runs, EndStates ends) {
    return new Features(
        job.side().releases(), ContextFit.fit(job, runs, ends.states()), job.side().groups());
  }

  private static Outcomes withReturning(TrainingContext job, Outcomes outcomes, VisitFit visits) {
    return job.options().has(Term.HAWKES)
        ? outcomes.with(ReturningFit.fit(job.timeline(), outcomes, visits.result().worth()))
        : outcomes;
  }

  private static ResponseModel withItems(ResponseModel response, ItemTerm items) {
    return new ResponseModel(
            response.terms().stream()
                .map(term -> term instanceof LinearTerm linear ? linear.with(items) : term)
                .toList(),
            response.randomSource())
        .with(items);
  }
}
