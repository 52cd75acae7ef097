package accordion.train.update;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.log.Log;
import accordion.log.cell.Ids;
import accordion.log.visits.Impressions;
import accordion.log.visits.OutcomeColumn;
import accordion.model.Provenance;
import accordion.model.parts.Parts;
import accordion.model.posterior.UpdatePriors;
import accordion.model.state.Days;
import accordion.replay.LogAdjustments;
import accordion.replay.Timeline;
import accordion.train.common.ClickBots;
import accordion.train.common.SlateExamples;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The rows after a model's end, numbered as the model numbers its items and sources. New users and
 * items come after the model's own, so that nothing stored has to be renumbered.
 *
 * @param users the model's and then the new ones
 * @param inLog [users] where each stands in the timeline, or -1
 * @param unknownSources those that count as the model's first
 */
public record NewRows(
    Timeline timeline,
    SlateExamples runs,
    List<String> users,
    int[] inLog,
    List<String> unknownSources) {

  /** {@code notes} gets what every use of the updated model should repeat. */
  public static NewRows of(Parts parts, Log log, long seed, List<String> notes) {
    Provenance made = parts.provenance();
    require(
        !log.impressions().users().isEmpty(),
        "An update needs a user column. Name it with --user.");
    require(
        Arrays.stream(log.impressions().time()).anyMatch(time -> time >= made.end().toEpochMilli()),
        "The log has no row from %s on, where the model ends. Give one with later rows.",
        made.end());
    Impressions rows = log.from(made.end()).impressions();
    double silence = Days.of(rows.start()) - parts.end();
    require(
        silence <= 1
            || silence * (double) made.visits()
                < UpdatePriors.MISSING_VISITS * (parts.end() - Days.of(made.start())),
        "The model ends at %s, and the next row comes %s days later. Users would seem to have left."
            + " Add the rows between, or train afresh.",
        made.end(),
        Figures.of(silence));
    List<String> lacking = new ArrayList<>(parts.outcomes().names());
    rows.outcomes().forEach(column -> lacking.remove(column.name()));
    require(
        lacking.isEmpty(),
        "The model has the outcomes %s, which the log lacks. Read it with the model's log options.",
        lacking);
    double heldOut = made.trainOptions().path("hold_out_users").asDouble();
    rows = heldOut > 0 ? LogAdjustments.withoutHeldOut(rows, heldOut, made.seed()) : rows;
    rows = ClickBots.removeFrom(rows, notes);
    if (made.assumptions().contains(LogAdjustments.POSITIVES_ONLY)
        && LogAdjustments.hasOnlyPositives(rows)) {
      rows = LogAdjustments.withPassedOver(rows, seed);
    }
    Timeline timeline = new Timeline(renumbered(parts, rows));
    List<String> users =
        Stream.concat(parts.users().stream(), Ids.spelledAs(rows.users(), parts.users()).stream())
            .distinct()
            .toList();
    return new NewRows(
        timeline,
        new SlateExamples(timeline),
        users,
        Ids.places(users, rows.users()),
        rows.sources().stream().filter(name -> !parts.sources().contains(name)).toList());
  }

  private static Impressions renumbered(Parts parts, Impressions log) {
    Stream<String> shown =
        Arrays.stream(log.item())
            .distinct()
            .sorted()
            .mapToObj(Ids.spelledAs(log.items(), parts.items())::get);
    List<String> items = Stream.concat(parts.items().stream(), shown).distinct().toList();
    int[] item = Ids.places(log.items(), items);
    int[] place = Ids.places(log.sources(), parts.sources());
    short[] source = new short[log.rows()];
    for (int row = 0; place.length > 0 && row < source.length; row++) {
      source[row] = (short) Math.max(0, place[log.sourceOf(row)]);
    }
    return new Impressions(
        log.users(),
        items,
        parts.sources(),
        log.cells(),
        log.firstVisit(),
        log.firstRow(),
        log.time(),
        Arrays.stream(log.item()).map(old -> item[old]).toArray(),
        log.positive(),
        log.slateStart(),
        source,
        log.cell(),
        log.propensity(),
        log.position(),
        log.start(),
        log.end(),
        log.gap(),
        log.outcomes(),
        log.context(),
        log.serving());
  }

  public Impressions log() {
    return timeline.log;
  }

  /** One of the model's. */
  OutcomeColumn outcome(String name) {
    return log().outcomes().stream()
        .filter(column -> column.name().equals(name))
        .findAny()
        .orElseThrow();
  }

  /** Of one of {@link #users}. */
  int[] visits(int user) {
    return inLog[user] < 0
        ? new int[0]
        : IntStream.range(timeline.first(inLog[user]), timeline.first(inLog[user] + 1)).toArray();
  }

  IntStream rows(int user) {
    return Arrays.stream(visits(user))
        .flatMap(visit -> IntStream.range(log().firstRow()[visit], log().firstRow()[visit + 1]));
  }

  /** Whether the user has so many rows that they must not speak for everyone. */
  boolean isCapped(int user) {
    return inLog[user] >= 0 && runs.capped.get(inLog[user]);
  }
}
