package accordion.simulate.requests;

import static accordion.InputException.require;

import accordion.log.cell.ColumnNames;
import accordion.model.outcomes.Outcome;
import accordion.model.parts.Parts;
import accordion.model.posterior.Priors;
import accordion.model.response.Responder;
import accordion.model.state.UserState;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Logged requests, with the regressions that have been fitted to them. It is filled before any run
 * reads it.
 */
final class RequestPool {
  final Requests requests;
  final RequestDraw draw;
  final ScoreModel production;

  /** The mean log-odds from satiation, which the regressions already hold. */
  final double usualSatiation;

  /** Items of the model, each as often as it was shown. */
  final int[] shownItems;

  private final List<Outcome> outcomes;
  private final NormalScores ofProduction;
  private final Map<String, NormalScores> scores = new HashMap<>();
  private final Map<List<String>, ScoreModel> models = new HashMap<>();
  private final Map<ScoreModel, Double> misses = new HashMap<>();
  private final Map<String, Optional<String>> leaks = new HashMap<>();

  RequestPool(Requests requests, Parts parts) {
    this.requests = requests;
    int positives = requests.candidates().positive().cardinality();
    require(
        positives >= Priors.Rescoring.FEWEST_EVENTS,
        "The requests that have candidates hold only %s positives, and rescore needs %s. Score more"
            + " requests.",
        positives,
        Priors.Rescoring.FEWEST_EVENTS);
    outcomes = parts.outcomes().list();
    draw = new RequestDraw(requests, parts);
    ofProduction = NormalScores.of(requests, requests.candidates().columns().get(0));
    int[] known =
        IntStream.range(0, requests.size())
            .flatMap(
                one ->
                    Arrays.stream(
                        requests.candidates().item(),
                        requests.first()[one],
                        requests.first()[one] + requests.slots()[one]))
            .filter(item -> item >= 0)
            .toArray();
    shownItems = known.length > 0 ? known : IntStream.range(0, parts.items().size()).toArray();
    usualSatiation = usualSatiation(parts);
    production = new ScoreModel(design(List.of()), outcomes);
    models.put(List.of(), production);
  }

  private static double usualSatiation(Parts parts) {
    Responder responder = Responder.onRequests(parts.response());
    double sum = 0;
    double visits = Double.MIN_NORMAL;
    for (UserState user : parts.states()) {
      responder.beginVisit(user, parts.end());
      responder.probability(0);
      sum += user.visits * responder.logOdds();
      visits += user.visits;
    }
    return sum / visits;
  }

  private RequestDesign design(List<String> columns) {
    return new RequestDesign(
        requests,
        Stream.concat(
                Stream.of(ofProduction),
                columns.stream()
                    .map(
                        name ->
                            scores.computeIfAbsent(
                                name,
                                absent -> NormalScores.of(requests, name).beyond(ofProduction))))
            .toList());
  }

  /** On production's score and these. */
  ScoreModel model(List<String> columns) {
    return models.computeIfAbsent(columns, absent -> new ScoreModel(design(columns), outcomes));
  }

  double miss(ScoreModel model) {
    return misses.computeIfAbsent(model, ScoreModel::missInLowestSlot);
  }

  Optional<String> leak(String column) {
    return leaks.computeIfAbsent(
        column,
        absent -> {
          ScoreModel both = model(List.of(column));
          return ScoreLeaks.find(production.first, both.first, both.design)
              .map(
                  sign ->
                      "The score %s has likely seen the responses, so nothing is decided on it: %s. Score the requests with a model and features from before them, or give fitted-until=DATE."
                          .formatted(ColumnNames.quote(column), sign));
        });
  }
}
