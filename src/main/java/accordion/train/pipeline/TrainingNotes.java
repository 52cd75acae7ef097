package accordion.train.pipeline;

import accordion.core.Figures;
import accordion.log.visits.Impressions;
import accordion.model.SelfCheck;
import accordion.model.posterior.Priors.Visits;
import accordion.model.state.Days;
import accordion.model.visits.VisitModel;
import accordion.replay.Timeline;
import accordion.train.check.SelfChecks;
import accordion.train.common.SlateExamples;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/** Says what training had to assume or limit in a hard log. */
final class TrainingNotes {

  private TrainingNotes() {}

  static String plainer(SelfCheck failed, Set<SelfChecks.Part> atFault) {
    return "The full model could not reproduce the last days of its log: %s. This is a plainer one, with %s."
        .formatted(
            failed.misses(),
            atFault.stream()
                .sorted()
                .map(
                    part ->
                        switch (part) {
                          case VISITS -> "no mood or leaving";
                          case RESPONSES -> "no tastes and no effect of what a user has seen";
                          case EXPOSURE -> "an imitator that does not read tastes";
                        })
                .collect(Collectors.joining(", and ")));
  }

  static List<String> of(Timeline timeline, SlateExamples runs, VisitModel model) {
    List<String> assumptions = new ArrayList<>();
    Impressions log = timeline.log;
    if (timeline.resolution > 0) {
      assumptions.add(
          "All times are whole %s, so each visit is placed at random within its %s."
              .formatted(
                  timeline.resolution == Days.MILLIS ? "days" : "hours",
                  timeline.resolution == Days.MILLIS ? "day" : "hour"));
    }
    if (!runs.capped.isEmpty()) {
      assumptions.add(
          "%s of the users, such as '%s', have over %s rows and may be bots. They are simulated, but the visit model does not learn from them, and the rest learns from only that many of their rows."
              .formatted(
                  runs.capped.cardinality(),
                  log.users().get(runs.capped.nextSetBit(0)),
                  Figures.of(runs.cap)));
    }
    if (timeline.liked.length == 0) {
      assumptions.add(
          "The log has no positives, so no policy can make a difference. Check --positive.");
    }
    if (log.visits() == timeline.users()) {
      assumptions.add(
          "Nobody in the log visits twice, so it says next to nothing about when people return.");
    }
    int[] visits =
        IntStream.range(0, log.visits()).filter(v -> !runs.capped.get(timeline.user[v])).toArray();
    double boosts =
        Arrays.stream(visits)
            .flatMap(
                v ->
                    Arrays.stream(
                        timeline.liked, timeline.likedBefore[v], timeline.likedBefore[v + 1]))
            .mapToDouble(item -> model.boost()[item])
            .sum();
    double offspring = Arrays.stream(model.habit()).sum() + boosts / visits.length;
    if (offspring > Visits.NEARLY_EXPLOSIVE) {
      assumptions.add(
          "Each visit brings on %s more, so excitation is at or near explosive. Simulation holds it to %s visits a day for any user; do not trust long forecasts."
              .formatted(Figures.of(offspring), Figures.of(model.ceiling())));
    }
    return assumptions;
  }
}
