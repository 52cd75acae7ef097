package accordion.bench;

import accordion.core.Json;
import accordion.core.Seeds;
import accordion.model.state.UserState;
import accordion.model.visits.Clock;
import accordion.model.visits.VisitModel;
import accordion.tensor.Weights;
import com.fasterxml.jackson.databind.JsonNode;
import java.util.Arrays;
import java.util.Map;
import org.apache.commons.rng.UniformRandomProvider;

/**
 * {@code PlainHawkes [PYTHON]} thins 20,000 Hawkes processes with no networks or slates, on one
 * thread, beside tick. Each has a base rate of 1, a / b = 0.5 and b = 1, over 250 days.
 */
public final class PlainHawkes {
  private static final int USERS = 20_000;
  private static final int DAYS = 250;

  private PlainHawkes() {}

  public static void main(String[] args) {
    double[] decay = new double[VisitModel.CHANNELS];
    Arrays.fill(decay, 1);
    VisitModel model =
        new VisitModel(
            Clock.flat(1, 7, 0),
            1,
            0,
            Weights.none(),
            0,
            new double[] {0.5, 0, 0},
            decay,
            new double[0],
            new int[0],
            Double.POSITIVE_INFINITY,
            new double[0]);
    long start = System.nanoTime();
    long visits = 0;
    for (int u = 0; u < USERS; u++) {
      UserState user = new UserState();
      UniformRandomProvider random = Seeds.stream(1, u);
      for (; model.awaitVisit(user, 1, DAYS, random); visits++) {
        model.endVisit(user);
      }
    }
    new Command(
            (System.nanoTime() - start) / 1e9, 0, Json.MAPPER.valueToTree(Map.of("visits", visits)))
        .print("Accordion");
    if (args.length > 0) {
      JsonNode peer = Command.peer(args[0], "tick_simulate.py", USERS * DAYS).json();
      new Command(peer.get("seconds").asDouble(), 0, peer).print("tick");
    }
  }
}
