package accordion.service.routes;

import static accordion.InputException.require;

import accordion.core.Figures;
import accordion.model.Simulator;
import accordion.service.Commands;
import accordion.service.http.HttpBodies;
import accordion.service.http.HttpStatusException;
import accordion.service.http.Route;
import accordion.service.http.Schemas;
import accordion.service.jobs.RequestForm;
import accordion.service.store.ServiceFolder;
import accordion.service.store.SimulatorCache;
import accordion.simulate.Environment;
import accordion.simulate.SimulateOptions;
import accordion.simulate.Totals;
import com.fasterxml.jackson.annotation.JsonPropertyDescription;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import io.javalin.http.Context;
import java.io.IOException;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/** Stepping over HTTP. Environments live in memory, and end with the service. */
public final class EnvironmentRoutes {
  private static final int MAX_OPEN = 64;
  private static final int MAX_SEATS = 1 << 18;
  private static final int STEP_BYTES = 32 << 20;
  private static final Duration IDLE_LIMIT = Duration.ofHours(1);

  record Opened(
      String id,
      int seats,
      double days,
      @JsonPropertyDescription("A slate of this many items fills any visit.") int maxSlots,
      @JsonPropertyDescription("The length of each row of liked.") int history,
      @JsonPropertyDescription("Slates and liked hold indices into this.") List<String> items,
      List<String> outcomes) {}

  record Reset(
      @JsonPropertyDescription("Starts again as if new. Without it, the next replicate starts.")
          @Nullable Long seed) {}

  record Step(
      @JsonPropertyDescription("For each seat, item indices, best first; -1 is a blank.")
          int[][] slates) {}

  /** The seats, column by column. */
  record Seats(
      List<String> user,
      @JsonPropertyDescription("For each slate entry: 1 positive, 0 not, -1 not shown.")
          List<int[]> responses,
      @JsonPropertyDescription("Days from the last visit's start until day.") double[] waited,
      @JsonPropertyDescription("When the next visit starts, or else the horizon.") double[] day,
      @JsonPropertyDescription("How many items it will show; 0 if the user is done.") int[] slots,
      @JsonPropertyDescription("The latest positives, oldest first, padded with -1.")
          List<int[]> liked,
      long[] impressions,
      long[] positives,
      @JsonPropertyDescription("For each outcome, its sum over each seat's last slate.")
          Map<String, double[]> outcomes,
      @JsonPropertyDescription("Since the last reset.") Totals totals,
      @JsonPropertyDescription("Whether every user is done.") boolean finished) {}

  private static final class Session {
    private final Environment environment;
    private final int seats;
    private volatile long used = System.nanoTime();

    Session(Environment environment, int seats) {
      this.environment = environment;
      this.seats = seats;
    }

    synchronized Seats play(Function<Environment, List<Environment.Seat>> move) {
      used = System.nanoTime();
      List<Environment.Seat> all = move.apply(environment);
      return new Seats(
          all.stream().map(Environment.Seat::user).toList(),
          all.stream().map(Environment.Seat::responses).toList(),
          all.stream().mapToDouble(Environment.Seat::waited).toArray(),
          all.stream().mapToDouble(Environment.Seat::day).toArray(),
          all.stream().mapToInt(Environment.Seat::slots).toArray(),
          all.stream().map(seat -> padded(seat.liked())).toList(),
          all.stream().mapToLong(Environment.Seat::impressions).toArray(),
          all.stream().mapToLong(Environment.Seat::positives).toArray(),
          all.get(0).outcomes().keySet().stream()
              .collect(
                  Collectors.toMap(
                      name -> name,
                      name ->
                          all.stream()
                              .mapToDouble(seat -> seat.outcomes().getOrDefault(name, 0.0))
                              .toArray())),
          environment.totals(),
          environment.isFinished());
    }
  }

  private final Map<String, Session> open = new ConcurrentHashMap<>();
  private final SimulatorCache simulators;
  private final RequestForm form;

  public EnvironmentRoutes(RequestForm.Resources resources, SimulatorCache simulators) {
    this.simulators = simulators;
    form =
        new RequestForm(resources, "simulate")
            .without("policy", "retrain")
            .with("seats", Commands.Type.INTEGER, "Users in a batch (default: 1).")
            .with(
                "endless", Commands.Type.BOOLEAN, "Seat random users without end, not each once.");
  }

  public List<Route> routes() {
    return List.of(
        Route.of(
                "open_environment",
                "POST /environments",
                "Opens a simulation in which the client picks the slates.",
                this::create)
            .takes(form.schema())
            .gives(201, Opened.class),
        Route.of("reset", "POST /environments/{id}/reset", "Fills every seat anew.", this::reset)
            .takes(Schemas.of(Reset.class))
            .gives(200, Seats.class),
        Route.of(
                "step",
                "POST /environments/{id}/step",
                "Plays one visit in each seat; a seat whose user is done takes the next.",
                this::step)
            .takes(Schemas.of(Step.class))
            .gives(200, Seats.class),
        Route.of("close_environment", "DELETE /environments/{id}", "Closes it.", this::close));
  }

  public int count() {
    return open.size();
  }

  private Opened create(Context context) throws IOException {
    ObjectNode request = HttpBodies.object(context);
    SimulateOptions options = form.simulateOptions(request);
    JsonNode asked = request.path("seats");
    require(!asked.isNumber() || asked.canConvertToInt(), "'seats' is too large: %s.", asked);
    int seats = asked.asInt(1);
    Simulator simulator = simulators.get(request.path("model").asText());
    Environment environment =
        request.path("endless").asBoolean()
            ? Environment.endless(simulator, options, seats)
            : Environment.of(simulator, options, seats);
    String id = add(new Session(environment, seats));
    return new Opened(
        id,
        seats,
        options.days(),
        environment.maxSlots(),
        Environment.HISTORY,
        simulator.items(),
        simulator.outcomes());
  }

  private synchronized String add(Session one) {
    long now = System.nanoTime();
    open.values().removeIf(other -> now - other.used > IDLE_LIMIT.toNanos());
    int seats = open.values().stream().mapToInt(other -> other.seats).sum();
    if (open.size() >= MAX_OPEN || seats + one.seats > MAX_SEATS) {
      throw HttpStatusException.busy(
          "%s environments with %s seats are open, and there is no room for this one. Close some."
              .formatted(open.size(), Figures.of(seats)));
    }
    String id = ServiceFolder.newId();
    open.put(id, one);
    return id;
  }

  private Seats reset(Context context) throws IOException {
    Session one = find(context);
    Long seed = HttpBodies.json(context, Reset.class, HttpBodies.JSON_BYTES).seed();
    return one.play(environment -> seed == null ? environment.reset() : environment.reset(seed));
  }

  private Seats step(Context context) throws IOException {
    Session one = find(context);
    int[][] slates = HttpBodies.json(context, Step.class, STEP_BYTES).slates();
    require(slates != null, "The field 'slates' is missing.");
    return one.play(environment -> environment.step(slates));
  }

  private @Nullable Object close(Context context) {
    find(context);
    open.remove(context.pathParam("id"));
    return null;
  }

  private Session find(Context context) {
    Session one = open.get(context.pathParam("id"));
    if (one == null) {
      throw HttpStatusException.missing("environment", context.pathParam("id"));
    }
    return one;
  }

  private static int[] padded(int[] liked) {
    int[] row = Arrays.copyOf(liked, Environment.HISTORY);
    Arrays.fill(row, liked.length, row.length, Environment.NONE);
    return row;
  }
}
