package accordion.experiment.live;

import accordion.experiment.TreatmentResult;
import accordion.model.live.LiveTest;
import accordion.model.parts.Parts;
import accordion.policy.Policies;
import accordion.policy.Policy;
import accordion.policy.live.LiveCell;
import accordion.policy.slate.ExploringPolicy;
import java.util.Collection;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A comparison whose arms go on with the cells of the log's live test. */
public final class CellForecast {
  private CellForecast() {}

  /**
   * Beside treatments that are all cells, {@code logged} would be a mix of them. So it stands for
   * the first cell that is not among them.
   */
  public static Policy control(Parts parts, Policy control, Collection<Policy> treatments) {
    LiveTest test = parts.coverage().liveTest();
    List<String> treated =
        treatments.stream().flatMap(policy -> Stream.ofNullable(LiveCell.of(policy))).toList();
    if (test == null
        || treated.size() < treatments.size()
        || !ExploringPolicy.of(control).equals(ExploringPolicy.LOGGED)) {
      return control;
    }
    return test.names().stream()
        .filter(name -> !treated.contains(name))
        .findFirst()
        .map(Policies::cell)
        .orElse(control);
  }

  /** What the test measured between two arms; null unless each is all of one cell. */
  public static TreatmentResult.@Nullable LiveDays measured(
      Parts parts, Policy control, Policy treatment) {
    LiveTest test = parts.coverage().liveTest();
    List<Policy> arms = List.of(control, treatment);
    if (test == null
        || !arms.stream()
            .map(ExploringPolicy::of)
            .allMatch(
                arm -> LiveCell.of(arm) != null && arm.share() == 1 && arm.replace() == null)) {
      return null;
    }
    LiveTest.Measured first = test.cells().get(test.names().indexOf(LiveCell.of(control)));
    LiveTest.Measured second = test.cells().get(test.names().indexOf(LiveCell.of(treatment)));
    return new TreatmentResult.LiveDays(
        first.name(),
        second.name(),
        test.days(),
        RealTest.lifts(first.means(), second.means()),
        test.period(),
        IntStream.range(0, first.byPeriod().size())
            .mapToObj(at -> RealTest.lifts(first.byPeriod().get(at), second.byPeriod().get(at)))
            .toList());
  }
}
