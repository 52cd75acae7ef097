package accordion.sequence;

import accordion.core.Seeds;
import accordion.sequence.neural.Lstm;
import accordion.sequence.neural.NeuralFit;
import java.util.Arrays;
import java.util.List;
import org.apache.commons.rng.UniformRandomProvider;

/** Point processes for tests and benchmarks. */
public final class Processes {
  private Processes() {}

  public static Hawkes poisson(double... rates) {
    return Hawkes.of(
        rates, new double[rates.length][rates.length], new double[rates.length][rates.length]);
  }

  /** Stable, with decays that differ fiftyfold, and about 1.5 to 7 events in a unit of time. */
  public static Hawkes randomHawkes(int types, long seed) {
    UniformRandomProvider random = Seeds.stream(seed, "hawkes");
    double strength = random.nextDouble(0.2, 0.8);
    double[] mu = new double[types];
    double[][] alpha = new double[types][types];
    double[][] beta = new double[types][types];
    for (int k = 0; k < types; k++) {
      mu[k] = random.nextDouble(0.3, 2.7) / types;
      double[] shares = random.doubles(types).map(u -> u * u).toArray();
      double total = Arrays.stream(shares).sum();
      for (int j = 0; j < types; j++) {
        beta[k][j] = 0.2 * Math.pow(50, random.nextDouble());
        alpha[k][j] = beta[k][j] * strength * shares[j] / total;
      }
    }
    return Hawkes.of(mu, alpha, beta);
  }

  /** Untrained, with readouts large enough that rates rise and fall a lot between events. */
  public static NeuralHawkes randomNeural(int types, int hidden, long seed) {
    Lstm network = NeuralFit.initial(types, hidden, List.of(), Seeds.stream(seed, "neural"));
    for (int i = network.readoutAt; i < network.biasAt; i++) {
      network.weights[i] *= 12;
    }
    return new NeuralHawkes(EventTypes.numbered(types), network, 0.5, null);
  }

  /** The first {@code events} events of a sequence drawn from {@code model}. */
  public static EventSequence history(SequenceModel model, int events, long seed) {
    return sample(model, 100, 1, seed).list().get(0).first(events);
  }

  public static Sequences sample(SequenceModel model, double within, int count, long seed) {
    return model.sample(EventSequence.EMPTY, within, count, 100_000, seed);
  }
}
