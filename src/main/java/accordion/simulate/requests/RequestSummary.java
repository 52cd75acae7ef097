package accordion.simulate.requests;

import accordion.core.Figures;
import java.io.Serializable;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What a policy's results rest on, where it plays logged requests.
 *
 * @param overlap the share of its slots whose item production also showed in that request
 * @param unscored the candidates of the sample that lack one of its scores
 * @param leak why nothing may be decided, if a score seems to have seen the responses
 */
public record RequestSummary(JoinCounts join, double overlap, int unscored, @Nullable String leak)
    implements Serializable {
  // Production's score is taken to be the one that chose the slates down to this share.
  private static final double REPRODUCED = 0.98;

  /** What its results should repeat. */
  public List<String> notes() {
    List<String> notes = new ArrayList<>(Stream.ofNullable(leak).toList());
    if (join.reproduced() < REPRODUCED) {
      notes.add(
          "Production's score reproduces only %s of what was shown. Something else, such as business rules, chose the rest. rescore has no such rules, so their removal counts in its lift: use rescore by production's score as the control to leave that out."
              .formatted(Figures.percent(join.reproduced())));
    }
    if (join.unjoinedCandidates() > 0) {
      notes.add(
          "%s of %s candidates are left out, since the log lacks their requests."
              .formatted(Figures.of(join.unjoinedCandidates()), Figures.of(join.candidates())));
    }
    if (join.coveredRequests() < join.loggedRequests()) {
      notes.add(
          "%s of the log's %s requests have no candidates. The others stand for them."
              .formatted(
                  Figures.of(join.loggedRequests() - join.coveredRequests()),
                  Figures.of(join.loggedRequests())));
    }
    if (join.unjoinedRows() > 0) {
      notes.add(
          "%s shown rows are not among their requests' candidates. They keep their slots in every arm."
              .formatted(Figures.of(join.unjoinedRows())));
    }
    if (join.repeatedCandidates() > 0) {
      notes.add(
          "%s candidates repeat an item of their request, and are left out."
              .formatted(Figures.of(join.repeatedCandidates())));
    }
    if (unscored > 0) {
      notes.add("%s candidates lack a score, and are ranked last.".formatted(Figures.of(unscored)));
    }
    return notes;
  }
}
