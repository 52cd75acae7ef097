package accordion.train.common;

import accordion.core.Seeds;
import accordion.model.posterior.Priors.Networks;
import accordion.tensor.Batch;
import accordion.tensor.Network;
import accordion.tensor.Weights;
import java.util.Arrays;
import java.util.function.IntUnaryOperator;
import java.util.stream.IntStream;
import org.apache.commons.rng.sampling.ArraySampler;

/**
 * Trains a network in rounds, and stops on held-out users. A round that does not help them, or
 * whose loss is not finite, is rolled back, and the next one takes smaller steps.
 *
 * @param key names the network in the checkpoint and in its seeds
 * @param stage names it to the user
 * @param rate Adam's first step size
 * @param precision of the normal prior on each weight
 */
public record EarlyStopping(
    TrainingContext job, String key, String stage, double rate, double precision) {
  private static final int ROUND_EXAMPLES = 400_000;
  private static final int VALIDATION_EXAMPLES = 40_000;
  private static final int FEWEST_EXAMPLES = 200;
  private static final int DEFAULT_EPOCHS = 20;
  private static final int DEFAULT_ROUNDS_OF_A_BIG_LOG = 12;
  private static final int SETBACKS = 2;

  /**
   * Returns {@link Weights#none} if nothing beats a network that says nothing.
   *
   * @param all the examples to use
   * @param userOf each example's user
   */
  public Weights fit(
      Batch.Examples examples, int[] all, IntUnaryOperator userOf, int hidden, int outputs) {
    int[] learning = Arrays.stream(all).filter(e -> !job.validates(userOf.applyAsInt(e))).toArray();
    int[] validation =
        TrainingContext.thin(
            Arrays.stream(all).filter(e -> job.validates(userOf.applyAsInt(e))).toArray(),
            VALIDATION_EXAMPLES);
    if (learning.length < FEWEST_EXAMPLES
        || validation.length == 0
        || job.timeline().liked.length == 0) {
      return Weights.none();
    }
    int items = job.timeline().items();
    Weights best = Weights.start(items, hidden, outputs, Seeds.stream(job.seed(key), "start"));
    // EarlyStopping done, setbacks, the best loss, and the loss at the start.
    double[] state = job.checkpoint().numbers(key, 4);
    if (state != null) {
      best =
          Weights.of(job.checkpoint().weights(key, (items + 1 + outputs) * hidden), items, outputs);
    }
    int size = Math.min(ROUND_EXAMPLES, learning.length);
    long rounds = rounds(learning.length, size);
    try (Network network = new Network(best, examples, learning.length, job.workers())) {
      if (state == null) {
        double loss = network.loss(validation);
        state = new double[] {0, 0, loss, loss};
      }
      while (state[0] < rounds && state[1] < SETBACKS) {
        long before = Math.round(state[0]) * size;
        // It stops at its last setback, so those count as progress too.
        long settled = (long) (state[1] / SETBACKS * (double) (rounds * size));
        job.progress().update(stage, Math.max(settled, before), rounds * size);
        network.train(
            order(learning, before, size),
            rate * Math.pow(Networks.SLOWER, state[1]),
            precision / learning.length,
            Seeds.derive(job.seed(key), before),
            done -> job.progress().update(stage, Math.max(settled, before + done), rounds * size));
        double loss = network.loss(validation);
        state[0]++;
        double worthwhile =
            Math.max(
                Networks.WORTHWHILE * Math.abs(state[2]),
                Networks.SHARE_OF_GAIN * (state[3] - state[2]));
        state[1] += loss < state[2] - worthwhile ? 0 : 1;
        if (loss < state[2] && Double.isFinite(loss)) {
          state[2] = loss;
          best = network.weights();
        } else {
          network.load(best);
        }
        job.checkpoint().put(key, state, best.flat());
      }
    }
    return state[2] < state[3] ? best : Weights.none();
  }

  private long rounds(long examples, int size) {
    if (job.options().epochs() > 0) {
      return (job.options().epochs() * examples + size - 1) / size;
    }
    return Math.min(DEFAULT_EPOCHS, (long) DEFAULT_ROUNDS_OF_A_BIG_LOG * ROUND_EXAMPLES / size);
  }

  /** The next {@code size} examples of a sequence of shuffled epochs. */
  private int[] order(int[] learning, long from, int size) {
    long epoch = from / learning.length;
    int[] shuffled = ArraySampler.shuffle(Seeds.stream(job.seed(key), epoch), learning.clone());
    return IntStream.range(0, size)
        .map(i -> shuffled[(int) ((from + i) % shuffled.length)])
        .toArray();
  }
}
