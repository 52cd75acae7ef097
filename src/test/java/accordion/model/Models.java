package accordion.model;

import accordion.core.Json;
import accordion.model.parts.Behaviour;
import accordion.model.parts.Coverage;
import accordion.model.parts.Imitator;
import accordion.model.parts.Parts;
import accordion.model.parts.TrainedUsers;
import accordion.model.posterior.Posterior;
import accordion.model.response.ResponseModel;
import accordion.model.response.bag.Appetite;
import accordion.model.response.bag.Selection;
import accordion.model.state.Days;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.model.visits.Layouts;
import accordion.model.visits.VisitModel;
import accordion.tensor.Weights;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;

/** Small simulators whose parameters are known, because the test chose them. */
public final class Models {
  public static final double END = 20_000;

  private Models() {}

  /** A clock with strong hours and weekdays, and a trend of 0.5, 2 and then 1.25. */
  public static Clock clock() {
    double[] hours =
        IntStream.range(0, 24)
            .mapToDouble(hour -> 1 + 0.8 * Math.sin(hour * Math.PI / 12))
            .toArray();
    double[] weekdays = {1, 0.5, 1.5, 1, 0.7, 1.3, 1};
    return new Clock(new Clock.Factors(hours, weekdays, new double[] {0.5, 2, 1.25}, 7, END));
  }

  /** All items have the same boost and a decay of 1. One habit channel has a decay of 3. */
  public static VisitModel visits(
      Clock clock, double base, double fade, double habit, double boost, int items) {
    double[] boosts = new double[items];
    int[] channel = new int[items];
    Arrays.fill(boosts, boost);
    Arrays.fill(channel, VisitModel.MIDDLE_CHANNEL);
    double[] decay = {3, 1, 1, 0.25, 0.5, 1, 2, 4};
    return new VisitModel(
        clock,
        base,
        0,
        Weights.none(),
        fade,
        new double[] {habit, 0, 0},
        decay,
        boosts,
        channel,
        1e6,
        new double[0]);
  }

  /**
   * Users who are all alike, shown slates from fixed weights, who like each item with its chance.
   */
  public static Simulator simulator(
      VisitModel visits, int users, int slate, double[] weights, double[] chances) {
    int items = weights.length;
    float[] offsets = new float[items];
    float[] bias = new float[items];
    for (int item = 0; item < items; item++) {
      offsets[item] = (float) Math.log(weights[item]);
      bias[item] = (float) Math.log(chances[item] / (1 - chances[item]));
    }
    UserState state = new UserState();
    state.time = END;
    state.fixedRate = 0.5;
    JsonNode none = Json.MAPPER.createObjectNode();
    Behaviour behaviour =
        new Behaviour(
            visits,
            new Layouts(
                new int[] {0, 1}, new int[1], new int[] {slate}, new double[1], new int[1], 1, 0),
            ResponseModel.of(
                new Selection(
                    bias,
                    new float[Selection.SLOTS],
                    Appetite.NONE,
                    Weights.none(),
                    new float[UserState.BAG + 1],
                    0)));
    return new Simulator(
        new Parts(
            new Provenance(
                "test",
                "",
                1,
                Days.instant(END - 14),
                Days.instant(END),
                1,
                users,
                1,
                1,
                none,
                none,
                List.of()),
            IntStream.range(0, items).mapToObj(item -> "i" + item).toList(),
            List.of(new Imitator("logged", offsets, Weights.none(), 1)),
            behaviour,
            new TrainedUsers(
                IntStream.range(0, users).mapToObj(user -> "u" + user).toList(),
                Collections.nCopies(users, state),
                false),
            new Coverage(new int[items], new int[items]),
            Posterior.ofSeparateErrors(behaviour, new float[items], 0)));
  }

  /**
   * The same model, whose posterior is its terms' own errors and this one of the visits per
   * positive.
   */
  public static Parts withErrors(Parts parts, double boostError) {
    return parts.with(
        Posterior.ofSeparateErrors(
            parts.behaviour(),
            new float[parts.isFirstFormat() ? parts.items().size() : 0],
            boostError));
  }
}
