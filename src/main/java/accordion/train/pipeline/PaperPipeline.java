package accordion.train.pipeline;

import accordion.model.Provenance;
import accordion.model.outcomes.Outcomes;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.parts.TrainedUsers;
import accordion.model.posterior.Posterior;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Selection;
import accordion.model.state.UserState;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.common.SlateExamples;
import accordion.train.common.TrainingContext;
import accordion.train.imitator.ImitatorFit;
import accordion.train.selection.ChoiceFit;
import accordion.train.selection.ExpectedPositives;
import accordion.train.selection.SelectionFit;
import accordion.train.visits.LayoutFit;
import accordion.train.visits.VisitFit;
import java.util.List;
import java.util.function.IntFunction;

/** Trains the three networks of McInerney et al. (2021). */
public final class PaperPipeline {
  private static final int STEPS = 3;

  private PaperPipeline() {}

  public static Parts fit(TrainingContext job, Provenance provenance) {
    Timeline timeline = job.timeline();
    SlateExamples runs = new SlateExamples(timeline);
    Coverage counts = ItemCounts.of(timeline);

    job.step(1, STEPS);
    SelectionFit logistic = new SelectionFit(job, runs, counts.shown());
    Selection biases = logistic.fitBiases();
    ResponseModel response =
        ResponseModel.of(
            job.options().softmaxSelection()
                ? new ChoiceFit(job, runs, counts.liked()).fit()
                : logistic.fitNetwork());

    job.step(2, STEPS);
    VisitFit.Result visits =
        VisitFit.ofPaper(job, ExpectedPositives.of(timeline, biases).byUser(), runs.capped);

    job.step(3, STEPS);
    List<Imitator> imitators =
        ImitatorFit.fitAll(job, runs, ImitatorFit.PopularityListener.NONE).stream()
            .map(ImitatorFit.Fitted::withoutDrift)
            .toList();
    LayoutFit shapes = new LayoutFit(timeline, runs, false);
    IntFunction<UserState> starts =
        user -> {
          // The file stores no history, and a model must answer the same once it is saved.
          UserState state = new UserState().skippingHistory();
          state.layouts = shapes.own(user);
          return state;
        };
    EndStates ends = EndStates.of(job, visits, response, starts, runs.capped, Outcomes.NONE);
    VisitModel rate = visits.model().withCeiling(ends.peaks().paperCeiling());
    Behaviour behaviour = new Behaviour(rate, shapes.layouts(), response);
    return new Parts(
            provenance,
            timeline.log.items(),
            imitators,
            behaviour,
            new TrainedUsers(timeline.log.users(), ends.states(), false),
            counts,
            Posterior.ofSeparateErrors(
                behaviour, logistic.biasError(), visits.errors().boostError()))
        .noting(TrainingNotes.of(timeline, runs, rate));
  }
}
