package accordion.sequence;

import accordion.Internal;
import accordion.core.Archive;
import accordion.sequence.neural.Lstm;
import accordion.sequence.neural.NeuralFit;
import accordion.sequence.neural.NeuralState;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The neural Hawkes process of Mei and Eisner (2017): an LSTM whose cells decay between events.
 * Unlike a {@link Hawkes} process, it lets an event lower a rate, or raise it after a delay.
 */
public final class NeuralHawkes extends SequenceModel {
  static final String NAME = "neural-hawkes";
  // Far beyond what training reaches, and small enough that no rate overflows.
  private static final double MAX_WEIGHT = 400;

  private record Shape(int hidden, double timeUnit) {}

  private final Lstm network;
  private final double timeUnit;
  private final State origin;

  /** The network counts time in multiples of {@code timeUnit}. */
  @Internal
  public NeuralHawkes(
      EventTypes types, Lstm network, double timeUnit, @Nullable Provenance provenance) {
    super(types, provenance);
    this.network = network;
    this.timeUnit = timeUnit;
    origin = new NeuralState(network, timeUnit);
  }

  /** Trains on ND4J, and keeps the weights that did best on the validation sequences. */
  public static NeuralHawkes fit(Sequences training, FitOptions options) {
    return NeuralFit.fit(training, options);
  }

  static NeuralHawkes read(Archive archive, EventTypes types, @Nullable Provenance provenance) {
    Shape shape = archive.json("network.json", Shape.class);
    archive.check(
        shape.hidden >= 1 && shape.hidden <= FitOptions.MAX_HIDDEN,
        "its number of cells is out of range");
    archive.check(
        shape.timeUnit > 1e-100 && shape.timeUnit < 1e100, "its unit of time is out of range");
    Lstm network = new Lstm(types.count(), shape.hidden);
    double[] weights = archive.doubles("weights.f64");
    archive.check(weights.length == network.weights.length, "it has the wrong number of weights");
    System.arraycopy(weights, 0, network.weights, 0, weights.length);
    archive.check(
        Arrays.stream(weights).allMatch(weight -> Math.abs(weight) < MAX_WEIGHT),
        "a weight is out of range");
    return new NeuralHawkes(types, network, shape.timeUnit, provenance);
  }

  @Override
  void write(Archive archive) {
    archive.putJson("network.json", new Shape(network.hidden, timeUnit));
    archive.put("weights.f64", network.weights);
  }

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public int parameterCount() {
    return network.weights.length;
  }

  /** The number of LSTM cells. */
  public int hidden() {
    return network.hidden;
  }

  @Override
  public State start() {
    return origin.copy();
  }
}
