package accordion.bench;

import accordion.core.Json;
import accordion.core.Version;
import accordion.model.Provenance;
import accordion.model.Simulator;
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
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A simulator of a chosen size with random weights, for measuring speed. */
final class Synthetic {
  static final int ITEMS = 2211;
  static final int HIDDEN = 128;
  static final int SLATE = 20;

  private static final double END = 20_000;

  private Synthetic() {}

  /** Users make about 1.3 visits a day, and one impression in ten is a positive. */
  static Simulator model(int users, int items) {
    return model(users, items, 1);
  }

  /** The same, with users this many times as active. */
  static Simulator model(int users, int items, double pace) {
    Random random = new Random(1);
    double[] boost = new double[items];
    int[] channel = new int[items];
    Arrays.fill(boost, 0.1);
    Arrays.fill(channel, VisitModel.MIDDLE_CHANNEL);
    VisitModel visits =
        new VisitModel(
            Clock.flat(1, 7, END),
            0.85,
            0.75,
            weights(items, 16, 1, random),
            0,
            new double[] {0.05, 0.05, 0.05},
            new double[] {15, 1.5, 0.15, 0.25, 0.5, 1, 2, 4},
            boost,
            channel,
            1000,
            new double[] {2, 1});
    Selection selection =
        new Selection(
            normal(items, -2.4, 0.5, random),
            new float[Selection.SLOTS],
            new Appetite(1, 20, 200),
            weights(items, HIDDEN, items, random),
            new float[UserState.BAG + 1],
            0);
    int[] counts = new int[items];
    Arrays.fill(counts, 100);
    JsonNode none = Json.MAPPER.createObjectNode();
    Behaviour behaviour =
        new Behaviour(
            visits,
            new Layouts(
                new int[] {0, 1}, new int[1], new int[] {SLATE}, new double[1], new int[1], 1, 0),
            ResponseModel.of(selection));
    return new Simulator(
        new Parts(
            new Provenance(
                Version.current(),
                "",
                1,
                Days.instant(END - 98),
                Days.instant(END),
                1,
                users,
                1,
                1,
                none,
                none,
                List.of()),
            names("i", items),
            List.of(
                new Imitator(
                    "logged",
                    normal(items, 0, 1, random),
                    weights(items, HIDDEN, items, random),
                    1)),
            behaviour,
            new TrainedUsers(
                names("u", users),
                Stream.generate(() -> user(items, pace, random)).limit(users).toList(),
                false),
            new Coverage(counts, counts),
            Posterior.ofSeparateErrors(behaviour, new float[items], 0)));
  }

  private static List<String> names(String prefix, int count) {
    return IntStream.range(0, count).mapToObj(i -> prefix + i).toList();
  }

  private static UserState user(int items, double pace, Random random) {
    UserState user = new UserState();
    user.time = END;
    user.visiting.shape = 50;
    user.visiting.rate =
        50 / pace / (0.1 + 0.45 * (random.nextExponential() + random.nextExponential()));
    user.fixedRate = 1.3 * user.visiting.activity();
    user.visits = (int) (98 * user.fixedRate);
    random.ints(UserState.BAG, 0, items).forEach(user.responses::like);
    return user;
  }

  private static float[] normal(int count, double mean, double spread, Random random) {
    float[] values = new float[count];
    for (int i = 0; i < count; i++) {
      values[i] = (float) random.nextGaussian(mean, spread);
    }
    return values;
  }

  private static Weights weights(int items, int hidden, int outputs, Random random) {
    return Weights.of(normal((items + 1 + outputs) * hidden, 0, 0.2, random), items, outputs);
  }
}
